"""Searches for a regular layout at equal time, beside the initial layout and random lattices.

    python benchmarks/lattices.py FARM [--time 60] [--random 2000]

The farm needs an initial layout and no pattern. Every row is scored by `windscout.aep`. A random lattice has
a random shape and offset, is shrink until it holds the turbines, and takes its outer points by preference.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.stats import qmc

import windscout
from windscout.api.workers.executors import usable_cores
from windscout.farm.farm import Farm
from windscout.farm.pattern import Pattern, Span
from windscout.search.annealing.context import SearchContext
from windscout.search.core.objective import Objective
from windscout.search.patterns.builder import builder_of
from windscout.search.patterns.lattice_dogs import ShapeLoss
from windscout.wakes.energy import Energy

_PATTERN_SHARE = 0.75  # of a run; the rest goes to the free layout


def best_random_mwh(farm: Farm, count: int) -> float:
    builder, rng, layouts = builder_of(farm), np.random.default_rng(1), []
    while len(layouts) < count:
        lattices = builder.shapes.random(rng, 100, 1)
        for q in lattices[builder.shrink(lattices) >= builder.shapes.count]:
            if layout := builder.on_points(q, builder.some_points(q, rng)):
                layouts.append(layout.xy_m)
    return float(np.max(windscout.aep(farm, layouts[:count])))


def by_sobol_mwh(farm: Farm, seconds: float) -> float:
    """Plain Sobol search over α-DOGS's box, with its inner solve. The farm's model judges every shape."""
    context = SearchContext.of(Objective(Energy.fastest(farm), builder_of(farm).first.xy_m))
    until = time.monotonic() + seconds

    def search(seed: int) -> np.ndarray:
        loss, sobol = ShapeLoss(context, np.random.default_rng(seed)), qmc.Sobol(4, rng=seed)
        best = np.inf, context.objective.start_m
        while time.monotonic() < until:
            for x in loss.box[:, 0] + sobol.random(8) * np.ptp(loss.box, axis=1):
                if layout := loss.layout(x)[0]:
                    best = min(best, (context.score(layout.xy_m), layout.xy_m), key=lambda each: each[0])
        return best[1]

    with ThreadPoolExecutor(usable_cores()) as pool:
        return float(np.max(windscout.aep(farm, list(pool.map(search, range(usable_cores()))))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm")
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--random", type=int, default=2000)
    given = parser.parse_args()
    free = windscout.load(given.farm)
    grid, rows = (free.with_placement(pattern=Pattern(kind, *[Span()] * 4)) for kind in ("grid", "rows"))
    initial_mwh = windscout.aep(free, free.initial.xy_m)

    def searched_mwh(farm: Farm, method: str) -> float:
        return windscout.aep(farm, windscout.optimize(farm, method=method, time=given.time).xy)

    print("| layout | AEP, MWh | gain, % |\n|---|---|---|")
    for name, find in {
        "initial": lambda: initial_mwh,
        "grid, `auto`": lambda: searched_mwh(grid, "auto"),
        "grid, `alpha-dogs`": lambda: searched_mwh(grid, "alpha-dogs"),
        "grid, Sobol search": lambda: by_sobol_mwh(grid, _PATTERN_SHARE * given.time),
        "rows, `auto`": lambda: searched_mwh(rows, "auto"),
        f"best of {given.random:,} random lattices": lambda: best_random_mwh(grid, given.random),
    }.items():
        mwh = find()
        print(f"| {name} | {mwh:,.0f} | {100 * (mwh / initial_mwh - 1):+.3f} |", flush=True)
