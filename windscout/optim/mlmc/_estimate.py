"""The public estimators: with their own sampling (Algorithm 2), or from samples in hand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, NonNegativeInt, PositiveFloat

from windscout.optim._checks import Floats, checked, floats, generator, positive_vector
from windscout.optim.mlmc._moments import FEWEST
from windscout.optim.mlmc._statistics import Statistic

_PILOT_SHARE = 0.25  # of a budget
_PILOT_OF_MEAN, _PILOT_OF_SPREAD = 10, 80  # samples on the finest level; fourth moments need more
_MOST_SAMPLES = 50_000_000
_PilotCount = Annotated[int, Field(ge=FEWEST)]


@dataclass(frozen=True)
class Result:
    """An estimate, which `snowpac.minimize` takes as a value with its error.

    Attributes:
        value: A number, or an array where the models give several outputs.
        variance: Of the estimator, as the samples show it.
        samples: How many each level drew, coarsest first.
        cost: Of all runs. A sample above the first level runs two models.
    """

    value: Any
    variance: Any
    samples: tuple[int, ...]
    cost: float

    @property
    def error(self) -> Any:
        """Two standard errors."""
        return 2 * np.sqrt(self.variance)

    def __neg__(self) -> "Result":
        return replace(self, value=-self.value)


def estimate(
    models: Sequence[Callable[[Any], ArrayLike]],
    draw: Callable[[np.random.Generator, int], Any],
    costs: ArrayLike,
    *,
    statistic: str = "mean",
    k: float | None = None,
    target_variance: ArrayLike | None = None,
    budget: float | None = None,
    pilot: int | Sequence[int] | None = None,
    rounds: int = 20,
    covariance: str = "lift",
    seed: int | np.random.Generator | None = 0,
) -> Result:
    """Estimate a statistic of the finest model's output, with most samples on cheaper models.

    Args:
        models: Coarsest first. Each takes what `draw` gives, and returns (s,) or (s, outputs).
        draw: `draw(rng, s)` gives s random inputs.
        costs: Of one run of each model.
        statistic: "mean", "variance", "std" or "mean_plus_sigma". Samples are allocated for it.
        k: The number of standard deviations in "mean_plus_sigma". It may be negative.
        target_variance: The variance that the estimate should have. Give this or `budget`.
        budget: The total cost to spend.
        pilot: The first samples of each level. Too few underrate the error, and too many eat the saving.
        rounds: The most times to allocate anew from all samples so far.
        covariance: Of mean and σ: "lift", "bootstrap", or "pearson", a bound that takes more samples.
        seed: A whole number, a NumPy generator, or None. Each level has a stream of its own, so one seed
            gives the same inputs at every design.
    """
    k, rng = _read_statistic(statistic, k, covariance), generator(seed)
    if not isinstance(models, Sequence) or not models or not all(map(callable, [*models, draw])):
        raise ValueError("models must be a list of functions, coarsest first, and draw a function.")
    if (target_variance is None) == (budget is None):
        raise ValueError("Give either target_variance or budget.")
    target = None if target_variance is None else positive_vector("target_variance", target_variance)
    budget = checked("budget", budget, PositiveFloat | None)
    costs = _sample_costs(costs, len(models))
    streams, more = rng.spawn(len(models)), _pilot(pilot, statistic, costs, budget)
    pairs: list[Floats] = []
    for done in range(1 + checked("rounds", rounds, NonNegativeInt)):
        for level in np.flatnonzero(more).tolist():
            inputs = draw(streams[level], int(more[level]))
            runs = _run_level(models, level, inputs)
            pair = _pair(level, runs, int(more[level]))
            if done:
                pairs[level] = np.concatenate([pairs[level], pair], axis=1)
            else:
                pairs.append(pair)
            flat = np.ndim(runs[0]) == 1
        now = Statistic(statistic, k, covariance, pairs, rng)
        share = 1.0 if statistic == "mean" or done + 1 >= rounds else min((done + 1) / 5, 1.0)
        more = np.ceil(share * _missing(now, costs, target, budget))
        if not more.any():
            break
    return _result(now, costs, flat)


def from_samples(
    levels: Sequence[Any],
    *,
    statistic: str = "mean",
    k: float | None = None,
    costs: ArrayLike | None = None,
    covariance: str = "lift",
    seed: int | np.random.Generator | None = 0,
) -> Result:
    """Estimate a statistic as `estimate` does, but from runs that were made elsewhere.

    `levels` starts with the coarsest model's values. Each further entry is `(finer, coarser)`: two models'
    values on the same inputs, which are independent of the other levels'. `costs` defaults to 1 a run.
    """
    k = _read_statistic(statistic, k, covariance)
    if not len(levels) or not all(hasattr(each, "__len__") and len(each) == 2 for each in levels[1:]):
        raise ValueError("levels must be the first level's values, then a pair (finer, coarser) per level.")
    pairs = [_pair(level, list(runs) if level else [runs], None) for level, runs in enumerate(levels)]
    costs = _sample_costs(np.ones(len(pairs)) if costs is None else costs, len(pairs))
    now = Statistic(statistic, k, covariance, pairs, generator(seed))
    return _result(now, costs, flat=np.ndim(levels[0]) == 1)


def _run_level(models: Sequence[Callable[[Any], ArrayLike]], level: int, inputs: Any) -> list[Any]:
    """Return the values of a level's model, then those of the model below it on the same inputs."""
    if not level:
        return [models[0](inputs)]
    # Copies, since a model may write into its inputs, and two may fill one array with their values.
    own = inputs.copy(order="K") if isinstance(inputs, np.ndarray) else inputs
    coarser = floats(f"The values of level {level}", models[level - 1](own))
    return [models[level](inputs), coarser]


def _missing(now: Statistic, costs: Floats, target: Floats | None, budget: float | None) -> Floats:
    if target is None:
        assert budget is not None
        sizes = now.sizes_for_budget(budget, costs)
    elif len(target) not in (1, len(now.value)):
        raise ValueError(f"target_variance has {len(target)} values for {len(now.value)} output(s).")
    else:
        fewest = 2 * now.counts if now.is_in_doubt else now.counts
        sizes = np.maximum(now.sizes_for_variance(target, costs), fewest)
    if sizes.sum() > _MOST_SAMPLES:
        raise ValueError(f"This takes {sizes.sum():.2g} samples. Raise target_variance, or lower budget.")
    return np.maximum(sizes - now.counts, 0)


def _result(now: Statistic, costs: Floats, flat: bool) -> Result:
    value, variance = (float(each[0]) if flat else each for each in (now.value, now.variance))
    return Result(value, variance, tuple(map(int, now.counts)), float(now.counts @ costs))


def _read_statistic(statistic: str, k: float | None, covariance: str) -> float:
    checked("covariance", covariance, Literal["lift", "pearson", "bootstrap"])
    checked("statistic", statistic, Literal["mean", "variance", "std", "mean_plus_sigma"])
    if (statistic == "mean_plus_sigma") != (k is not None):
        raise ValueError("k belongs to statistic='mean_plus_sigma'; give both or neither.")
    return 0.0 if k is None else checked("k", k, float)


def _sample_costs(costs: ArrayLike, levels: int) -> Floats:
    runs = positive_vector("costs", costs)
    if len(runs) != levels:
        raise ValueError(f"There are {levels} level(s), so costs must have as many values.")
    return runs + np.append(0, runs[:-1])


def _pilot(pilot: Any, statistic: str, costs: Floats, budget: float | None) -> Floats:
    if pilot is None:
        finest = _PILOT_OF_MEAN if statistic == "mean" else _PILOT_OF_SPREAD
        counts = finest * (costs[-1] / costs).clip(1, 1e4) ** (2 / 3)
        if budget is not None:
            counts *= min(_PILOT_SHARE * budget / (counts @ costs), 1)
        counts = np.maximum(counts.round(), FEWEST)
    else:
        counts = np.array([checked("pilot", count, _PilotCount) for count in np.ravel(pilot).tolist()], float)
        if len(counts) not in (1, len(costs)):
            raise ValueError(f"pilot has {len(counts)} values for {len(costs)} levels.")
    counts = np.resize(counts, len(costs))
    if budget is not None and counts @ costs > budget:
        raise ValueError(f"The pilot alone costs {counts @ costs:g}, above the budget of {budget:g}.")
    return counts


def _pair(level: int, runs: list[Any], count: int | None) -> Floats:
    """Check a level's runs, finer model first, and stack them as (2, samples, outputs)."""
    arrays = [floats(f"The values of level {level}", values) for values in runs]
    shape = arrays[0].shape
    if len(shape) not in (1, 2) or arrays[-1].shape != shape or shape[0] != (count or max(shape[0], FEWEST)):
        wanted = count or f"s ≥ {FEWEST}"
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise ValueError(f"Level {level} must give ({wanted},) or ({wanted}, outputs), not {shapes}.")
    if not np.isfinite(arrays).all():
        raise ValueError(f"Level {level} gave NaN or infinity. Dropping samples would bias the estimate.")
    coarser = arrays[1] if level else np.zeros(shape)
    return np.array([arrays[0], coarser]).reshape(2, shape[0], -1)
