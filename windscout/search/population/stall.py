"""Tells when more time has stopped paying, for a search that was given none.

It reads only work and gains, never the clock. A seed thus ends on the same layout, resumed or not.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from windscout.search.annealing.context import SearchContext
from windscout.search.population.population import Population

_FEWEST_TASKS = 400  # a young search can stand still for some fifty, and then gain again
_RECENT_SHARE = 2 / 3  # of the work
# A recent gain is slight if it is below both of these, so that a farm with little to gain is not cut short.
_SLIGHT_POINTS = 0.005
_SLIGHT_SHARE = 0.002  # of the whole gain
_ROUNDING_POINTS = 1e-5


def has_stalled(context: SearchContext, population: Population, history: Sequence[dict[str, Any]]) -> bool:
    """Return whether the last two thirds of a search's work have gained next to nothing."""
    if not context.ranks_by_model:  # then gains are measured too seldom to tell
        return False
    if population.planned - len(population.pending) < _FEWEST_TASKS:
        return False
    if context.objective.is_score_of_breach(population.best.score):  # to give up now would leave no layout
        return False
    return is_level(history, population.spent)


def is_level(history: Sequence[dict[str, Any]], evaluations: float) -> bool:
    """Return whether the recent gain is slight, for a history of improvements and all the work so far."""
    rows = bisect_right(history, (1 - _RECENT_SHARE) * evaluations, key=lambda row: row["evaluations"])
    before_percent, now_percent = (history[row]["best_gain_percent"] for row in (max(rows - 1, 0), -1))
    slight_points = max(min(_SLIGHT_POINTS, _SLIGHT_SHARE * abs(now_percent)), _ROUNDING_POINTS)
    return bool(abs(now_percent - before_percent) <= slight_points)
