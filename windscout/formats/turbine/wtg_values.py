"""Look up values in the XML of WAsP, which gives them as attributes, and of WindFarmer, as elements."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from windscout.formats.files.reading import Place
from windscout.formats.files.wording import quoted


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def values_in(element: Element) -> Iterator[tuple[str, str]]:
    """Yield the name in lower case and the text of every attribute and element, from this one down."""
    for part in element.iter():
        yield tag_of(part).lower(), (part.text or "").strip()
        yield from ((key.lower(), text.strip()) for key, text in part.items())


def find_text(element: Element, name: str) -> str:
    return next((text for key, text in values_in(element) if key == name.lower()), "")


def find_number(element: Element, name: str, place: Place, default: float | None = None) -> float:
    text = find_text(element, name)
    if not text and default is not None:
        return default
    if not text:
        raise place.error(f"a {tag_of(element)} has no {name}", "Add it.")
    return parse_number(text, name, place)


def parse_number(text: str, name: str, place: Place) -> float:
    if not math.isfinite(value := to_number(text)):
        raise place.error(f"{name} is {quoted(text)}, not a number", "Write a plain number.")
    return value


def to_number(text: str) -> float:
    """Return the number in a text, or NaN."""
    try:
        return float(text.replace(",", "."))  # as some editors save it on a continental Windows
    except ValueError:
        return math.nan
