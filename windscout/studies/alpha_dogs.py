"""The problems of Beyhaghi, Alimo and Bewley (2020): regret against samples, beside equal sampling."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import alpha_dogs
from windscout.optim.alpha_dogs import Options
from windscout.progress import Listener
from windscout.report.charts.benchmark_figures import ablations_figure
from windscout.report.charts.curves import Curve
from windscout.studies import lorenz
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, Table, saver

Trace = tuple[Floats, Floats]
SEEDS, FIVE_SEEDS = 10, 3
_NOISE = 0.3
_EQUAL_K = 12  # it never doubles K, and stalls in a local minimum with our first one
_FEW = 30  # samples a point: the best of 10, 30 and 100 for equal sampling, on other seeds
_METHODS = {  # by their keys in the record
    "alpha_dogs": "α-DOGS, our defaults",
    "paper": "α-DOGS, published",
    "equal": "equal, published count",
    "equal_few": f"equal, {_FEW} a point",
}
_NOTES = (
    "The limit is the regret at which our defaults end, or the error of all their samples at one point if "
    "that is larger. A method that never stays within it has its last regret in brackets.",
    "Equal sampling is Δ-DOGS. The published count is 100 samples a point, or 2,500 time units of Lorenz, "
    f"whose sample is 7. With {_FEW} a point it also has our first points.",
    "Published: the mean regret ends near that error, Lorenz needs up to 100 times less simulated time, and "
    "five variables need clearly fewer samples than equal sampling.",
)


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

    def methods(self) -> dict[str, Options]:
        """Return each method's settings. Equal sampling runs longer, so as to reach the same regret."""
        equal = partial(Options, equal_sampling=True, k=_EQUAL_K)
        return {
            "alpha_dogs": Options(evaluations=self.samples, noise=_NOISE),
            "paper": Options.paper(evaluations=self.samples, noise=_NOISE),
            "equal": equal(evaluations=10 * self.samples, first_samples=self.equal_samples, spread_points=0),
            "equal_few": equal(evaluations=5 * self.samples, first_samples=_FEW),
        }


PROBLEMS = (
    *(Problem(f"parabola, n = {d}", d, parabola, 400 * d, 100, _NOISE / (400 * d) ** 0.5) for d in (1, 2, 3)),
    *(Problem(f"Schwefel, n = {d}", d, schwefel, 400 * d, 100, _NOISE / (400 * d) ** 0.5) for d in (1, 2, 3)),
    Problem("Lorenz", 2, lorenz.exact, 2000, lorenz.EQUAL_SAMPLES, 0.04),
)
FIVE = Problem("Schwefel, n = 5", 5, schwefel, 1000, 100, 0.0)
_BATCHES: dict[str, Any] = {"evaluations": 12_000, "noise": _NOISE, "first_samples": 25, "more_samples": 25}
# Each run ends at some hundreds of points, beyond which a step takes long. K above 1 did worse in trials.
FIVE_METHODS = {
    "α-DOGS, our defaults": FIVE.methods()["alpha_dogs"],
    "α-DOGS, published": FIVE.methods()["paper"],
    "α-DOGS, ours, 25 a time, K = 1": Options(k=1, **_BATCHES),
    "α-DOGS, published, 25 a time": Options.paper(**_BATCHES),
    "equal, published count and K": Options.paper(evaluations=30_000, first_samples=100, equal_sampling=True),
    f"equal, {_FEW} a point, K = 1": Options(
        evaluations=12_000, first_samples=_FEW, equal_sampling=True, k=1
    ),
}
_FIVE_MARKS = (1000, 4000, 12_000, 30_000)


def solve(job: tuple[Problem, Options, int]) -> Trace:
    """Return the samples spent after each step of one run, and the regret of its answer then."""
    problem, options, seed = job
    rng = np.random.default_rng([seed, (*PROBLEMS, FIVE).index(problem)])
    # The start is a corner, which the method samples anyway.
    history = alpha_dogs.minimize(
        problem.sampler(rng), np.zeros(problem.d), bounds=[(0, 1)], seed=seed, options=options
    ).history
    answers, which = np.unique(history["x"], axis=0, return_inverse=True)
    return history["cost"], np.array([problem.exact(x) for x in answers])[which.ravel()]


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    save = saver(out, "alpha-dogs-regret.png")
    seeds = seeds or SEEDS
    five_seeds = min(seeds, FIVE_SEEDS)
    jobs = [(p, options, seed) for p in PROBLEMS for options in p.methods().values() for seed in range(seeds)]
    jobs += [(FIVE, options, seed) for options in FIVE_METHODS.values() for seed in range(five_seeds)]
    traces = iter(watched_map(solve, jobs, workers, progress))
    runs = {p: {key: [next(traces) for _ in range(seeds)] for key in _METHODS} for p in PROBLEMS}
    of_five = {title: [next(traces) for _ in range(five_seeds)] for title in FIVE_METHODS}
    problems = {problem.name: _compare(problem, each) for problem, each in runs.items()}
    five = {title: _regrets_at_marks(each) for title, each in of_five.items()}
    record = {"seeds": seeds, "problems": problems, "five_variables": {"seeds": five_seeds, "regrets": five}}
    panels = {p.name: {_METHODS[key]: _curve(each) for key, each in runs[p].items()} for p in PROBLEMS}
    panels[FIVE.name] = {title: _curve(each) for title, each in of_five.items()}
    figure = ablations_figure(panels, "Median and quartiles over the seeds", "Samples", "Regret", log_x=True)
    tables = _samples_table(problems, seeds), _five_table(five, five_seeds)
    return Report(record, tables, _NOTES, save(record, figure))


def _regrets(runs: list[Trace], spent: Floats) -> Floats:
    """Return each run's regret after so many samples, (runs, counts)."""
    return np.array([regret[np.maximum(cost.searchsorted(spent, "right") - 1, 0)] for cost, regret in runs])


def _curve(runs: list[Trace]) -> Curve:
    spent = np.geomspace(4, max(cost[-1] for cost, _ in runs), 200).round()
    low, median, high = np.quantile(np.maximum(_regrets(runs, spent), 1e-4), [0.25, 0.5, 0.75], axis=0)
    return Curve(spent, median, (low, high))


def _regrets_at_marks(runs: list[Trace]) -> dict[str, float]:
    marks = np.array([mark for mark in _FIVE_MARKS if mark <= max(cost[-1] for cost, _ in runs)])
    return dict(zip(map(str, marks), np.median(_regrets(runs, marks), axis=0).tolist(), strict=True))


def _compare(problem: Problem, runs: dict[str, list[Trace]]) -> dict[str, Any]:
    curves = {key: _curve(each) for key, each in runs.items()}
    limit = max(float(curves["alpha_dogs"].y[-1]), problem.resolution)
    row: dict[str, Any] = {"regret": limit}
    for key, curve in curves.items():
        stays = np.maximum.accumulate(curve.y[::-1])[::-1] <= limit
        row[f"{key}_samples"] = int(curve.x[stays][0]) if stays.any() else None
        row[f"{key}_budget"] = int(curve.x[-1])
        row[f"{key}_median_regret"] = float(curve.y[-1])
        row[f"{key}_mean_regret"] = float(np.mean([regret[-1] for _, regret in runs[key]]))
    return row


def _samples_table(problems: dict[str, Any], seeds: int) -> Table:
    def cell(row: dict[str, Any], key: str) -> str:
        if samples := row[f"{key}_samples"]:
            return f"{samples:,}"
        return f"over {row[f'{key}_budget']:,} ({row[f'{key}_median_regret']:.3f})"

    rows = tuple(
        (name, f"{row['regret']:.3f}", *(cell(row, key) for key in _METHODS))
        for name, row in problems.items()
    )
    title = f"Samples until the median regret of {seeds} seeds stays within a limit"
    return Table(title, ("problem", "limit", *_METHODS.values()), rows)


def _five_table(five: dict[str, dict[str, float]], seeds: int) -> Table:
    rows = tuple(
        (title, *(f"{row[mark]:.2f}" if mark in row else "" for mark in map(str, _FIVE_MARKS)))
        for title, row in five.items()
    )
    title = f"{FIVE.name}: the median regret of {seeds} seeds after so many samples"
    return Table(title, ("method", *(f"{mark:,}" for mark in _FIVE_MARKS)), rows)
