"""The last evaluations of a run, which give the answer its value and say whether it is feasible."""

from collections.abc import Callable
from itertools import count

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._evaluate import Evaluator
from windscout.optim._result import Point
from windscout.optim.scout._batches import Batch
from windscout.optim.scout._record import REPEATS, Record


def compare_under_one_seed(points: list[Point], seed: int, evaluate: Evaluator, record: Record) -> Point:
    """Return the best of points whose values came from different seeds, and so hold different noise."""
    values = record.count(
        evaluate(len(record.evaluations) - 1, np.array([point.x for point in points]), seed)
    )
    return min(
        (point._replace(fun=row[0]) for point, row in zip(points, values, strict=True)), key=record.standing
    )


def confirm(
    answer: Point, challenger: Point | None, last: Batch, evaluate: Evaluator, record: Record
) -> Point:
    """Evaluate the answer at the top level. The challenger wins if it is better, and its values repeat."""
    seeds = count(last.seed + 1)

    def evaluate_once(x: Floats) -> Floats:
        return record.count(evaluate(len(record.evaluations) - 1, x[None], next(seeds)))[0]

    if challenger is not None and record.left >= 2:
        again = evaluate_once(challenger.x)
        if np.allclose(again, [challenger.fun, *challenger.constraints], rtol=1e-9, atol=0):
            values = evaluate_once(answer.x)
            exact = Point(answer.x, values[0], values[1:]), Point(challenger.x, again[0], again[1:])
            return min(exact, key=record.standing)
    return _measure(answer, last, evaluate_once, record)


def _measure(answer: Point, last: Batch, evaluate_once: Callable[[Floats], Floats], record: Record) -> Point:
    """Return the answer with fresh values. If it fails, take the nearest recent sample that works."""
    nearest = last.x[np.argsort(np.square(last.x - answer.x).sum(axis=1), kind="stable")]
    for x in [answer.x, answer.x, *nearest[:8]]:
        if record.left < 1:
            return answer._replace(fun=np.nan)
        values = evaluate_once(x)
        if np.isfinite(values).all():
            break
    else:
        return Point(answer.x, np.nan, values[1:])
    comparable = x is answer.x and answer.constraints.size
    if not comparable or not (np.abs(values[1:] - answer.constraints) > record.tolerance / 100).any():
        return Point(x, values[0], values[1:])
    rows = np.array([values, *(evaluate_once(x) for _ in range(int(min(REPEATS - 1, record.left))))])
    rows = rows[np.isfinite(rows).all(axis=1)]
    mean, error = rows.mean(axis=0), rows.std(axis=0) / np.sqrt(max(len(rows) - 1, 1))
    return Point(x, mean[0], mean[1:], error=2 * error[1:])
