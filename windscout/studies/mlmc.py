"""Problem 18 of Menhorn (2024), chapters 13 and 19: four levels, four statistics, and an optimization."""

import math
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import mlmc, snowpac
from windscout.progress import Listener
from windscout.report.charts.benchmark_figures import estimates_figure
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, Table, saver

REPEATS = 1000
COSTS = (0.001, 0.01, 0.1, 1.0)
PLAIN_SAMPLES = 1000  # of the finest level; the variance of that is each target
_RUNS = 25
_OPTIMUM = 1.57
_SIGMA = math.sqrt(0.5**6 / 7)  # of θ³


class Goal(NamedTuple):
    statistic: dict[str, Any]
    exact: float
    target: float
    pilot: tuple[int, ...]  # the smallest that shows the moments which the statistic needs
    published_variance: float
    published_saving: float


_LARGE_PILOT = (25_000, 2500, 300, 80)
GOALS = {
    "mean": Goal({"statistic": "mean"}, 1, 2.2321e-6, (1000, 100, 20, 10), 2.1821e-6, 20),
    "variance": Goal({"statistic": "variance"}, _SIGMA**2, 1.3823e-8, _LARGE_PILOT, 2.0144e-8, 5),
    "std": Goal({"statistic": "std"}, _SIGMA, 1.5493e-6, _LARGE_PILOT, 2.0572e-6, 5),
    "mean_plus_3_sigma": Goal(
        {"statistic": "mean_plus_sigma", "k": 3},
        1 + 3 * _SIGMA,
        1.6175e-5,
        (20_000, 2000, 250, 65),
        1.5708e-5,
        5,
    ),
}


def _f(x: float) -> float:
    return (x - 2) ** 2 if x <= 3 else 2 * math.log(x - 2) + 1


def _level(x: float, a: float, theta: Floats) -> Floats:
    return _f(x) + a * theta * theta * theta


def estimate(goal: Goal, x: float, seed: int) -> mlmc.Result:
    return mlmc.estimate(
        [partial(_level, x, a) for a in (1.5, 1.2 + x / 60, 1.1, 1.0)],
        lambda rng, count: rng.uniform(-0.5, 0.5, count),
        COSTS,
        target_variance=goal.target,
        pilot=goal.pilot,
        seed=seed,
        **goal.statistic,
    )


def _optimum(goal: Goal, seed: int) -> float:
    """Return the x at which SNOWPAC ends on (19.4) and (19.5), with fresh samples at every design."""
    result = snowpac.minimize(
        lambda x, seed: estimate(goal, x[0], seed),
        [0.25],
        bounds=[(0, 6)],
        constraints={"type": "ineq", "fun": lambda x, seed: _f(x[0]) - 0.8 * math.log(1.5) * (x[0] - 1)},
        radius=0.05,
        evaluations=100,
        seed=seed,
        pass_seed=True,
    )
    return float(result.x[0])


def _repeat(repeats: int, name: str) -> dict[str, Any]:
    goal = GOALS[name]
    results = [estimate(goal, 1.0, seed) for seed in range(repeats)]
    values, samples = np.array([r.value for r in results]), np.mean([r.samples for r in results], axis=0)
    optimizations = min(_RUNS, repeats) if name.startswith("mean") else 0
    ends = [_optimum(goal, seed) for seed in range(optimizations)]
    variance = float(np.mean((values - goal.exact) ** 2))
    return {
        "exact": goal.exact,
        "mean": float(values.mean()),
        "target_variance": goal.target,
        "variance": variance,
        "variance_over_target": variance / goal.target,
        "published_variance_over_target": goal.published_variance / goal.target,
        "samples": samples.tolist(),
        "saving": float(PLAIN_SAMPLES / (samples @ COSTS)),
        "saving_at_true_cost": float(PLAIN_SAMPLES / np.mean([r.cost for r in results])),
        "published_saving": goal.published_saving,
        "optimum_rms_distance": float(np.sqrt(np.mean((np.array(ends) - _OPTIMUM) ** 2))) if ends else None,
        "estimates": values,
    }


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    save = saver(out, "mlmc-estimates.png")
    repeats = seeds or REPEATS
    outcomes = watched_map(partial(_repeat, repeats), list(GOALS), workers, progress)
    found = dict(zip(GOALS, outcomes, strict=True))
    titles = dict(zip(GOALS, ("mean", "variance", "σ", "mean + 3σ"), strict=True))
    errors = {
        titles[name]: (row.pop("estimates") - row["exact"]) / row["target_variance"] ** 0.5
        for name, row in found.items()
    }
    record = {"repeats": repeats, "estimators": found}
    rows = tuple(
        (
            titles[name],
            *(f"{row[key]:.2f}" for key in ("variance_over_target", "published_variance_over_target")),
            *(f"{row[key]:.1f}×" for key in ("saving", "saving_at_true_cost")),
            f"about {row['published_saving']}×",
        )
        for name, row in found.items()
    )
    header = ("statistic", "variance / target", "published", "saving", "at true cost", "published")
    mean, spread = (found[name]["optimum_rms_distance"] for name in ("mean", "mean_plus_3_sigma"))
    notes = (
        f"The variance is the mean square error of {repeats:,} estimates. The saving is against "
        f"{PLAIN_SAMPLES:,} runs of the finest model. The source charges a sample one run; the true cost "
        "adds the level below.",
        f"With SNOWPAC, the final x lies {mean:.1e} (mean) and {spread:.1e} (mean + 3σ) from {_OPTIMUM}, as "
        "a root mean square. Published for mean + 3σ, from the mean of plain Monte Carlo runs: 7.5e-04.",
    )
    files = save(record, estimates_figure(errors))
    return Report(record, (Table("Problem 18", header, rows),), notes, files)
