"""Amounts of money in words. A currency is a user's label, and may be empty."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from windscout.report.style import one_line

_MOST_DIGITS = 8  # after the point


@dataclass(frozen=True)
class Unit:
    """A unit in which several amounts are shown side by side."""

    size: float
    name: str  # "million EUR"; empty for single units without a currency
    digits: int

    @classmethod
    def of_amounts(cls, amounts: Iterable[float], currency: str) -> "Unit":
        """Return the unit in which the largest amount has at least four significant digits."""
        largest = max(map(abs, amounts), default=0.0)
        size, word = (1e9, "billion") if largest >= 1e11 else (1e6, "million") if largest >= 1e6 else (1, "")
        return cls(
            size, f"{word} {one_line(currency, 12)}".strip(), _digits(largest / size, 1 if word else 0)
        )

    @classmethod
    def of_energy(cls, per_mwh: float, currency: str) -> "Unit":
        """Return the unit of an LCOE or a price."""
        return cls(1, f"{one_line(currency, 12)}/MWh" if currency else "per MWh", _digits(abs(per_mwh), 2))

    def figure(self, amount: float, signed: bool = False) -> str:
        return figure(amount / self.size, self.digits, signed)

    def words(self, amount: float, signed: bool = False) -> str:
        return f"{self.figure(amount, signed)} {self.name}".strip()

    def label(self, quantity: str) -> str:
        """Return the heading of a column or an axis."""
        return f"{quantity} ({self.name})" if self.name else quantity


def figure(value: float, digits: int = 0, signed: bool = False) -> str:
    """Return a number with commas between its thousands, and a true minus sign."""
    return f"{value:{'+' if signed else ''}z,.{digits}f}".replace("-", "−")


def _digits(value: float, least: int) -> int:
    return min(max(least, 3 - math.floor(math.log10(value))), _MOST_DIGITS) if value > 0 else least
