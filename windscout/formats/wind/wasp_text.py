"""Parse lines of numbers, as WAsP's text files hold them."""

import math
import re
from pathlib import Path

from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import plural, quoted

_SPACED_COMMA = re.compile(r"\d,\d")


def leave_out_comments(text: str, file: Path, reading: Reading) -> list[tuple[int, str]]:
    """Return the lines with their numbers, and account for those that begin with `#`."""
    lines = list(enumerate(text.split("\n"), 1))
    comments = [(n, line) for n, line in lines if line[:1] == "#"]
    if not comments:
        return lines
    holds_data = any(len(leading_numbers(line[1:])) > 3 for _, line in comments)
    what = f"left out as comments: {len(comments):,} {plural('line', len(comments))} with `#`, from this one"
    reading.leave_out(Place(file, comments[0][0]), what, matters=holds_data)
    return [(n, line) for n, line in lines if line[:1] != "#"]


def words_of(line: str) -> list[str]:
    """Split a line into fields. Commas are decimal marks if something else divides the fields."""
    line = line.replace('"', " ").replace(";", " ").strip(" \t,")
    is_decimal = "." not in line and _SPACED_COMMA.search(line) and re.search(r"\d\s+[\d-]", line)
    return line.replace(",", "." if is_decimal else " ").split()


def leading_numbers(line: str) -> list[float]:
    """Return the numbers with which a line starts; a remark may follow them."""
    numbers = []
    for word in words_of(line):
        try:
            number = float(word)
        except ValueError:
            break
        if not math.isfinite(number):
            break
        numbers.append(number)
    return numbers


def numbers_of(line: str, count: int, what: str, place: Place) -> list[float]:
    """Return a line's numbers, and refuse it unless there are exactly `count`. `what` describes them."""
    numbers, words = leading_numbers(line), words_of(line)
    if len(numbers) < min(count, len(words)):
        raise place.error(f"{quoted(words[len(numbers)])} is not a number", f"Give {what}.")
    if len(numbers) != count:
        raise place.error(f"the line has {len(numbers)} numbers, not {count}", f"Give {what}.")
    return numbers
