"""The ways of sampling that the studies of multilevel Monte Carlo compare (Menhorn 2024, chapter 19)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import mlmc

PLAIN_SAMPLES = 1000  # of the finest level; their variance is each target, and their cost each budget
# SNOWPAC's settings in all runs of chapter 19, where they differ from those of its benchmarks.
TRUST_REGION: dict[str, Any] = {"thresholds": (0.25, 0.75), "factors": (0.5, 1.5), "min_radius": 1e-6}
SAMPLINGS = {
    "plain": "plain sampling",
    "for_mean": "allocated for the mean",
    "pearson": "Pearson's bound",
    "lift": "correlation lift",
    "bootstrap": "bootstrap",
}


@dataclass(frozen=True)
class Levels:
    """The models of one design, coarsest first, with their random inputs and the costs of a run."""

    models: Sequence[Callable[[Any], Floats]]
    draw: Callable[[np.random.Generator, int], Any]
    costs: Sequence[float]

    def estimate(self, sampling: str, statistic: dict[str, Any], seed: int, **allocation: Any) -> mlmc.Result:
        """Estimate a statistic in one of the `SAMPLINGS`. `allocation` has keywords of `mlmc.estimate`."""
        if sampling == "plain":
            values = self.models[-1](self.draw(np.random.default_rng(seed), PLAIN_SAMPLES))
            return mlmc.from_samples([values], costs=self.costs[-1:], **statistic)
        if sampling == "for_mean":
            return mlmc.from_samples(self._sample_for_mean(seed, allocation), costs=self.costs, **statistic)
        return mlmc.estimate(
            self.models, self.draw, self.costs, covariance=sampling, seed=seed, **statistic, **allocation
        )

    def _sample_for_mean(self, seed: int, allocation: dict[str, Any]) -> list[Any]:
        """Return the runs that an estimate of the mean makes, as `mlmc.from_samples` takes them."""
        batches: list[dict[int, Floats]] = []  # for each draw, the values of the models that ran on it

        def draw(rng: np.random.Generator, count: int) -> Any:
            batches.append({})
            return self.draw(rng, count)

        def run(model: int, inputs: Any) -> Floats:
            batches[-1][model] = self.models[model](inputs)
            return batches[-1][model]

        def join(level: int, model: int) -> Floats:
            return np.concatenate([batch[model] for batch in batches if max(batch) == level])

        levels = range(len(self.models))
        mlmc.estimate([partial(run, model) for model in levels], draw, self.costs, seed=seed, **allocation)
        return [join(0, 0), *((join(level, level), join(level, level - 1)) for level in levels[1:])]
