"""Read the points of the compass, in English and the other languages of western Europe."""

import re
from collections.abc import Iterable

from windscout.formats.files.reading import Place
from windscout.formats.files.wording import quoted
from windscout.formats.tables.columns import key_of

_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_SIXTEEN = {name: 22.5 * i for i, name in enumerate(_POINTS)}
# A rose of twelve sectors borrows these names for 0°, 30°, 60°, ...
_TWELVE = {name: 30.0 * i for i, name in enumerate(name for name in _POINTS if len(name) != 2)}
# North, east, south and west: English; German; Dutch; three Nordic; French, Spanish and Italian; Portuguese.
_ALPHABETS = ("nesw", "nosw", "nozw", "nosv", "nøsv", "nösv", "neso", "nlso")
_WORDS = re.compile(
    "(?P<n>north|noord|norte|nord|nor)|(?P<w>west|ouest|oeste|ovest|vest|väst)"
    "|(?P<e>east|oost|[oøö]st|l?este?)|(?P<s>south|zuid|s[uüy]d|sur|sul)"
)


def is_compass_name(label: str) -> bool:
    return is_one_language([label])


def is_one_language(labels: Iterable[str]) -> bool:
    """Return whether all these labels are points of the compass in one language."""
    distinct = set(labels)
    return any(len(_translate(distinct, alphabet)) == len(distinct) for alphabet in _ALPHABETS)


def compass_deg(labels: Iterable[str], place: Place) -> dict[str, float]:
    """Return the direction of each label that is a compass point, in the language that fits most of them."""
    distinct = set(labels)
    readings = [_translate(distinct, alphabet) for alphabet in _ALPHABETS]
    points, *others = (reading for reading in readings if len(reading) == max(map(len, readings)))
    for other in others:
        if doubtful := sorted(label for label in distinct if other.get(label) != points.get(label)):
            label = next((label for label in doubtful if "o" in label.lower()), doubtful[0])
            raise place.error(
                f"the compass points do not show their language, so {quoted(label)} is in doubt: O is east"
                " in German, and west in French and Spanish",
                "Write E for east and W for west, or give degrees.",
            )
    compass = _TWELVE if set(points.values()) == set(_TWELVE) else _SIXTEEN
    return {label: compass[point] for label, point in points.items()}


def _translate(labels: set[str], alphabet: str) -> dict[str, str]:
    """Return the English abbreviation of each label that is a point in this alphabet, or is spelled out."""
    points = {}
    for label in labels:
        key = key_of(label)
        if not _WORDS.sub("", key):
            points[label] = "".join(str(word.lastgroup) for word in _WORDS.finditer(key))
        elif set(key) <= set(alphabet):
            points[label] = key.translate(str.maketrans(alphabet, "nesw"))
    return {label: point for label, point in points.items() if point in _SIXTEEN}
