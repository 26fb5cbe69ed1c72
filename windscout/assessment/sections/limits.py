"""What the limits cost in energy, and where the noise comes nearest to its limit."""

from typing import ClassVar

import numpy as np

from windscout.assessment.assessed import Assessed, loss_percent
from windscout.assessment.screening import Screening
from windscout.assessment.sections.robustness import NO_GAIN_PERCENT
from windscout.assessment.sections.section import Part, Section
from windscout.farm.houses import Houses


class Loudest(Part, frozen=True):
    """The house with the least margin to its noise limit, or without any limit the loudest."""

    house: str
    period: str  # day or night
    level_dba: float
    limit_dba: float | None


class LimitsSection(Section, frozen=True):
    key: ClassVar[str] = "limits"

    loudest: Loudest | None
    mode_loss_mwh: float
    unlimited_aep_mwh: float | None  # of the best layout that a brief search found without the limits
    cost_mwh: float  # at least: against that layout if it breaks a limit, or this one in normal modes
    cost_percent: float  # of that energy
    remark: str  # as in `Screening`

    def summary(self) -> list[str]:
        return [sentence for sentence in (self._describe_cost(), self.remark) if sentence]

    def _describe_cost(self) -> str:
        cost = f"{self.cost_mwh:,.0f} MWh a year ({self.cost_percent:.2f}% of the AEP without them)"
        if self.unlimited_aep_mwh is None:
            return f"The modes cost {cost}." if self.cost_mwh else ""
        if self.cost_percent < NO_GAIN_PERCENT:
            return "A brief search without the limits gained nothing by breaking them."
        modes = f"; the modes take {self.mode_loss_mwh:,.0f} MWh of that" if self.mode_loss_mwh > 0 else ""
        return f"The limits cost at least {cost}, by a brief search{modes}."


def describe_limits(
    houses: Houses, screening: Screening, best: Assessed, unlimited: Assessed | None = None
) -> list[LimitsSection]:
    """Return the section, or none if nothing was screened and every turbine runs in its normal mode."""
    if screening.is_empty and not best.layout.is_curtailed:
        return []
    most_mwh = max(best.aep_mwh, float(best.normal_mwh.sum()))
    if unlimited and not unlimited.legal:  # one that meets the limits owes its lead to more time alone
        most_mwh = max(most_mwh, unlimited.aep_mwh)
    section = LimitsSection(
        loudest=find_loudest(houses, screening),
        mode_loss_mwh=float(best.mode_loss_mwh.sum()),
        unlimited_aep_mwh=unlimited.aep_mwh if unlimited else None,
        cost_mwh=most_mwh - best.aep_mwh,
        cost_percent=loss_percent(best.aep_mwh, most_mwh),
        remark=screening.remark,
    )
    return [section]


def find_loudest(houses: Houses, screening: Screening) -> Loudest | None:
    """Return None where noise was not computed, or no turbine ever runs."""
    level_dba = screening.noise_dba
    if level_dba is None or not np.isfinite(level_dba).any():
        return None
    excess_db = level_dba - houses.limit_dba
    ranked = excess_db if np.isfinite(excess_db).any() else level_dba
    period, house = np.unravel_index(ranked.argmax(), ranked.shape)
    limit_dba = float(houses.limit_dba[period, house])
    return Loudest(
        house=houses.names[house],
        period=("day", "night")[period],
        level_dba=float(level_dba[period, house]),
        limit_dba=limit_dba if np.isfinite(limit_dba) else None,
    )
