"""Parse durations as people type them."""

import math
import re

_UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
    "ms": 1e-3,
}
_PART = re.compile(r"((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)\s*")


def parse_duration_s(text: str) -> float:
    """Return the seconds in "90", "90s", "1.5h" or "1h 30min". Raise ValueError unless they are above 0."""
    words = str(text).strip().lower()
    parts = _PART.findall(words)
    if len(parts) == 1 and not parts[0][1]:
        parts = [(parts[0][0], "s")]
    if not parts or _PART.sub("", words) or any(unit not in _UNITS_S for _, unit in parts):
        raise ValueError(f"`{text}` is not a duration. Write it like 90s, 2min or 1.5h.")
    seconds = sum(float(number) * _UNITS_S[unit] for number, unit in parts)
    if not 0 < seconds < math.inf:
        raise ValueError(f"`{text}` is not a finite duration above zero. Write it like 90s, 2min or 1.5h.")
    return seconds
