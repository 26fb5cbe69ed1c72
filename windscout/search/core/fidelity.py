"""The levels of fidelity that SCOUT-Nd sees."""

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.search.core.objective import Objective
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import merged

JENSEN_COST = 0.33  # of a GCH run, as Agrawal et al. (2024) count it
_COMPILED_COST = 0.002  # of a FLORIS run
_MEMORY = 0.95  # per step, of the fit between the two levels


class LowFidelity:
    """The cheap model on merged bins, scaled to predict the user's model as well as it can.

    The scale is a regression on earlier steps, so the multi-fidelity gradient stays unbiased, and a cheap
    model that tells nothing fades out rather than adding noise.
    """

    def __init__(self, objective: Objective, fitted: bool) -> None:
        farm = objective.farm
        self._objective, self._fitted = objective, fitted
        self.energy = Energy.fastest(farm, objective.energy.executor, farm.wake.low_fidelity)
        same_engine = self.energy.engine.name == objective.energy.engine.name
        self.cost = JENSEN_COST if same_engine else _COMPILED_COST
        directions_deg = np.unique(objective.sampler.conditions.direction_deg)
        step_deg = float(np.diff(directions_deg, append=directions_deg[0] + 360).min())
        self._step_deg = farm.wake.low_fidelity_step_deg or (
            3 * step_deg if len(directions_deg) >= 9 else 1e-6
        )
        self._first_deg = float(directions_deg[0]) + (step_deg if self._step_deg > 2.5 * step_deg else 0)
        self._covariance = self._variance = 0.0

    def loss(self, xy_m: Floats, which: Ints, sample: Conditions) -> tuple[Floats, float]:
        """Return the unscaled losses (k,), and the evaluations that they cost."""
        coarse = merged(sample, self._first_deg, self._step_deg)
        cost = self.cost * self._objective.evaluations(len(xy_m) * len(coarse))
        return 1 - self.energy.aep_mwh(xy_m, coarse) / self._objective.no_wake_mwh, cost

    @property
    def scale(self) -> float:
        return float(np.clip(self._covariance / self._variance, 0, 2)) if self._variance else 1.0

    def scaled(self, losses: Floats, low: Floats, high: Floats) -> Floats:
        """Scale this step's losses; then learn from both levels' losses of the same layouts."""
        scale = self.scale
        if self._fitted and len(low):
            low, high = low - low.mean(), high - high.mean()
            self._covariance = _MEMORY * self._covariance + float(low @ high)
            self._variance = _MEMORY * self._variance + float(low @ low)
        return scale * losses
