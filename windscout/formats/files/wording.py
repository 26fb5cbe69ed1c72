"""Build the phrases that the readers' messages share."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_CONTROLS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x1f\x7f-\x9f\u200b\ufeff\ufffe\uffff]")
_MOST_LISTED = 12
_LONGEST_QUOTE = 40


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_fold = {fold(name): name for name in known}
    matches = get_close_matches(fold(word), by_fold, n=1, cutoff=cutoff)
    return by_fold[matches[0]] if matches else None


def listed(names: Iterable[object]) -> str:
    words = [str(name) for name in names]
    rest = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def choices(word: str, known: Iterable[str]) -> str:
    """Return the remedy for an unknown word: the nearest known one, and the list of them all."""
    names = list(known)
    match = nearest(word, names)
    return (f"Did you mean `{match}`? " if match else "") + f"Use one of: {listed(names)}."


def number_repeats(names: Sequence[str]) -> tuple[str, ...]:
    """Return distinct names: the second `F1` becomes `F1 (2)`."""
    taken, last, distinct = set(names), {}, []
    for name in names:
        if name not in last:
            last[name] = 1
            distinct.append(name)
            continue
        last[name] = next(n for n in itertools.count(last[name] + 1) if f"{name} ({n})" not in taken)
        distinct.append(f"{name} ({last[name]})")
    return tuple(distinct)


def join_accents(text: str) -> str:
    """Return a text with the accents joined to their letters, which macOS stores apart."""
    return unicodedata.normalize("NFC", text)


def fold(text: str) -> str:
    """Return a text for comparing: in lower case, and with its accents joined."""
    return join_accents(text).casefold()


def printable(text: str) -> str:
    """Return the text on one line, with plain spaces and without terminal control codes."""
    return _CONTROLS.sub("", re.sub(r"\s", " ", text)).strip()


def quoted(value: object) -> str:
    """Return a user's value in backticks, shortened and safe to print."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: _LONGEST_QUOTE + 1])
    return f"`{text}`" if len(text) <= _LONGEST_QUOTE else f"`{text[:_LONGEST_QUOTE]}...`"
