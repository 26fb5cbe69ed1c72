"""The last evaluations of a run, which give the answer its value and say whether it is feasible."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._evaluate import Evaluator
from windscout.optim._result import Point
from windscout.optim.scout._batches import Batch
from windscout.optim.scout._record import Record

_REPEATS = 32  # of a noisy constraint; one value would make success a toss of a coin


def confirm(answer: Point, last: Batch, evaluate: Evaluator, record: Record) -> Point:
    """Evaluate the answer at the top level. If that fails, take the nearest recent sample that works."""
    seeds = iter(range(last.seed + 1, last.seed + 100))

    def evaluate_once(x: Floats) -> Floats:
        return record.count(evaluate(len(record.evaluations) - 1, x[None], next(seeds)))[0]

    nearest = last.x[np.argsort(np.square(last.x - answer.x).sum(axis=1), kind="stable")]
    for x in [answer.x, answer.x, *nearest[:8]]:
        values = evaluate_once(x)
        if np.isfinite(values).all():
            break
    else:
        return Point(answer.x, np.nan, values[1:])
    if x is not answer.x or not (np.abs(values[1:] - answer.constraints) > record.tolerance / 100).any():
        return Point(x, values[0], values[1:])
    rows = np.array([values, *(evaluate_once(x) for _ in range(_REPEATS - 1))])
    rows = rows[np.isfinite(rows).all(axis=1)]
    mean, error = rows.mean(axis=0), rows.std(axis=0) / np.sqrt(max(len(rows) - 1, 1))
    return Point(x, mean[0], mean[1:], error=2 * error[1:])
