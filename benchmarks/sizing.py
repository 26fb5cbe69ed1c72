"""One search over a range of counts, against a separate search for each count; and money against energy.

    python benchmarks/sizing.py FARM [--turbines 6 14] [--time 15] [--seeds 3]

The separate runs take five times as long together. The farm is given made-up onshore prices, and a substation
near the middle of its site. The runs take turns, so that all meet the same machine.
"""

import argparse
from typing import Any

import windscout
from windscout.farm.farm import Farm


def priced(path: str, turbines: Any, objective: str = "lcoe") -> Farm:
    plain = windscout.load(path)
    middle, kw = plain.site.outline.shape.representative_point(), plain.turbines[0].rated_power_w / 1e3
    changes = {
        "objective": objective,
        "layout": {"turbines": turbines, "initial": None},
        "cables": {
            "substations": [[middle.x, middle.y]],
            "types": {"A": {"capacity_mw": 32, "cost_per_m": 100}},
        },
        "costs": {
            "turbine": 1700 * kw,
            "turbine_per_year": 43 * kw,
            "fixed": 5e6,
            "roads": {"cost_per_m": 100},
        },
        "finance": {"discount_rate_percent": 3.7, "years": 25},
    }
    return windscout.load(path, changes=changes)


def search(farm: Farm, seconds: float, seed: int) -> dict[str, Any]:
    return windscout.optimize(farm, time=seconds, seed=seed, baseline=False).to_dict()


def lcoe_of(record: dict[str, Any]) -> float:
    return record["economics"]["lcoe_per_mwh"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm")
    parser.add_argument("--turbines", type=int, nargs=2, default=[6, 14])
    parser.add_argument("--time", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    least, most = given.turbines
    counts = range(least, most + 1)
    print("| seed | one run: turbines, LCOE | best of the separate runs | its worst count, against those |")
    print("|---|---|---|---|")
    for seed in range(given.seeds):
        one = search(priced(given.farm, {"min": least, "max": most}), given.time, seed)
        each = {n: search(priced(given.farm, n), 5 * given.time / len(counts), seed) for n in counts}
        best = min(each.values(), key=lcoe_of)
        lag = max(row["lcoe_per_mwh"] / lcoe_of(each[row["turbines"]]) - 1 for row in one["variants"])
        cells = [f"{record['turbines']}, {lcoe_of(record):.3f}" for record in (one, best)]
        print(f"| {seed} | {' | '.join(cells)} | {lag:+.2%} |", flush=True)
    print(f"\n| {best['turbines']} turbines, for | AEP, MWh | cable, km | LCOE |\n|---|---|---|---|")
    for objective in ("energy", "lcoe"):
        record = search(priced(given.farm, best["turbines"], objective), given.time, 0)
        cable_km = record["cables"]["length_m"] / 1e3
        print(f"| {objective} | {record['aep_mwh']:,.0f} | {cable_km:.1f} | {lcoe_of(record):.3f} |")
