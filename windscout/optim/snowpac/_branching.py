"""The best step on the models where some variables are whole numbers, by branch and bound (§17.3)."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.snowpac._models import Models
from windscout.optim.snowpac._steps import Merit, best_step

_MOST_BRANCHES = 200
_NEAR = 1e-6  # of a whole number, or of a constraint's size: SLSQP is no more exact


def best_whole_step(models: Models, merit: Merit, path: Floats, box: Floats, unit: Floats) -> Floats:
    """Return the best step in a box (2, d). `unit` is the length of 1 for each integer, and otherwise 0."""
    whole = unit > 0
    hard = ~merit.equalities & (np.arange(len(models.c)) > 0)
    limit = np.maximum(models.c, 0) + _NEAR * np.abs(models.g).max(axis=1)
    best, least = np.zeros(len(unit)), merit(models.c)

    def solve(branch: Floats) -> tuple[Floats, float]:
        """Return the step with the integers between the branch's limits (2, k), and its merit."""
        limits = box.copy()
        limits[:, whole] = branch * unit[whole]
        step = best_step(models, merit, path, limits, curved=~whole)
        values = models(step)
        return step, merit(values) if (values <= limit)[hard].all() else np.inf

    root = np.round(box[:, whole] / unit[whole])
    # An indefinite model gives no true bound, so staying and each move of 1 are tried whatever it says.
    eye = np.eye(whole.sum())
    moves = [m for m in (0 * eye[0], *eye, *-eye) if ((root[0] <= m) & (m <= root[1])).all()]
    pending = [root] + [np.array([move, move]) for move in reversed(moves)]
    for _ in range(len(moves) + _MOST_BRANCHES):
        if not pending:
            break
        branch = pending.pop()
        step, value = solve(branch)
        if value >= least:
            continue
        counts = step[whole] / unit[whole]
        fraction = np.abs(counts - counts.round())
        if fraction.max() < _NEAR:
            step[whole] = counts.round() * unit[whole]
            best, least = step, value
            continue
        split, below, above = fraction.argmax(), branch.copy(), branch.copy()
        below[1, split], above[0, split] = np.floor(counts[split]), np.ceil(counts[split])
        pending += [above, below] if counts[split] % 1 < 0.5 else [below, above]  # the nearer comes first
    return best
