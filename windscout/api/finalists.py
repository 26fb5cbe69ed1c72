"""The layouts that a search ends with: named, in their modes, and ranked with routed cables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windscout.api.measuring import measure, route_all
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed
from windscout.assessment.verify import UNCHECKED
from windscout.economics.cables.routing import routing_cost_s
from windscout.farm.arrays import Floats
from windscout.farm.costs import ENERGY, LCOE, NPV
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.binding import limits_of
from windscout.progress import Progress
from windscout.search.core.best_modes import best_modes
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import Outcome
from windscout.search.sizing.lineups import Lineups, Row, farm_with
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.stand_ins import without_slow_turbines

_ROUTING_S = 16.0  # of one core, for all the finalists
_LEAST_EFFORT = 0.02
_MEASURING_S = 8.0  # for the energy of the runners-up
_THOROUGH = 3  # finalists whose modes are planned by the wake model


@dataclass(frozen=True, eq=False)
class Finalist:
    layout: Layout
    outcome: Outcome
    assessed: Assessed | None = None  # by the compiled engine, once it has been ranked


def list_finalists(
    farm: Farm, objective: Objective, begun: Layout, best: Outcome, settings: RunSettings
) -> list[Finalist]:
    """Return the search's best layout, then that of each other count and type, and then its runners-up."""
    first, *others = best.variants or [best]
    runners_up = first.runners_up[: int(_MEASURING_S / objective.evaluation_s)]
    outcomes = [first] if settings.stop.is_set() else [first, *others, *runners_up]
    if objective.modes:
        settings.progress(Progress("Planning the modes"))
    return [
        Finalist(
            name(farm, objective, begun, each, each.xy_m, rank >= _THOROUGH or settings.stop.is_set()), each
        )
        for rank, each in enumerate(outcomes)
    ]


def name(
    farm: Farm, objective: Objective, begun: Layout, outcome: Outcome, xy_m: Floats, is_hurried: bool
) -> Layout:
    """Return places of the outcome's turbines as a layout, in the best modes for them."""
    if outcome.lineup is None:
        modes = best_modes(objective, xy_m, is_hurried) if objective.modes else begun.modes
        layout = replace(begun, xy_m=xy_m, modes=modes)
        if farm.placement.sizing and len(begun) < farm.count:  # a dropped turbine's name may be the nearest
            return Lineups(farm).rename(layout)
        return layout
    lineups = Lineups(farm)
    layout = lineups.layout_of(outcome.lineup, xy_m)
    own = without_slow_turbines(farm_with(farm, layout).with_bins_for(layout))
    if limits_of(own) or layout.is_curtailed:
        objective = Objective.of(Energy.fastest(own, objective.energy.executor), layout, chooses_modes=True)
        if objective.modes:
            layout = replace(layout, modes=best_modes(objective, xy_m, is_hurried))
    return lineups.rename(layout)


def rank(
    farm: Farm, finalists: Sequence[Finalist], settings: RunSettings, executor: Executor
) -> list[Finalist]:
    """Measure, route and price the finalists, and return them with the best legal one first."""
    if len(finalists) == 1:
        return list(finalists)
    layouts = [finalist.layout for finalist in finalists]
    full_s = sum(routing_cost_s(len(layout)) for layout in layouts)
    effort = float(np.clip(_ROUTING_S / full_s, _LEAST_EFFORT, 1.0))
    networks = route_all(farm, layouts, [effort] * len(layouts), settings, executor)
    measured = measure(farm, layouts, networks, settings, executor, UNCHECKED)
    ranked = [
        replace(each, assessed=assessed) for each, assessed in zip(finalists, measured.assessed, strict=True)
    ]
    order = sorted(
        range(len(ranked)), key=lambda k: (not measured.assessed[k].legal, measured.assessed[k].loss)
    )
    return [ranked[k] for k in order]


def tabulate_variants(farm: Farm, best: Assessed, others: Sequence[Assessed]) -> tuple[Assessed, ...]:
    """Return the best legal layout of each type and count, in that order. `others` have the best first."""
    if farm.placement.sizing is None:
        return ()
    lineups = Lineups(farm)
    by_row: dict[Row, Assessed] = {}
    for each in (best, *others):
        if each.legal:
            by_row.setdefault(lineups.row_of(lineups.counts_of(lineups.lineup_of(each.layout)[0])), each)
    return tuple(by_row[row] for row in sorted(by_row, key=lambda row: (len(row[0]), row)))


def explain_variants(farm: Farm, best: Assessed, variants: Sequence[Assessed], is_stopped: bool) -> list[str]:
    """Say which counts have no layout, and where the best one lies at an end of the range."""
    if farm.placement.sizing is None or is_stopped:
        return []
    lineups, sizing, notes = Lineups(farm), farm.placement.sizing, []
    allowed, count = {lineups.row_of(counts)[1] for counts in lineups.targets}, len(best.layout)
    if missing := sorted(allowed - {len(variant.layout) for variant in variants}):
        notes.append(
            f"No legal layout was found for {_spell_numbers(missing)} turbines. They may not fit the site or "
            "the limits, or the search may need more time."
        )
    if len(allowed) > 1 and farm.finance.objective != ENERGY:
        if count == sizing.most:
            notes.append(
                f"The best count, {count}, is the largest of layout.turbines, so more may pay better."
            )
        elif count == sizing.least > len(lineups.staying):
            notes.append(f"The best count, {count}, is the least of layout.turbines{_why_few(best)}.")
    return notes


def _why_few(best: Assessed) -> str:
    costs = best.finance.costs
    assert costs is not None
    if best.finance.objective == LCOE and not (costs.fixed or costs.fixed_per_year):
        return ". Without costs.fixed, LCOE always prefers few turbines, since each adds wakes"
    if best.finance.objective == NPV and (best.npv or 0) < 0:
        return ". The project does not pay at this price, so NPV prefers few turbines"
    return ", so fewer may pay better"


def _spell_numbers(numbers: list[int]) -> str:
    """Return rising numbers in runs, as in `7, 11 to 14`."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
