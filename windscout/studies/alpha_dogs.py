"""The problems of Beyhaghi, Alimo and Bewley (2020): regret against samples, beside equal sampling."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import alpha_dogs
from windscout.progress import Listener
from windscout.report.charts.benchmark_figures import ablations_figure
from windscout.report.charts.curves import Curve
from windscout.studies import lorenz
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, Table, saver

SEEDS = 20
_NOISE = 0.3
_EQUAL_BUDGET = 10  # times that of α-DOGS, so that equal sampling reaches the same regret
_EQUAL_K = 12  # it never doubles K, and stalls in a local minimum with our first one
_METHODS = {"alpha-dogs": "α-DOGS", "equal": "equal sampling"}


def parabola(x: Floats) -> float:
    return float(5 * np.mean((x - 0.3) ** 2))


def schwefel(x: Floats) -> float:
    return float(0.83797 - np.mean(x * np.sin(np.sqrt(500 * x))))


@dataclass(frozen=True)
class Problem:
    """A test function on the unit box, whose least value is 0."""

    name: str
    d: int
    exact: Callable[[Floats], float]
    samples: int
    equal_samples: int  # at each point
    resolution: float  # regrets below this count as equal

    def sampler(self, rng: np.random.Generator) -> Callable[[Floats], Any]:
        if self.exact is lorenz.exact:
            return lorenz.Flows(rng)
        return lambda x: self.exact(x) + _NOISE * rng.standard_normal()


PROBLEMS = (
    *(Problem(f"parabola, n = {d}", d, parabola, 400 * d, 100, _NOISE / (400 * d) ** 0.5) for d in (1, 2, 3)),
    *(Problem(f"Schwefel, n = {d}", d, schwefel, 400 * d, 100, _NOISE / (400 * d) ** 0.5) for d in (1, 2, 3)),
    Problem("Lorenz", 2, lorenz.exact, 2000, lorenz.EQUAL_SAMPLES, 0.04),
)


def solve(job: tuple[Problem, str, int]) -> tuple[Floats, Floats]:
    """Return the samples spent after each step of one run, and the regret of its answer then."""
    problem, method, seed = job
    rng = np.random.default_rng([seed, PROBLEMS.index(problem)])
    options = alpha_dogs.Options(evaluations=problem.samples, noise=_NOISE)
    if method == "equal":
        options = alpha_dogs.Options(
            evaluations=_EQUAL_BUDGET * problem.samples,
            first_samples=problem.equal_samples,
            equal_sampling=True,
            spread_points=0,
            k=_EQUAL_K,
        )
    # The start is a corner, which the method samples anyway.
    history = alpha_dogs.minimize(
        problem.sampler(rng), np.zeros(problem.d), bounds=[(0, 1)], seed=seed, options=options
    ).history
    answers, which = np.unique(history["x"], axis=0, return_inverse=True)
    return history["cost"], np.array([problem.exact(x) for x in answers])[which.ravel()]


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    save = saver(out, "alpha-dogs-regret.png")
    seeds = seeds or SEEDS
    jobs = [(problem, method, seed) for problem in PROBLEMS for method in _METHODS for seed in range(seeds)]
    traces = iter(watched_map(solve, jobs, workers, progress))
    panels = {
        p.name: {title: _curve([next(traces) for _ in range(seeds)]) for title in _METHODS.values()}
        for p in PROBLEMS
    }
    problems = {problem.name: _compare(problem, *panels[problem.name].values()) for problem in PROBLEMS}
    rows = tuple(
        (
            name,
            f"{row['regret']:.3f}",
            f"{row['alpha_dogs_samples']:,}",
            f"{row['equal_samples']:,}" if row["equal_samples"] else f"over {row['equal_budget']:,}",
        )
        for name, row in problems.items()
    )
    title = "Samples until the median regret stays within a limit"
    table = Table(title, ("problem", "limit", *_METHODS.values()), rows)
    notes = (
        f"Medians of {seeds} seeds. The limit is the regret at which α-DOGS ends, or the error of all its "
        "samples at one point if that is larger. Equal sampling (Δ-DOGS) takes 100 samples a point, or "
        "2,500 time units of Lorenz, whose sample is 7.",
        "Published: the mean regret ends near that error, and Lorenz needs up to 100 times less simulated "
        "time. The settings here are the defaults, since the published ones can stall at a corner.",
    )
    record = {"seeds": seeds, "problems": problems}
    figure = ablations_figure(panels, "Median and quartiles over the seeds", "Samples", "Regret", log_x=True)
    return Report(record, (table,), notes, save(record, figure))


def _curve(runs: list[tuple[Floats, Floats]]) -> Curve:
    spent = np.geomspace(4, max(cost[-1] for cost, _ in runs), 200).round()
    regrets = [regret[np.maximum(np.searchsorted(cost, spent, side="right") - 1, 0)] for cost, regret in runs]
    low, median, high = np.quantile(np.maximum(regrets, 1e-4), [0.25, 0.5, 0.75], axis=0)
    return Curve(spent, median, (low, high))


def _compare(problem: Problem, adaptive: Curve, equal: Curve) -> dict[str, Any]:
    limit = max(float(adaptive.y[-1]), problem.resolution)

    def needed(curve: Curve) -> int | None:
        """Return the samples after which the regret stays within the limit, or None if it never does."""
        stays = np.maximum.accumulate(curve.y[::-1])[::-1] <= limit
        return int(curve.x[stays][0]) if stays.any() else None

    return {
        "regret": limit,
        "alpha_dogs_samples": needed(adaptive),
        "equal_samples": needed(equal),
        "equal_budget": int(equal.x[-1]),
    }
