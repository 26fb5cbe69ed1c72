"""Defines what yaw angles are chosen for: the farm's power in a wind that is known only roughly."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.energy import Energy
from windscout.wakes.engine import WakeEngine


@dataclass(frozen=True)
class YawObjective:
    """Maximise mean − risk · σ of the farm's power, where direction and speed have normal errors."""

    direction_std_deg: float
    speed_std_ms: float
    max_yaw_deg: float
    risk: float

    def merit_w(self, power_w: Floats) -> Floats:
        """Return mean − risk · σ (k,) of the farm's power (k, c)."""
        return power_w.mean(axis=-1) - self.risk * power_w.std(axis=-1)

    def round_angles(self, yaw_deg: Floats) -> Floats:
        """Round angles to a tenth of a degree, within the limit. Adding 0 turns −0.0 into 0.0."""
        return np.clip(yaw_deg.round(1), -self.max_yaw_deg, self.max_yaw_deg) + 0.0

    def errors(self, rng: np.random.Generator, count: int, bin_deg: float = 0.0) -> Floats:
        """Draw errors (2, count) of direction and speed. `bin_deg` adds the width of a yaw table's row."""
        shares = qmc.Sobol(2, rng=rng).random_base2(int(np.ceil(np.log2(count))))[:count]
        deviations = np.sqrt(self.direction_std_deg**2 + bin_deg**2 / 12), self.speed_std_ms
        return (ndtri(shares.clip(1e-9, 1 - 1e-9)) * deviations).T

    def sample(
        self, nominal: Conditions, rng: np.random.Generator, count: int, bin_deg: float = 0.0
    ) -> Conditions:
        """Draw winds about one condition, sorted by direction. Yaw counts from each one's direction."""
        errors = self.errors(rng, count, bin_deg)
        off_deg, off_ms = errors[:, errors[0].argsort()]
        speed_ms, ones = np.maximum(nominal.speed_ms + off_ms, 0), np.ones(count)
        return Conditions((nominal.direction_deg + off_deg) % 360, speed_ms, nominal.turbulence * ones, ones)


@dataclass(frozen=True, eq=False)
class YawModel:
    """A layout under one wake model. The farm's own turbines come first; neighbours do not yaw."""

    model: str
    engine: WakeEngine
    xy_m: Floats  # (n + neighbours, 2)
    own: int

    @classmethod
    def of(cls, energy: Energy, xy_m: Floats) -> "YawModel":
        return cls(energy.model.name, energy.engine, energy.for_engine(xy_m[None])[0], len(xy_m))

    def among(self, which: Ints) -> "YawModel":
        """Return the model of some turbines, given in rising order, as if the others were not there."""
        assert isinstance(self.engine, CompiledEngine)
        own = int((which < self.own).sum())
        return replace(self, engine=self.engine.among(which), xy_m=self.xy_m[which], own=own)

    def power_w(self, yaw_deg: Floats, sample: Conditions) -> Floats:
        """Return the total power (k, c) of the farm's own turbines, for yaw angles (k, n)."""
        k, n = len(yaw_deg), len(self.xy_m)
        angles = np.zeros((k, 1, n))
        angles[:, 0, : self.own] = yaw_deg
        step = max(self.engine.batch_size // (n * (1 if self.engine.name == "floris" else k)), 1)
        parts = (sample.take(slice(first, first + step)) for first in range(0, len(sample), step))
        layouts_m = np.broadcast_to(self.xy_m, (k, n, 2))
        powers_w = (self.engine.power_w(layouts_m, part, angles) for part in parts)
        return np.hstack([power_w[..., : self.own].sum(axis=2) for power_w in powers_w])
