"""The weights of the constraints (3), and the outer loop that raises them."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.scout._options import Options

_MOST_GROWTH = 1e12  # keeps the weights finite where no point is feasible


class Penalties:
    def __init__(self, m: int, options: Options) -> None:
        self._options = options
        self.weights = np.full(m, options.penalty)
        self._stayed_broken = np.ones(m, dtype=bool)
        self._steps = 0

    def for_gradient(self, at_mu: Floats, units: Floats) -> Floats:
        """(2, m): λ for mu, with the correction of §2.6.2, and λ for log sigma."""
        full = self.weights * (units[0] / units[1:])
        return np.array((np.where(at_mu <= 0, 0.0, full) if self._options.correction else full, full))

    def update(self, at_mu: Floats, *, converged: bool) -> None:
        """Count a step, and at the end of an inner loop raise the weights that were too low."""
        options = self._options
        broken = at_mu > options.constraint_tolerance
        # At an optimum on the boundary mu crosses to and fro, which is no sign of a low weight.
        self._stayed_broken &= ~(at_mu <= options.constraint_tolerance)
        self._steps += 1
        if converged or self._steps >= options.inner_steps:
            low = broken if converged else broken & self._stayed_broken
            raised = np.minimum(self.weights * options.penalty_growth, options.penalty * _MOST_GROWTH)
            self.weights = np.where(low, raised, self.weights)
            self._stayed_broken[:] = True
            self._steps = 0
