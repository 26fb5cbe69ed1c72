"""The compiled engine and FLORIS as levels of one multilevel Monte Carlo estimate."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.optim import mlmc
from windscout.steering.objective import YawModel, YawObjective

_PILOTS = (512, 8)
_MOST_SAMPLES = 2**15


@dataclass(frozen=True, eq=False)
class Levels:
    """Models, cheapest first, with fixed samples, so that the estimate is a smooth function of the yaw."""

    models: Sequence[YawModel]
    samples: Sequence[Conditions]
    costs_s: Sequence[float]  # of one sample

    @classmethod
    def measured(
        cls,
        models: Sequence[YawModel],
        objective: YawObjective,
        nominal: Conditions,
        yaw_deg: Floats,
        seconds: float,
        seed: int,
    ) -> "Levels":
        """Time the models at some angles, and share out samples so that an estimate takes `seconds`."""
        rng, pilots = np.random.default_rng([seed, 1]), _PILOTS[: len(models)]
        costs_s = [
            _cost_s(level, yaw_deg, objective.sample(nominal, rng, count))
            for level, count in zip(models, pilots, strict=True)
        ]
        plan = mlmc.estimate(
            [partial(_power_w, level, yaw_deg) for level in models],
            partial(objective.sample, nominal),
            costs_s,
            statistic="mean_plus_sigma",
            k=-objective.risk,
            budget=max(seconds, 3 * float(np.dot(pilots, costs_s))),
            pilot=pilots,
            rounds=1,
            seed=rng,
        )
        # Powers of two suit Sobol points, and keep the clock's jitter out of most results.
        counts = [min(2 ** int(np.log2(count)), _MOST_SAMPLES) for count in plan.samples]
        fresh = np.random.default_rng([seed, 2]).spawn(len(counts))
        samples = [objective.sample(nominal, *each) for each in zip(fresh, counts, strict=True)]
        return cls(models, samples, costs_s)

    def runs_w(self, yaw_deg: Floats) -> list[Floats]:
        """Return the powers as `mlmc.from_samples` takes them, one output per row of angles (k, n)."""
        first = self.models[0].power_w(yaw_deg, self.samples[0]).T
        return [first] + [
            np.array([level.power_w(yaw_deg, sample).T for level in (fine, coarse)])
            for coarse, fine, sample in zip(self.models, self.models[1:], self.samples[1:], strict=False)
        ]


def _power_w(level: YawModel, yaw_deg: Floats, sample: Conditions) -> Floats:
    return level.power_w(yaw_deg[None], sample)[0]


def _cost_s(level: YawModel, yaw_deg: Floats, sample: Conditions) -> float:
    _power_w(level, yaw_deg, sample.take(slice(1)))  # loads what it needs
    began = time.perf_counter()
    _power_w(level, yaw_deg, sample)
    return max(time.perf_counter() - began, 1e-6) / len(sample)
