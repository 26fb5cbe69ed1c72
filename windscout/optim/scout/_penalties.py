"""The weights of the constraints (3), and the outer loop that raises them."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.scout._options import Options

_MOST_GROWTH = 1e12  # keeps the weights finite where no point is feasible


class Penalties:
    def __init__(self, m: int, options: Options) -> None:
        self._options = options
        self.weights = np.full(m, options.penalty)
        self._broken_steps = np.zeros(m)
        self._steps = 0

    def for_gradient(self, at_mu: Floats, units: Floats, signed: Floats, progress: float) -> Floats:
        """Return the (2, m) weights λ for mu, with the correction of §2.6.2, and for log sigma.

        `signed` is (s, m): the constraints at the samples.
        """
        full = self.weights * (units[0] / units[1:])
        if not self._options.correction:
            return np.array((full, full))
        share = np.where(at_mu <= 0, 0.0, 1.0)
        if self._options.ramp:
            # Switched on and off, the weight throws mu to and fro, which drowns the slope along the boundary.
            # The ramp narrows to that switch by the end, so that mu comes to rest on the boundary itself.
            width = np.ptp(signed, axis=0) / 2 * (1 - progress) ** 2
            near = np.abs(at_mu) < width / 2
            share[near] = 0.5 + at_mu[near] / width[near]
        return np.array((share * full, full))

    def update(self, broken: np.ndarray, progress: float, *, converged: bool) -> None:
        """Count a step, and at the end of an inner loop raise the weights that were too low."""
        options = self._options
        self._broken_steps += broken
        self._steps += 1
        if converged or self._steps >= options.inner_steps:
            # Mu travels along a boundary by crossing it to and fro, and high weights would stall it.
            # So at first only a steady breach counts, and towards the end of the run a rare one does.
            often = self._broken_steps >= self._steps * (1 - 0.9 * progress**2)
            raised = np.minimum(self.weights * options.penalty_growth, options.penalty * _MOST_GROWTH)
            self.weights = np.where(broken if converged else often, raised, self.weights)
            self._broken_steps[:] = 0
            self._steps = 0
