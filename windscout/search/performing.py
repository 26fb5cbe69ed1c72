"""What a worker does with a task."""

import numpy as np

from windscout.search import moves, pattern_moves
from windscout.search.lattice_dogs import by_alpha_dogs
from windscout.search.tasks import Candidate, Task
from windscout.search.workshop import Workshop

_REGULAR = pattern_moves.MOVES | {"alpha-dogs": by_alpha_dogs}


def perform(shop: Workshop, task: Task) -> Candidate | None:
    """None where the task's layout could not be made legal."""
    if task.stage == "check":
        return Candidate(task.xy_m, shop.model_loss(task.xy_m))
    if task.stage == "polish":
        return moves.polished(shop, task.xy_m)
    rng = np.random.default_rng([task.seed, task.number])
    if task.stage in _REGULAR:
        draft = _REGULAR[task.stage](shop, task, rng)
        return draft and Candidate(draft.xy_m, shop.score(draft.xy_m), list(draft.lattice))  # type: ignore[return-value]
    xy_m = moves.MOVES[task.stage](shop, task, rng)
    return None if shop.abort.is_set() else moves.judged(shop, xy_m)


def warm_up(shop: Workshop) -> None:
    """Compile or load the kernels."""
    shop.warm_up()
    if shop.drafter is not None:
        pattern_moves.warm_up(shop)
