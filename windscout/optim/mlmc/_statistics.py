"""A statistic of the levels' samples, its variance, and the sample sizes that lower that most cheaply."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.mlmc._moments import Moments

_REPLICAS = 200
_DRAWS_AT_ONCE = 16_000  # of replicas' samples, which then stay in the processor's cache
_TINY = 1e-300


@dataclass(frozen=True)
class Statistic:
    """An estimator with variance Σ W_ℓ/N_ℓ (§12.5). Values are (outputs,), weights (levels, outputs)."""

    name: str
    k: float
    covariance: str
    pairs: Sequence[Floats]  # (2, samples, outputs) for each level
    rng: np.random.Generator

    def __post_init__(self) -> None:
        if len(set(outputs := [pair.shape[2] for pair in self.pairs])) > 1:
            raise ValueError(f"All levels must give the same number of outputs, not {outputs}.")

    @cached_property
    def moments(self) -> Moments:
        return Moments.of(self.pairs)

    @cached_property
    def counts(self) -> Floats:
        return np.array([pair.shape[1] for pair in self.pairs], float)

    @cached_property
    def is_in_doubt(self) -> bool:
        """Whether the levels' terms sum to a negative variance, which more samples would mend."""
        return self.name != "mean" and bool((self.moments.mu11.sum(axis=0) < 0).any())

    @cached_property
    def _sigma2(self) -> Floats:
        total = self.moments.mu11.sum(axis=0)
        return np.where(total > 0, total, self.pairs[-1][0].var(axis=0, ddof=1))

    @property
    def value(self) -> Floats:
        mean, sigma = self.moments.mean.sum(axis=0), np.sqrt(self._sigma2)
        return {"mean": mean, "variance": self._sigma2, "std": sigma}.get(self.name, mean + self.k * sigma)

    @property
    def variance(self) -> Floats:
        return (self.weights(self.counts) / self.counts[:, None]).sum(axis=0)

    def weights(self, counts: Floats) -> Floats:
        """Return the weights W, at sample sizes near those that will be used."""
        moments, n = self.moments, counts[:, None]
        of_variance = np.maximum(moments.a + moments.b / (n - 1), 0)
        of_sigma = of_variance / (4 * self._sigma2 + _TINY)
        if self.name != "mean_plus_sigma":
            return {"mean": moments.mu20, "variance": of_variance, "std": of_sigma}[self.name]
        of_sigma = self.k**2 * of_sigma
        if self.covariance == "pearson":
            # The bound 2√(V_M·V_σ) is no sum over levels, but equals its own linearisation at these sizes.
            ratio = np.sqrt(((of_sigma / n).sum(axis=0) + _TINY) / ((moments.mu20 / n).sum(axis=0) + _TINY))
            return moments.mu20 * (1 + ratio) + of_sigma * (1 + 1 / ratio)
        if self.covariance == "bootstrap":
            lift = self._bootstrap
        else:
            lift = moments.mu21 / (2 * np.sqrt(self._sigma2) + _TINY)
        return np.maximum(moments.mu20 + of_sigma + 2 * self.k * lift, 0)

    @cached_property
    def _bootstrap(self) -> Floats:
        """Each level's part in Cov[M, √S], times its samples."""
        means, variances = np.stack([_resample(pair, self.rng) for pair in self.pairs], axis=1)
        sigma = np.sqrt(np.maximum(variances.sum(axis=0), 0))
        return (means * (sigma - sigma.mean(axis=0))).mean(axis=1) * self.counts[:, None]

    def sizes_for_variance(self, target: Floats, costs: Floats) -> Floats:
        """Return the samples per level that reach the target variance (12.39) in every output."""
        sizes = self.counts
        for _ in range(4):  # the weights depend a little on the sizes
            weights = self.weights(np.maximum(sizes, self.counts))
            z = np.sqrt(weights * costs[:, None]).sum(axis=0)
            sizes = np.ceil(z * np.sqrt(weights / costs[:, None]) / target).max(axis=1)
        return sizes

    def sizes_for_budget(self, budget: float, costs: Floats) -> Floats:
        """Return the samples per level for a budget. A level that has more than its share keeps them."""
        shares = self.sizes_for_variance(self.variance * (self.counts @ costs) / budget + _TINY, costs)
        sizes, growing = self.counts.copy(), shares > 0
        while growing.any():
            fair = shares * (budget - sizes[~growing] @ costs[~growing]) / (shares[growing] @ costs[growing])
            if (fair >= sizes)[growing].all():
                return np.where(growing, np.floor(fair), sizes)
            growing &= fair >= sizes
        return sizes


def _resample(pair: Floats, rng: np.random.Generator) -> Floats:
    """Return a level's terms of the mean and of the variance, (2, replicas, outputs), in its replicas."""
    (fine, coarse), n = pair, pair.shape[1]
    u, v = (values - values.mean(axis=0) for values in (fine - coarse, fine + coarse))
    columns, step = np.hstack([u, v, u * v]) / n, max(_DRAWS_AT_ONCE // n, 1)
    sums = []
    for first in range(0, _REPLICAS, step):
        drawn = rng.integers(n, size=(min(step, _REPLICAS - first), n))
        drawn += n * np.arange(len(drawn))[:, None]  # so that one count serves all these replicas
        sums.append(np.bincount(drawn.ravel(), minlength=drawn.size).reshape(-1, n) @ columns)
    mean_u, mean_v, mean_uv = np.hsplit(np.vstack(sums), 3)
    return np.array([mean_u + (fine - coarse).mean(axis=0), (mean_uv - mean_u * mean_v) * n / (n - 1)])
