"""Run a problem's functions on many points: in turn, through a map, or in one vectorized call."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from pydantic import PositiveInt

from windscout.optim._checks import Floats, checked
from windscout.optim._problem import Level

Map = Callable[..., Iterable[Any]]


@contextmanager
def worker_map(workers: int | Map, levels: list[Level]) -> Iterator[Map]:
    """Yield the map that SciPy's `workers` means: a map, a number of processes, or -1 for one per core."""
    if callable(workers):
        yield workers
    elif workers != -1 and checked("workers", workers, PositiveInt) == 1:
        yield map
    else:
        try:
            pickle.dumps(levels)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise ValueError(
                f"With workers={workers} the functions go to other processes: define them at the top level "
                f"of a module, or give a thread pool's map as workers ({error})."
            ) from None
        with ProcessPoolExecutor(None if workers == -1 else workers) as pool:
            yield pool.map


class Evaluator:
    """Turns an exception at a point into a row of NaN, and keeps the first such exception."""

    def __init__(self, levels: list[Level], mapper: Map, *, vectorized: bool) -> None:
        self._levels, self._map, self._vectorized = levels, mapper, vectorized
        self._width = 0
        self._proven: set[int] = set()  # levels that have given a value
        self.first_error: Exception | None = None

    def __call__(self, level: int, x: Floats, seed: int, *, may_all_fail: bool = False) -> Floats:
        """Return (s, 1 + m) values of (s, d) points. If a level's first points all raise, so does this."""
        run = partial(self._levels[level], seed=seed)
        if not self._vectorized:
            answers = list(self._map(run, list(x)))
        elif isinstance(together := run(x.T), Exception):
            self.first_error = self.first_error or together
            answers = [run(point[:, None]) for point in x]  # find the points at fault
        else:
            answers = [together]
        for answer in answers:
            self._note(answer)
        if level not in self._proven and all(isinstance(answer, Exception) for answer in answers):
            if may_all_fail:
                return np.full((len(x), max(self._width, 1)), np.nan)
            raise next(answer for answer in answers if isinstance(answer, Exception))
        self._proven.add(level)
        failed = np.full((1, self._width), np.nan)
        return np.vstack([failed if isinstance(answer, Exception) else answer for answer in answers])

    def _note(self, answer: Floats | Exception) -> None:
        if isinstance(answer, Exception):
            self.first_error = self.first_error or answer
        elif self._width not in (0, answer.shape[1]):
            raise ValueError("The constraints must give the same number of values at every point and level.")
        else:
            self._width = answer.shape[1]
