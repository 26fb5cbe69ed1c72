"""Multilevel Monte Carlo in Menhorn (2024), chapters 13 and 19: Problem 18's estimates, and optimization."""

import math
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windscout.optim import mlmc
from windscout.progress import Listener
from windscout.report.charts.benchmark_figures import estimates_figure
from windscout.studies.multilevel import optimizations
from windscout.studies.multilevel.problems import (
    COSTS,
    CUBE_TARGETS,
    MEAN,
    MEAN_PLUS_3_SIGMA,
    PUBLISHED_PILOT,
    levels_of_18,
)
from windscout.studies.multilevel.sampling import PLAIN_SAMPLES
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, Table, saver

REPEATS = 1000
_SIGMA = math.sqrt(0.5**6 / 7)  # of θ³


class Goal(NamedTuple):
    statistic: dict[str, Any]
    exact: float
    target: float
    pilot: tuple[int, ...]  # the smallest that shows the moments which the statistic needs
    published_variance: float
    published_saving: float


_SMALL_PILOT, _LARGE_PILOT = (1000, 100, 20, 10), (25_000, 2500, 300, 80)
GOALS = {
    "mean": Goal(MEAN, 1, CUBE_TARGETS[0], _SMALL_PILOT, 2.1821e-6, 20),
    "variance": Goal({"statistic": "variance"}, _SIGMA**2, 1.3823e-8, _LARGE_PILOT, 2.0144e-8, 5),
    "std": Goal({"statistic": "std"}, _SIGMA, 1.5493e-6, _LARGE_PILOT, 2.0572e-6, 5),
    "mean_plus_3_sigma": Goal(
        MEAN_PLUS_3_SIGMA, 1 + 3 * _SIGMA, CUBE_TARGETS[1], (20_000, 2000, 250, 65), 1.5708e-5, 5
    ),
}
_TITLES = dict(zip(GOALS, ("mean", "variance", "σ", "mean + 3σ"), strict=True))


class Way(NamedTuple):
    title: str
    sampling: str
    pilot: tuple[int, ...]
    published_variances: tuple[float, ...]  # for each goal, from Tables 13.1 to 13.5


_FOR_MEAN = (2.1821e-6, 7.6308e-8, 7.8906e-6, 7.7175e-5)
_FOR_ITSELF = tuple(goal.published_variance for goal in GOALS.values())
_WAYS = {
    "plain": Way("plain sampling", "plain", (), (2.1271e-6, 1.3112e-8, 1.6967e-6, 1.7739e-5)),
    "for_itself": Way("for itself, published pilot", "lift", PUBLISHED_PILOT, _FOR_ITSELF),
    "for_mean": Way("for the mean, published pilot", "for_mean", PUBLISHED_PILOT, _FOR_MEAN),
    "for_mean_our_pilot": Way("for the mean, our pilot", "for_mean", _SMALL_PILOT, _FOR_MEAN),
}


def estimate(goal: Goal, x: float, seed: int, sampling: str = "lift") -> mlmc.Result:
    target = GOALS["mean"].target if sampling == "for_mean" else goal.target
    levels = levels_of_18(np.array([x]))
    return levels.estimate(sampling, goal.statistic, seed, target_variance=target, pilot=goal.pilot)


def _compare(repeats: int, index: int, goal: Goal, way: Way) -> dict[str, float]:
    results = [estimate(goal._replace(pilot=way.pilot), 1.0, seed, way.sampling) for seed in range(repeats)]
    return {
        "variance_over_target": float(np.mean([(r.value - goal.exact) ** 2 for r in results]) / goal.target),
        "published_variance_over_target": way.published_variances[index] / goal.target,
        "saving_at_true_cost": float(PLAIN_SAMPLES / np.mean([r.cost for r in results])),
    }


def _repeat(repeats: int, name: str) -> dict[str, Any]:
    goal = GOALS[name]
    results = [estimate(goal, 1.0, seed) for seed in range(repeats)]
    values, samples = np.array([r.value for r in results]), np.mean([r.samples for r in results], axis=0)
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
        "optimum_rms_distance": None,
        "samplings": {
            key: _compare(repeats, list(GOALS).index(name), goal, way) for key, way in _WAYS.items()
        },
        "estimates": values,
    }


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    save = saver(out, "mlmc-estimates.png")
    repeats = seeds or REPEATS
    outcomes = watched_map(partial(_repeat, repeats), list(GOALS), workers, progress)
    found = dict(zip(GOALS, outcomes, strict=True))
    errors = {
        _TITLES[name]: (row.pop("estimates") - row["exact"]) / row["target_variance"] ** 0.5
        for name, row in found.items()
    }
    runs = optimizations.run_all(repeats, workers, progress)
    for name, problem in (("mean", "problem_18_mean"), ("mean_plus_3_sigma", "problem_18")):
        found[name]["optimum_rms_distance"] = runs[f"{problem}/lift/published"]["from_optimum"]
    record = {"repeats": repeats, "estimators": found, "optimizations": runs}
    notes = (
        f"The variance is the mean square error of {repeats:,} estimates. The saving is against "
        f"{PLAIN_SAMPLES:,} runs of the finest model. The source charges a sample one run; the true cost "
        "adds the level below.",
        *optimizations.NOTES,
    )
    tables = _savings_table(found), _samplings_table(found), optimizations.table(runs)
    return Report(record, tables, notes, save(record, estimates_figure(errors)))


def _savings_table(found: dict[str, Any]) -> Table:
    rows = tuple(
        (
            _TITLES[name],
            *(f"{row[key]:.2f}" for key in ("variance_over_target", "published_variance_over_target")),
            *(f"{row[key]:.1f}×" for key in ("saving", "saving_at_true_cost")),
            f"about {row['published_saving']}×",
        )
        for name, row in found.items()
    )
    header = ("statistic", "variance / target", "published", "saving", "at true cost", "published")
    return Table("Problem 18, with our pilots", header, rows)


def _samplings_table(found: dict[str, Any]) -> Table:
    cell = "{variance_over_target:.2f} ({published_variance_over_target:.2f}), {saving_at_true_cost:.1f}×"
    rows = tuple(
        (way.title, *(cell.format(**row["samplings"][key]) for row in found.values()))
        for key, way in _WAYS.items()
    )
    title = "Problem 18: variance / target (published), and the saving at true cost"
    return Table(title, ("allocation", *_TITLES.values()), rows)
