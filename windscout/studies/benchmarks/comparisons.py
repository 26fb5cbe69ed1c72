"""The two comparisons of solvers, of 2024 and of 2023: what they run, their records and their curves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from windscout.report.charts.curves import Curve
from windscout.studies.benchmarks import solvers
from windscout.studies.benchmarks.descents import gap_by_cost
from windscout.studies.benchmarks.problems import PROBLEMS, PROBLEMS_2023, Problem
from windscout.studies.benchmarks.profiles import data_profile, first_alpha
from windscout.studies.benchmarks.solvers import TITLES
from windscout.studies.benchmarks.trial import Trace

Runs = dict[Problem, list[Trace]]  # a trace per seed


@dataclass(frozen=True)
class Comparison:
    problems: tuple[Problem, ...]
    solvers: tuple[str, ...]
    steps: int
    tolerances: tuple[float, ...]
    tabled_alphas: tuple[int, ...]
    drawn: tuple[str, ...]  # the labels of the problems whose descents are shown
    counts_calls: bool = False  # α is in high-fidelity calls, not in steps

    def jobs(self, seeds: int) -> dict[tuple[str, Problem], list[Callable[[], Trace]]]:
        """Return each solver's runs on each problem. The slow one has one seed, except where it is drawn."""
        return {
            (solver, problem): [
                partial(solvers.solve, solver, problem, seed, self.steps)
                for seed in range(seeds if solver != "bayesian" or problem.label in self.drawn else 1)
            ]
            for solver in filter(solvers.is_installed, self.solvers)
            for problem in self.problems
        }

    def record(self, solved: Mapping[str, Runs]) -> dict[str, Any]:
        return {name: self._method_record(runs) for name, runs in solved.items()}

    def profiles(self, solved: Mapping[str, Runs]) -> dict[str, dict[str, Curve]]:
        # To beyond the longest run, at d = 2.
        alphas = np.geomspace(0.1, self.steps / 2.5, 400) * self._per_step(self.problems[0])
        return {
            f"Within {eps:g} of the minimum": {
                TITLES[name]: Curve(alphas, 100 * data_profile(self._first_alphas(runs, eps), alphas))
                for name, runs in solved.items()
            }
            for eps in self.tolerances
        }

    def descents(self, solved: Mapping[str, Runs]) -> dict[str, dict[str, Curve]]:
        return {
            problem.label: {
                TITLES[name]: gap_by_cost(runs[problem], log=True, band=False)
                for name, runs in solved.items()
            }
            for problem in self.problems
            if problem.label in self.drawn
        }

    def _per_step(self, problem: Problem) -> int:
        return problem.samples if self.counts_calls else 1

    def _first_alphas(self, runs: Runs, tolerance: float) -> list[float]:
        return [
            first_alpha(problem, trace, tolerance) * self._per_step(problem)
            for problem, traces in _common_seeds(runs).items()
            for trace in traces
        ]

    def _method_record(self, runs: Runs) -> dict[str, Any]:
        """Summarize one solver's runs. A gap of None is an answer that is not feasible."""
        counted, alphas = _common_seeds(runs), np.array(self.tabled_alphas)
        ends = np.array([[trace.gap[-1] for trace in traces] for traces in counted.values()])
        steps = [trace.cost[-1] / problem.samples for problem, traces in counted.items() for trace in traces]
        shares = {eps: data_profile(self._first_alphas(runs, eps), alphas) for eps in self.tolerances}
        return {
            "runs": ends.size,
            "ended_within": {f"{eps:g}": int((ends <= eps).sum()) for eps in self.tolerances},
            "first_seed_within": {f"{eps:g}": int((ends[:, 0] <= eps).sum()) for eps in self.tolerances},
            "infeasible": int(np.isinf(ends).sum()),
            "median_steps": float(np.median(steps)),
            "profile": {"alpha": list(self.tabled_alphas)}
            | {f"{eps:g}": row.tolist() for eps, row in shares.items()},
            "gaps": {
                problem.label: [float(t.gap[-1]) if np.isfinite(t.gap[-1]) else None for t in traces]
                for problem, traces in runs.items()
            },
        }


def _common_seeds(runs: Runs) -> Runs:
    """Return the runs of the seeds that every problem has, so that all problems weigh the same."""
    seeds = min(map(len, runs.values()))
    return {problem: traces[:seeds] for problem, traces in runs.items()}


OF_2024 = Comparison(
    PROBLEMS,
    (
        *("scout", "mf-scout", "scout-published", "mf-scout-published"),
        *("snowpac", "slsqp", "cobyla", "cma-es", "bayesian"),
    ),
    steps=1000,
    tolerances=(0.1, 0.01),
    tabled_alphas=(1, 10, 30, 100, 300),
    drawn=("Hartmann, d = 3", "Rosenbrock, d = 16"),
)
OF_2023 = Comparison(
    PROBLEMS_2023,
    ("scout", "mf-scout", "scout-2023", "mf-scout-2023", "cobyla", "bayesian"),
    steps=500,
    tolerances=(0.1,),
    tabled_alphas=(30, 100, 300, 1000, 3000, 10_000),
    drawn=("x₁ + x₂ ≥ 1, d = 8",),
    counts_calls=True,
)
