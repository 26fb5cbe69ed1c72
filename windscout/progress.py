"""What a long call tells its caller on the way."""

from collections.abc import Callable
from dataclasses import dataclass

COMPILING = "Compiling the wake engine (first run only)"


@dataclass(frozen=True)
class Progress:
    """The phase, in words for people; how much of it is done; and the best gain so far."""

    phase: str
    fraction: float | None = None
    gain_percent: float | None = None


Listener = Callable[[Progress], None]


def silent(progress: Progress) -> None:
    """The listener that does nothing."""
