"""The table of a search's variants, and what a planner should be told of it."""

from collections.abc import Sequence

import numpy as np

from windscout.assessment.assessed import Assessed
from windscout.farm.costs import ENERGY, LCOE, NPV
from windscout.farm.farm import Farm
from windscout.search.sizing.lineups import Lineups, Row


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


def explain_variants(
    farm: Farm, best: Assessed, variants: Sequence[Assessed], skipped: Sequence[int]
) -> list[str]:
    """Say which counts have no layout, and where the best one lies at an end of the range.

    `skipped` are the counts that the search had no time to try.
    """
    if farm.placement.sizing is None:
        return []
    lineups, sizing, notes = Lineups(farm), farm.placement.sizing, []
    allowed, count = {lineups.row_of(counts)[1] for counts in lineups.targets}, len(best.layout)
    missing = allowed - {len(variant.layout) for variant in variants}
    if untried := sorted(missing.intersection(skipped)):
        notes.append(
            f"The search ended before it had tried {_spell_numbers(untried)} turbines, which may be better. "
            "Give it more time, or narrow layout.turbines."
        )
    if failed := sorted(missing.difference(skipped)):
        notes.append(
            f"No legal layout was found for {_spell_numbers(failed)} turbines. They may not fit the site or "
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
