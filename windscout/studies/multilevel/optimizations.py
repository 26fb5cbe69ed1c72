"""SNOWPAC on multilevel estimates: where its runs end with each way of sampling."""

from typing import Any, NamedTuple

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import mlmc, snowpac
from windscout.progress import Listener
from windscout.studies.multilevel.problems import MEAN, PROBLEMS
from windscout.studies.multilevel.sampling import PLAIN_SAMPLES, SAMPLINGS, TRUST_REGION
from windscout.studies.parallel import watched_map
from windscout.studies.report import Table

_ARRIVED = 0.2  # a run that ends further from the optimum has found another minimum, or none
NOTES = (
    "The statistic is mean + 3σ, unless the mean is named. Distances are root mean squares of the final x, "
    f"over the runs that end within {_ARRIVED} of the optimum x*: from the mean of the plain runs, and from "
    "x*. Those published are from the plain runs, but from x* for plain sampling and at equal cost.",
    "The published radius of 0.05 is taken in the units of x. The row 'by range' takes it as a share of "
    "the bounds.",
)


class Row(NamedTuple):
    problem: str
    sampling: str
    published: float | None = None  # the distance from the plain runs' mean, or from the optimum
    settings: str = "published"  # of SNOWPAC; or "by range", or "ours"
    equal_cost: bool = False  # spend what plain sampling costs, rather than match its variance
    runs: int = 10

    @property
    def key(self) -> str:
        key = f"{self.problem}/{self.sampling}/{self.settings}"
        return f"{key}/equal_cost" if self.equal_cost else key


ROWS = (
    Row("problem_18_mean", "plain"),
    Row("problem_18_mean", "lift"),
    Row("problem_18", "plain"),
    Row("problem_18", "for_mean", 4.3e-3),
    Row("problem_18", "pearson", 5.5e-4),
    Row("problem_18", "lift", 7.5e-4),
    Row("constraint_mean", "plain"),
    Row("constraint_mean", "lift"),
    Row("constraint", "plain"),
    Row("constraint", "for_mean"),
    Row("constraint", "lift"),
    Row("constraint", "lift", settings="ours"),
    Row("rosenbrock", "plain", 2.01e-3, runs=25),
    Row("rosenbrock", "for_mean", 1.31e-3, runs=25),
    Row("rosenbrock", "pearson", 1.22e-3, runs=25),
    Row("rosenbrock", "lift", 1.19e-3, runs=25),
    Row("rosenbrock", "bootstrap", 0.97e-3),
    Row("rosenbrock", "lift", 1.08e-3, equal_cost=True, runs=25),
    Row("rosenbrock", "plain", settings="by range"),
    Row("rosenbrock", "lift", settings="ours"),
)


def solve(job: tuple[Row, int]) -> dict[str, Any]:
    """Run SNOWPAC once, with fresh samples at every design."""
    row, seed = job
    problem, costs = PROBLEMS[row.problem], []
    target = problem.targets[0 if problem.statistic == MEAN or row.sampling == "for_mean" else 1]
    allocation = {"budget": PLAIN_SAMPLES} if row.equal_cost else {"target_variance": target}

    def estimate(x: Floats, seed: int) -> mlmc.Result:
        levels = problem.levels(x)
        found = levels.estimate(row.sampling, problem.statistic, seed, pilot=problem.pilot, **allocation)
        costs.append(found.cost)
        return found

    def objective(x: Floats, seed: int) -> Any:
        return estimate(x, seed) if problem.exact is None else problem.exact(x)

    def room(x: Floats, seed: int) -> Any:
        if problem.room is not None:
            return problem.room(x)
        found = estimate(x, seed)
        return snowpac.Estimate(objective(x, seed) - found.value, found.error)

    if row.settings == "ours":
        options = snowpac.Options(evaluations=problem.evaluations)
    else:
        options = snowpac.Options.paper(evaluations=problem.evaluations, radius=0.05, **TRUST_REGION)
    result = snowpac.minimize(
        objective,
        problem.start,
        bounds=problem.bounds,
        constraints={"type": "ineq", "fun": room},
        scale=1 if row.settings == "published" else None,
        seed=seed,
        pass_seed=True,
        options=options,
    )
    return {"x": result.x, "error": result.error, "radius": result.radius, "cost": np.mean(costs)}


def run_all(seeds: int, workers: int, progress: Listener) -> dict[str, Any]:
    """Return a summary of each row's runs, by the row's key."""
    jobs = [(row, seed) for row in ROWS for seed in range(min(seeds, row.runs))]
    ends = iter(watched_map(solve, jobs, workers, progress, "Optimizing"))
    return summarise({row: [next(ends) for _ in range(min(seeds, row.runs))] for row in ROWS})


def summarise(ends: dict[Row, list[dict[str, Any]]]) -> dict[str, Any]:
    arrived = {row.key: _arrivals(row, runs) for row, runs in ends.items()}
    summaries = {}
    for row, runs in ends.items():
        x, plain = arrived[row.key], arrived[Row(row.problem, "plain").key]
        summaries[row.key] = {
            "x": [end["x"].tolist() for end in runs],
            "arrived": len(x),
            "from_optimum": _distance(x, np.array([PROBLEMS[row.problem].optimum])),
            "from_plain": _distance(x, plain),
            "published": row.published,
            "saving_at_true_cost": float(PLAIN_SAMPLES / np.mean([end["cost"] for end in runs])),
            **{f"median_{key}": float(np.median([end[key] for end in runs])) for key in ("error", "radius")},
        }
    return summaries


def _arrivals(row: Row, runs: list[dict[str, Any]]) -> Floats:
    x = np.array([end["x"] for end in runs])
    return x[np.linalg.norm(x - PROBLEMS[row.problem].optimum, axis=1) <= _ARRIVED]


def _distance(x: Floats, others: Floats) -> float | None:
    """Return the root mean square distance of points from the mean of others, or None without either."""
    if not len(x) or not len(others):
        return None
    return float(np.sqrt(((x - others.mean(axis=0)) ** 2).sum(axis=1).mean()))


def table(summaries: dict[str, Any]) -> Table:
    def cells(row: Row) -> tuple[str, ...]:
        found = summaries[row.key]
        distances = found["from_plain"], found["from_optimum"], row.published
        return (
            PROBLEMS[row.problem].title,
            SAMPLINGS[row.sampling] + (", equal cost" if row.equal_cost else ""),
            row.settings,
            f"{found['arrived']} of {len(found['x'])}",
            *("" if distance is None else f"{distance:.1e}" for distance in distances),
            f"{found['saving_at_true_cost']:.1f}×",
        )

    header = "problem", "sampling", "settings", "near x*", "from plain", "from x*", "published", "saving"
    return Table("Where SNOWPAC ends", header, tuple(map(cells, ROWS)))
