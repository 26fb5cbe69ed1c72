"""Parse longitudes and latitudes in degrees, minutes and seconds, or with the letter of a hemisphere."""

import re

_SIGNS = str.maketrans({"º": "°", "˚": "°", "′": "'", "’": "'", "´": "'", "‘": "'", "″": '"', "”": '"'})
_SIGNS |= str.maketrans({"−": "-", "–": "-", "\u00a0": " ", ",": "."})
_PART = r"(\d{1,3}(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO]?) *([-+]?){_PART}(?: *[°d:\- ] *(?:{_PART}(?: *['m:\- ] *(?:{_PART} *(?:\"|''|s)?)?)?)?)?"
    r" *([NSEWOnewo]?|(?<![\d ])s)",
    re.ASCII,
)
# Names such as `N1`, classes such as `4-5` and times of day have the form of an angle too.
_SURELY = re.compile(r"°|^[NSEW] ?\d+[. :]\d|\d[. :\-]\d.*[NSEW]$|^-?\d+ \d\d? \d\d?(\.\d+)?$")
_LONGEST = 40
_LETTERS = {"longitude": {"E": 1, "O": 1, "W": -1}, "latitude": {"N": 1, "S": -1}}


def is_angle(cell: str) -> bool:
    """Return whether a cell can be nothing but a longitude or a latitude."""
    text = cell.translate(_SIGNS).strip()
    return len(text) <= _LONGEST and bool(_SURELY.search(text) and _ANGLE.fullmatch(text))


def parse_angle_deg(cell: str, axis: str, sign: float) -> float | None:
    """Return a `longitude` or `latitude`, or None for other text. `sign` holds where no letter is given.

    An angle that cannot be right raises a ValueError with the fault and the remedy.
    """
    if not (parts := _ANGLE.fullmatch(cell.translate(_SIGNS).strip())):
        return None
    before, minus, *numbers, after = parts.groups("")
    numbers, letter = [number for number in numbers if number], (before + after).upper()
    if any("." in number for number in numbers[:-1]) or any(float(number) > 60 for number in numbers[1:]):
        raise ValueError("is not an angle", "Give degrees, then minutes and seconds below 60.")
    if letter and letter not in _LETTERS[axis]:
        raise ValueError(f"is no {axis}", "Check that longitude and latitude are not swapped.")
    if letter == "O":
        raise ValueError("may be east (Ost) or west (ouest, oeste)", "Write E or W in place of O.")
    if letter and minus == "-":
        raise ValueError("has both a minus sign and a hemisphere", "Keep one of the two.")
    size_deg = sum(float(number) / 60**i for i, number in enumerate(numbers))
    return size_deg * (_LETTERS[axis][letter] if letter else -sign if minus == "-" else sign)
