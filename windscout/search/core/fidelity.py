"""The levels of fidelity that SCOUT-Nd sees, and how the work is shared between them."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.search.core.objective import Objective
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import merged

JENSEN_COST = 0.33  # of a GCH run, as Agrawal et al. (2024) count it
_COMPILED_COST = 0.002  # of a FLORIS run
_CONDITIONS = 1000  # on so many, the engines' estimates of their time are compared
_MEMORY = 0.95  # per step, of the fit between the two levels
_FEWEST = 4  # samples of a level: a single mirrored pair shows no spread
_MOST = 256  # samples of the low level, beyond which the constraints cost more than the wakes


def plan_samples(work: int, cost: float, correlation: float) -> tuple[int, ...]:
    """Return the (low, high) samples of least variance for the price of `work` runs of the high level.

    The low level runs on the high samples too, so the gradient's variance goes as
    ρ² / (low + high) + (1 − ρ²) / high. Its least is at (low + high) / high = ρ / √(cost (1 − ρ²))
    (Peherstorfer, Willcox and Gunzburger 2016). Where one level does better, the answer is (work,).
    """
    explained = max(correlation, 0.0) ** 2
    plans: dict[tuple[int, ...], float] = {(work - work % 2,): 1 / (work - work % 2)}
    for high in range(_FEWEST, work, 2):  # samples come in mirrored pairs, so try every whole number of them
        low = min(2 * math.floor(((work - high) / cost - high) / 2), _MOST)
        if low >= _FEWEST:
            plans[low, high] = explained / (low + high) + (1 - explained) / high
    return min(plans, key=plans.__getitem__)


class LowFidelity:
    """The cheap model, scaled to predict the user's model as well as it can.

    The scale is a regression on earlier steps, so the multi-fidelity gradient stays unbiased, and a cheap
    model that tells nothing fades out rather than adding noise. As published, the model is not scaled, and
    its directions are merged in threes.
    """

    def __init__(self, objective: Objective, published: bool) -> None:
        farm = objective.farm
        self._objective = objective
        self.energy = Energy.fastest(farm, objective.energy.executor, farm.wake.low_fidelity)
        self.cost = _cost_ratio(self.energy, objective.energy, published)
        directions_deg = np.unique(objective.sampler.conditions.direction_deg)
        step_deg = float(np.diff(directions_deg, append=directions_deg[0] + 360).min())
        self._step_deg = farm.wake.low_fidelity_step_deg
        if published and not self._step_deg:
            self._step_deg = 3 * step_deg if len(directions_deg) >= 9 else 1e-6
        in_threes = self._step_deg and self._step_deg > 2.5 * step_deg
        self._first_deg = float(directions_deg[0]) + (step_deg if in_threes else 0)
        self._kept = 1.0  # the share of the latest draw's conditions that merging left
        self.forget()

    def loss(self, xy_m: Floats, sample: Conditions) -> tuple[Floats, float]:
        """Return the unscaled losses (k,), and the evaluations that they cost."""
        if self._step_deg:
            coarse = merged(sample, self._first_deg, self._step_deg)
            sample, self._kept = coarse, len(coarse) / len(sample)
        cost = self.cost * self._objective.evaluations(len(xy_m) * len(sample))
        return 1 - self.energy.aep_mwh(xy_m, sample) / self._objective.no_wake_mwh, cost

    @property
    def scale(self) -> float:
        return float(np.clip(self._covariance / self._variance, 0, 2)) if self._variance else 1.0

    @property
    def correlation(self) -> float:
        spread = math.sqrt(self._variance * self._high_variance)
        return self._covariance / spread if spread else 0.0

    def plan(self, work: int) -> tuple[int, ...]:
        """Return the samples per level that suit the correlation as it now is."""
        return plan_samples(work, self.cost * self._kept, self.correlation)

    def forget(self) -> None:
        self._covariance = self._variance = self._high_variance = 0.0

    def learn(self, low: Floats, high: Floats) -> None:
        """Fit the scale to what the two levels say of the same samples, as deviations from their centre."""
        self._covariance = _MEMORY * self._covariance + float(low @ high)
        self._variance = _MEMORY * self._variance + float(low @ low)
        self._high_variance = _MEMORY * self._high_variance + float(high @ high)


def _cost_ratio(low: Energy, high: Energy, published: bool) -> float:
    """Return what a condition costs at the low level, where it costs 1 at the high one."""
    same_engine = low.engine.name == high.engine.name
    if published:
        return JENSEN_COST if same_engine else _COMPILED_COST
    if same_engine and low.model.velocity_model == "jensen" and high.model.velocity_model != "jensen":
        return JENSEN_COST
    if not same_engine and high.engine.name == "floris":
        return _COMPILED_COST
    return low.seconds(_CONDITIONS) / high.seconds(_CONDITIONS)
