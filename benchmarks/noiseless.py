"""SCOUT-Nd beside CMA-ES with restarts, on the 24 noiseless BBOB functions.

    pip install cma coco-experiment
    python benchmarks/noiseless.py [--instances 1-3] [--solvers scout cma]

Each run has 1,000 d evaluations, the bounds ±5 and a uniform start in ±4. A target is a gap to the minimum,
26 of them from 100 to 0.001. It is reached if the solver's answer lies within it.
"""

import argparse
from collections.abc import Callable

import cocoex
import numpy as np

from windscout.optim import scout

TARGETS = np.logspace(2, -3, 26)
EVALUATIONS_PER_VARIABLE = 1000
GROUPS = {
    "separable": range(1, 6),
    "moderate": range(6, 10),
    "ill-conditioned": range(10, 15),
    "multimodal": range(15, 20),
    "weak structure": range(20, 25),
    "all": range(1, 25),
}
Function = Callable[[np.ndarray], float]


def run_scout(f: Function, start: np.ndarray, budget: int, seed: int) -> float:
    return f(scout.minimize(f, start, bounds=[(-5, 5)], maxfev=budget, seed=seed).x)


def run_cma(f: Function, start: np.ndarray, budget: int, seed: int) -> float:
    """Return the best value of IPOP-CMA-ES, which restarts from uniform points with σ = 2, as is usual."""
    import cma

    rng, values = np.random.default_rng(seed), []
    samples = 4 + int(3 * np.log(start.size))
    while len(values) < budget:
        options = {"bounds": [-5, 5], "popsize": samples, "seed": int(rng.integers(1, 2**31)), "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(start, 2.0, options)
        while not strategy.stop() and len(values) < budget:
            points = strategy.ask()
            values += map(f, points)
            strategy.tell(points, values[-samples:])
        start, samples = rng.uniform(-4, 4, start.size), 2 * samples
    return min(values[:budget])


SOLVERS = {"scout": run_scout, "cma": run_cma}


def count_targets(solver: str, function: int, d: int, instance: int) -> int:
    problem = cocoex.BareProblem("bbob", function, d, instance)
    start = np.random.default_rng([function, d, instance]).uniform(-4, 4, d)
    value = SOLVERS[solver](problem, start, EVALUATIONS_PER_VARIABLE * d, 100 * instance + function)
    return int((value - problem.best_value() <= TARGETS).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", default="1-3", help="first-last")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    given = parser.parse_args()
    first, last = map(int, given.instances.split("-"))
    instances = range(first, last + 1)
    for solver in given.solvers:
        for d in (5, 10):
            counts = {f: sum(count_targets(solver, f, d, i) for i in instances) for f in GROUPS["all"]}
            per_function = len(instances) * len(TARGETS)
            shares = (
                f"{name} {np.mean([counts[f] for f in group]) / per_function:.1%}"
                for name, group in GROUPS.items()
            )
            print(f"{solver}, d = {d}: {sum(counts.values())} targets;", ", ".join(shares), flush=True)
            print("  per function:", *counts.values(), flush=True)


if __name__ == "__main__":
    main()
