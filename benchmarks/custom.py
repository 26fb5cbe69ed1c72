"""A user's own objective: a cable's cost against a plain random search, and a simulator with few calls.

python benchmarks/custom.py cable [--seeds 3] [--seconds 20]   (timed: use a quiet machine)
python benchmarks/custom.py simulator [--seeds 3] [--calls 300]
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

import windscout
from windscout.farm.arrays import Floats

FARMS = Path(__file__).resolve().parents[1] / "farms"
SPACING_M = 2 * 125.88
EVALUATIONS = 6000  # of each search under the simulator


def tree_m(xy: Floats) -> float:
    return minimum_spanning_tree(squareform(pdist(xy))).sum()


def search_at_random(
    worth: Callable[[Floats], float],
    is_allowed: Callable[[Floats], bool],
    xy: Floats,
    side_m: float,
    seconds: float,
    seed: int,
) -> Floats:
    """Move one turbine at a time, by steps of mixed lengths, and keep what gains."""
    rng, best, until = np.random.default_rng(seed), worth(xy), time.monotonic() + seconds
    while time.monotonic() < until:
        moved = xy.copy()
        moved[rng.integers(len(xy))] += rng.choice([30, 150, 700]) * rng.standard_normal(2)
        moved = moved.clip(0, side_m)
        if pdist(moved).min() >= SPACING_M and is_allowed(moved) and (value := worth(moved)) > best:
            xy, best = moved, value
    return xy


def measure_cable(seeds: int, seconds: float, mwh_per_m: float, rival: bool) -> None:
    """The constraint keeps turbines 600 m from a house; the start meets it, as the rival needs."""
    farm = windscout.load(FARMS / "twenty-four.yaml")
    start = np.array([(x, y) for y in range(500, 8000, 1400) for x in range(1900, 7000, 1400)], float)

    def cable_mwh(xy: Floats) -> float:
        return mwh_per_m * tree_m(xy)

    def clearance_m(xy: Floats) -> Floats:
        return np.linalg.norm(xy - [4000, 4000], axis=1) - 600

    def worth_mwh(xy: Floats) -> float:
        return windscout.aep(farm, xy) - cable_mwh(xy)

    print(f"start: {worth_mwh(start):,.0f} MWh")
    for seed in range(seeds):
        ours = windscout.optimize(
            farm, layout_cost=cable_mwh, constraints=[clearance_m], time=seconds, seed=seed
        )
        is_met = ours.legal and clearance_m(ours.xy).min() >= 0
        line = f"seed {seed}: windscout in {seconds:g} s {worth_mwh(ours.xy):,.0f} (legal and met: {is_met})"
        if rival:
            xy = search_at_random(
                worth_mwh, lambda xy: clearance_m(xy).min() >= 0, start, 8000, 4 * seconds, seed
            )
            line += f", random search in {4 * seconds:g} s {worth_mwh(xy):,.0f}"
        print(line, flush=True)


def draw_field(seed: int) -> Callable[[Floats], Floats]:
    """Return a sum of six waves, 1.5 to 5 km long, whose deviation is 3% of a turbine's energy."""
    rng = np.random.default_rng(seed)
    angle, phase = rng.uniform(0, 2 * np.pi, (2, 6))
    waves = 2 * np.pi / rng.uniform(1500, 5000, 6) * np.array([np.cos(angle), np.sin(angle)])
    return lambda xy: 450 / np.sqrt(3) * np.sin(xy @ waves + phase).sum(axis=1)


def measure_simulator(seeds: int, calls: int) -> None:
    """The share is (with the simulator − blind) / (knowing the field − blind), all by the simulator."""
    farm = windscout.load(FARMS / "eight.yaml")
    for seed in range(seeds):
        field_mwh, flags = draw_field(seed), {"evaluations": EVALUATIONS, "seed": seed, "baseline": False}

        def simulate(xy: Floats, field_mwh: Callable[[Floats], Floats] = field_mwh) -> float:
            return windscout.aep(farm, xy) + field_mwh(xy).sum()

        blind, knowing, ours = (
            simulate(windscout.optimize(farm, **flags, **functions).xy)
            for functions in (
                {},
                {"place_cost": lambda xy, field_mwh=field_mwh: -field_mwh(xy)},
                {"simulator": simulate, "simulator_calls": calls},
            )
        )
        share = (ours - blind) / (knowing - blind)
        print(
            f"seed {seed}: blind {blind:,.0f}, knowing {knowing:,.0f}, {calls} calls {ours:,.0f}: {share:.0%}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=["cable", "simulator"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--mwh-per-m", type=float, default=0.5)
    parser.add_argument("--no-rival", action="store_true")
    parser.add_argument("--calls", type=int, default=300)
    given = parser.parse_args()
    if given.case == "cable":
        measure_cable(given.seeds, given.seconds, given.mwh_per_m, not given.no_rival)
    else:
        measure_simulator(given.seeds, given.calls)
