"""The variants of a run in series, and what the last turbine of each adds."""

import math
from dataclasses import dataclass

from windscout.assessment.assessed import Assessed
from windscout.assessment.result import RunResult
from windscout.farm.costs import LCOE, NPV
from windscout.farm.turbine import Turbine


@dataclass(frozen=True, eq=False)
class Step:
    """A variant beside the next smaller one of its series, if there is one."""

    variant: Assessed
    smaller: Assessed | None

    @property
    def turbines(self) -> int:
        return len(self.variant.layout)

    @property
    def added_mwh(self) -> float | None:
        """The net energy that each further turbine adds, after what it takes from the others."""
        return self._per_turbine(self.variant.net_mwh, self.smaller.net_mwh if self.smaller else None)

    @property
    def added_npv(self) -> float | None:
        return self._per_turbine(self.variant.npv, self.smaller.npv if self.smaller else None)

    @property
    def added_lcoe_per_mwh(self) -> float | None:
        return self._per_turbine(
            self.variant.lcoe_per_mwh, self.smaller.lcoe_per_mwh if self.smaller else None
        )

    def _per_turbine(self, own: float | None, smaller: float | None) -> float | None:
        if self.smaller is None or own is None or smaller is None:
            return None
        return (own - smaller) / (self.turbines - len(self.smaller.layout))


def worth_of(variant: Assessed, objective: str) -> float:
    """Return a figure that is higher for a variant that is better by the objective."""
    if objective == LCOE:
        return -math.inf if variant.lcoe_per_mwh is None else -variant.lcoe_per_mwh
    return (variant.npv or 0.0) if objective == NPV else variant.aep_mwh


def series_of(result: RunResult) -> dict[str, list[Step]]:
    """Return the variants by rising count: a series for each type that competed alone, or one for all."""
    placement = result.farm.placement
    are_rivals = bool(placement.sizing and placement.sizing.types and not placement.sizing.mixes_types)
    free = {variant: _free_types(variant, placement.staying) for variant in result.variants}
    names = dict.fromkeys(turbine.name for types in free.values() for turbine in types)
    # A variant of standing turbines alone is where every series begins.
    bare = [variant for variant, types in free.items() if not types]
    if are_rivals and names:
        groups = {
            name: [each for each in free if free[each] and free[each][0].name == name] for name in names
        }
    else:
        groups = {" + ".join(names) or "As it stands": [each for each in free if free[each]]}
    return {name: _steps([*bare, *variants]) for name, variants in groups.items()}


def _free_types(variant: Assessed, staying: frozenset[str]) -> list[Turbine]:
    layout = variant.layout
    return [
        turbine for name, turbine in zip(layout.names, layout.turbines, strict=True) if name not in staying
    ]


def _steps(variants: list[Assessed]) -> list[Step]:
    rising = sorted(variants, key=lambda variant: len(variant.layout))
    return [
        Step(variant, next((each for each in rising[::-1] if len(each.layout) < len(variant.layout)), None))
        for variant in rising
    ]
