"""How long the moves of a search take. These are formulas, so that no plan depends on a clock."""

from dataclasses import dataclass

from windscout.search.kernels.anneal import TRIALS
from windscout.wakes.kernels.pairs import Table

# All are seconds of one core.
_PAIR_S = 45e-9  # for one pair in one reading of the table
_SLOPE_S = 65e-9  # for one ordered pair in one step of gliding
_BOOKING_S, _HOUSE_S = 2e-6, 3e-8  # for the limits in one move, and for each house
_TREE_PAIR_S, _TREE_NODE_S = 2e-9, 6e-9  # for each pair as a tree is grown, and each node in a trial
_TRIALS_PER_MOVE = TRIALS + 3


@dataclass(frozen=True)
class Pace:
    """Estimated seconds of one core."""

    trial_s: float  # to try one turbine at one place
    move_s: float  # to move one turbine once in an annealing sweep
    step_s: float  # for one step of all turbines along the slopes

    @classmethod
    def of(cls, table: Table, trees: int, houses: int | None) -> "Pace":
        """`trees` counts those of cables and of roads. `houses` is None for a farm without limits."""
        own, with_neighbors = table.counted, len(table.kind)

        def trees_s(trials: int) -> float:
            return trees * own * (_TREE_PAIR_S * own + _TREE_NODE_S * trials)

        trial_s = _PAIR_S * (with_neighbors + 4)
        move_s = _TRIALS_PER_MOVE * trial_s
        if houses is not None:
            move_s += _BOOKING_S + _HOUSE_S * houses
        step_s = _SLOPE_S * with_neighbors * (with_neighbors + 16)
        return cls(trial_s, move_s + trees_s(_TRIALS_PER_MOVE), step_s + trees_s(1))
