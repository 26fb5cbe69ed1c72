"""One thing that is wrong with a network."""

from collections.abc import Sequence
from dataclasses import dataclass

from windscout.farm.cables import Link

_MOST_NAMES = 4


@dataclass(frozen=True)
class CableFault:
    turbines: tuple[str, ...]
    source: str  # the key or the exclusion that sets the rule
    limit: float | None
    actual: float | None
    unit: str  # MW, feeders or m; empty for a fault without a figure
    words: str  # the cause, without a full stop
    remedy: str  # a sentence

    @classmethod
    def of(cls, turbines: Sequence[str], source: str, words: str, remedy: str) -> "CableFault":
        """Return a fault that has no figure."""
        return cls(tuple(turbines), source, None, None, "", words, remedy)


def name_link(link: Link) -> str:
    return f"the cable from {link.start} to {link.end}"


def list_names(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
