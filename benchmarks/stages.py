"""`auto` with and without some of its stages, at equal time, and what each stage adds.

    python benchmarks/stages.py FARM [--time 60] [--seeds 5] [--cable MWH_PER_M] [--without STAGE ...]

With `--cable` the objective is the energy less the cost of the turbines' spanning tree. Gains are in percent
of the start's objective, on the whole rose. The runs take turns, so that both meet the same machine.
"""

import argparse
from statistics import median

import numpy as np
from custom import tree_m

import windscout
from windscout.farm.arrays import Floats
from windscout.search.population.evolution import Evolution

_all_shares = Evolution._shares


def leave_out(names: list[str]) -> None:
    """Let every search from now on do without these stages."""
    Evolution._shares = lambda evolution, context: {
        stage: share for stage, share in _all_shares(evolution, context).items() if stage.name not in names
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm")
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--cable", type=float, default=0)
    parser.add_argument("--without", nargs="*", default=[], help="stages to leave out in a second run")
    given = parser.parse_args()
    farm = windscout.load(given.farm)

    def cable_mwh(xy: Floats) -> float:
        return given.cable * tree_m(xy)

    def worth_mwh(xy: Floats) -> float:
        return windscout.aep(farm, xy) - cable_mwh(xy)

    schedules = {"with": [], "without": given.without} if given.without else {"with": []}
    gains: dict[str, list[float]] = {name: [] for name in schedules}
    stages: dict[str, list[tuple[float, float]]] = {}
    for seed in range(given.seeds):
        for name, left_out in schedules.items():
            leave_out(left_out)
            cost = cable_mwh if given.cable else None
            result = windscout.optimize(farm, time=given.time, seed=seed, baseline=False, layout_cost=cost)
            record = result.to_dict()
            gains[name].append(
                100 * (worth_mwh(result.xy) / worth_mwh(np.array(record["initial"]["layout"])) - 1)
            )
            print(f"seed {seed}, {name}: {gains[name][-1]:.4f}", flush=True)
            for row in record["stages"] if name == "with" else ():
                stages.setdefault(row["name"], []).append((row["gain_percent"], row["share_percent"]))
    print(f"| {' '.join(given.without)} | median gain, % | least | most |\n|---|---|---|---|")
    for name, values in gains.items():
        print(f"| {name} | {median(values):.4f} | {min(values):.4f} | {max(values):.4f} |")
    print("\n| stage | mean points | mean share of the work, % |\n|---|---|---|")
    for name, rows in stages.items():
        points, share = np.sum(rows, axis=0) / given.seeds
        print(f"| {name} | {points:.4f} | {share:.0f} |")
