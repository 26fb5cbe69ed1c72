"""What a worker does with a task."""

import numpy as np

from windscout.search.annealing.context import SearchContext
from windscout.search.patterns import stages as pattern_moves
from windscout.search.patterns.lattice_dogs import by_alpha_dogs
from windscout.search.population import stages as moves
from windscout.search.population.tasks import Candidate, Task

_REGULAR = pattern_moves.MOVES | {"alpha-dogs": by_alpha_dogs}


def run_task(context: SearchContext, task: Task) -> Candidate | None:
    """None where the task's layout could not be made legal."""
    if task.stage == "check":
        return Candidate(task.xy_m, context.model_loss(task.xy_m))
    if task.stage == "polish":
        return moves.polish(context, task.xy_m)
    rng = np.random.default_rng([task.seed, task.number])
    if task.stage in _REGULAR:
        draft = _REGULAR[task.stage](context, task, rng)
        return draft and Candidate(draft.xy_m, context.score(draft.xy_m), list(draft.lattice))  # type: ignore[return-value]
    xy_m = moves.MOVES[task.stage](context, task, rng)
    return None if context.abort.is_set() else moves.repair_and_score(context, xy_m)


def warm_up(context: SearchContext) -> None:
    """Compile or load the kernels."""
    context.warm_up()
    if context.builder is not None:
        pattern_moves.warm_up(context)
