"""A layout with all that was measured on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from windscout.assessment.verification import Verification
from windscout.economics.goals import Goal
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.legality.check import Verdict, check
from windscout.limits.limit import Finding, Limit


@dataclass(frozen=True, eq=False)
class Assessed:
    layout: Layout
    by_turbine_mwh: Floats  # (n,)
    no_wake_mwh: Floats  # (n,)
    given_bins_mwh: float | None  # the AEP on the wind file's own directions
    loss: float  # by the goal
    verdict: Verdict  # of the distances
    findings: tuple[Finding, ...]  # the limits that it breaks

    @property
    def aep_mwh(self) -> float:
        return float(self.by_turbine_mwh.sum())

    @property
    def gross_mwh(self) -> float:
        return float(self.no_wake_mwh.sum())

    @property
    def wake_loss_percent(self) -> float:
        return loss_percent(self.aep_mwh, self.gross_mwh)

    @property
    def legal(self) -> bool:
        return self.verdict.legal and not self.findings

    def gain_percent_over(self, other: "Assessed") -> float:
        return gain_percent(self.aep_mwh, other.aep_mwh)


def assess(
    farm: Farm, like: Layout, verification: Verification, goal: Goal, limits: Sequence[Limit]
) -> list[Assessed]:
    """Rate and check each verified layout. `like` gives the turbines their names."""
    losses, findings = goal.loss(verification), [limit.findings(verification) for limit in limits]
    given_mwh = verification.given_bins_mwh
    return [
        Assessed(
            layout=layout,
            by_turbine_mwh=verification.by_turbine_mwh[k],
            no_wake_mwh=verification.no_wake_mwh[k],
            given_bins_mwh=None if given_mwh is None else float(given_mwh[k]),
            loss=float(losses[k]),
            verdict=check(farm, layout),
            findings=tuple(finding for by_layout in findings for finding in by_layout[k]),
        )
        for k, layout in enumerate(map(like.at, verification.layouts.xy_m))
    ]


def gain_percent(after_mwh: float, before_mwh: float) -> float:
    return float(100 * (after_mwh / before_mwh - 1)) if before_mwh > 0 else 0.0


def loss_percent(after_mwh: float, before_mwh: float) -> float:
    return 0.0 - gain_percent(after_mwh, before_mwh)  # a plain minus would turn no loss into -0.0
