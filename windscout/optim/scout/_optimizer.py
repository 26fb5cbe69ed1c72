"""SCOUT-Nd for a caller who drives it by ask and tell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from windscout.optim._checks import Floats, generator, positive_vector
from windscout.optim._result import Stop
from windscout.optim._space import Space, read_space
from windscout.optim.scout._batches import Batch, read_values
from windscout.optim.scout._diagonal import DiagonalSearch
from windscout.optim.scout._full.search import FullSearch
from windscout.optim.scout._options import Options
from windscout.optim.scout._record import Record
from windscout.optim.scout._search import Search


def start_search(space: Space, record: Record, rng: np.random.Generator, options: Options) -> Search:
    rule = FullSearch if options.covariance == "full" else DiagonalSearch
    search = rule(space, record, rng, options)
    search.stop_if_spent()
    return search


class Optimizer:
    """SCOUT-Nd for a caller who evaluates the points; with several `costs`, MF-SCOUT-Nd.

        while not optimizer.done:
            batches = optimizer.ask()
            optimizer.tell([f(batch.level, batch.x) for batch in batches])

    The covariance is diagonal unless the options say "full". The optimizer can be pickled at any point,
    and then goes on as it would have.

    Args:
        x0: The start, (d,).
        bounds: SciPy's `Bounds`, or a (low, high) pair per variable with None for no limit.
        costs: The cost of one evaluation at each level, lowest fidelity first.
        scale: A typical length per variable. Default: the width of its bounds, else |x0|, else 1.
        seed: A whole number, a NumPy generator, or None for a run that cannot be repeated.
        options: See `Options`.
    """

    def __init__(
        self,
        x0: ArrayLike,
        bounds: Any = None,
        *,
        costs: ArrayLike = (1.0,),
        scale: ArrayLike | None = None,
        seed: int | np.random.Generator | None = 0,
        options: Options | None = None,
    ) -> None:
        options = Options() if options is None else options
        if not isinstance(options, Options):
            raise ValueError(f"options must be a scout.Options, not {options!r}.")
        space, record = read_space(x0, bounds, scale), Record(positive_vector("costs", costs), options)
        self._search = start_search(space, record, generator(seed), options)

    @property
    def done(self) -> bool:
        return self._search.stop is not Stop.UNFINISHED

    @property
    def step(self) -> int:
        """The number of steps taken."""
        return self._search.step

    @property
    def mu(self) -> Floats:
        """The mean of the samples, (d,)."""
        return self._search.mu.copy()

    @property
    def sigma(self) -> Floats:
        """The standard deviation of the samples, (d,), in the units of x."""
        return self._search.sigma

    def ask(self) -> list[Batch]:
        """Return one batch per level, lowest first. They stay the same until `tell` is called.

        In the first step, and in all steps if there are constraints, the top level's last point is mu.
        Under `eps_kl` a step may ask again, and then only for the levels that need more samples.
        Under a full covariance, a lower level that does not pay gets no batch.
        """
        if self.done:
            raise ValueError("The run is done; call result().")
        return list(self._search.ask())

    def tell(self, objectives: Sequence[ArrayLike], constraints: Sequence[ArrayLike] | None = None) -> None:
        """Take the values of the batches, in their order. NaN or infinity marks a point that failed.

        Args:
            objectives: (s,) for each batch.
            constraints: (s, m) for each batch, feasible where <= 0.
        """
        search = self._search
        if not search.batches:
            raise ValueError("There is nothing to tell; call ask() first.")
        search.tell(read_values(search.batches, objectives, constraints, search.m))

    def result(self) -> OptimizeResult:
        """Return the answer so far, with the stop reason, the cost per level and the history."""
        search = self._search
        return search.record.result(search.answer(), search.sigma, search.stop)
