"""The search within limits.

    python benchmarks/limits.py noise poland.yaml [--time 60]
    python benchmarks/limits.py class horns-rev-1.yaml [--time 120]
    python benchmarks/limits.py moves [--turbines 12 80] [--houses 100 1000]

`noise` chooses places and modes together, and beside that curtails the best layout for energy. `class` binds
class B. `moves` runs the same annealing tasks with and without all limits, their exact checks included.
"""

import argparse
import resource
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import windscout
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.legality.start import legal_start
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.moves import warm_up
from windscout.search.core.objective import Objective
from windscout.search.population.annealing_stages import ANNEAL, REHEAT
from windscout.search.population.tasks import Member, Turn
from windscout.wakes.energy import Energy

ROSE = Path(__file__).resolve().parents[1] / "wind_roses" / "westerly.csv"
SOUND_POWER_DBA = 106


def write_modes(turbine: Turbine, folder: Path) -> dict[str, Any]:
    """Make six modes 1 dB apart. Each takes 5% off the rated power, and 1% off the curve below it."""
    modes = {}
    for db in range(1, 7):
        power_w = np.minimum((1 - 0.01 * db) * turbine.power_w, (1 - 0.05 * db) * turbine.rated_power_w)
        thrust = turbine.thrust_coefficient * power_w / np.maximum(turbine.power_w, 1)
        table, file = np.column_stack([turbine.speed_ms, power_w / 1e3, thrust]), folder / f"nm{db}.csv"
        np.savetxt(file, table, "%.6g", ",", header="wind_speed,power_kw,thrust_coefficient", comments="")
        modes[f"NM{db}"] = {"file": str(file), "sound_power": SOUND_POWER_DBA - db}
    return modes


def describe(name: str, result: windscout.Result) -> None:
    record = result.to_dict()
    loudest = max(house["noise_night_dba"] for house in record["houses"])
    modes = " ".join(row["mode_night"] for row in record["layout"])
    cells = f"{result.aep_mwh:,.0f} | {record['energy']['mode_loss_mwh']:,.0f} | {loudest:.2f} | {modes}"
    print(f"| {name} | {cells} | {'yes' if result.legal else 'no'} |", flush=True)


def compare_noise(file: Path, seconds: float, seed: int, folder: Path) -> None:
    free = windscout.load(file, changes={"layout": {"turbines": 8}})
    changes: dict[str, Any] = {
        "layout": {"turbines": 8},
        "turbine": {"sound_power": SOUND_POWER_DBA, "modes": write_modes(free.catalogue.main, folder)},
        "site": {"houses": "../sites/poland/housholds.shp"},
        "limits": {"noise": {"night": 40, "margin": 2}},
    }
    print(
        "| | AEP, MWh | lost to modes | loudest house, dB(A) | modes by night | legal |\n" + "|---" * 6 + "|"
    )
    describe("together", windscout.optimize(windscout.load(file, changes=changes), time=seconds, seed=seed))
    best = windscout.optimize(free, time=seconds, seed=seed)
    print(f"| for energy | {best.aep_mwh:,.0f} | | | | |")
    changes["layout"] |= {"initial": best.xy.tolist(), "pinned": list(free.names)}
    describe("for energy, then curtailed", windscout.optimize(windscout.load(file, changes=changes)))


def bind_class(file: Path, seconds: float, seed: int) -> None:
    changes = {"turbine": {"class": "B"}, "limits": {"turbulence": {"ambient": 0.10}}}
    record = windscout.optimize(windscout.load(file, changes=changes), time=seconds, seed=seed).to_dict()
    needed = max(row["required_iref"] for row in record["layout"])
    print(f"gain {record['gain_percent']:.3f}%, legal: {record['legal']}, greatest I_ref needed {needed:.4f}")


def square_farm(turbines: int, houses: int, folder: Path) -> Farm:
    """Return a square with 6 D per turbine. Houses stand 600 to 2,000 m outside it, and bring all limits."""
    side_m, rng = 6 * 125.88 * (turbines**0.5 - 1), np.random.default_rng(0)
    site: dict[str, Any] = {"boundary": [[0, 0], [side_m, 0], [side_m, side_m], [0, side_m]], "spacing": "3D"}
    keys = {
        "turbine": "nrel_5MW",
        "wind": {"file": str(ROSE)},
        "site": site,
        "layout": {"turbines": turbines},
    }
    if not houses:
        return windscout.load(keys)
    places_m = rng.uniform(-2000, side_m + 2000, (100 * houses, 2))
    outside_m = np.linalg.norm(places_m - places_m.clip(0, side_m), axis=1)
    site["houses"] = places_m[(outside_m > 600) & (outside_m < 2000)][:houses].tolist()
    modes = write_modes(square_farm(turbines, 0, folder).catalogue.main, folder)
    keys["turbine"] = {"file": "nrel_5MW", "class": "A", "sound_power": SOUND_POWER_DBA, "modes": modes}
    keys["limits"] = {
        "noise": {"day": 50, "night": 40},
        "flicker": {"hours_per_year": 30, "minutes_per_day": 30, "latitude": 52},
        "turbulence": {"ambient": 0.11},
    }
    return windscout.load(keys)


class Mover:
    """Runs a farm's annealing tasks as a search of some 20 seconds plans them, and counts their moves."""

    def __init__(self, farm: Farm) -> None:
        began = time.process_time()
        self.context = SearchContext.of(Objective.of(Energy.fastest(farm), legal_start(farm), True))
        warm_up(self.context)
        self.setup_s, self.moves, self.seconds = time.process_time() - began, 0, 0.0
        self.member = Member(0, "start", self.context.objective.start_m, np.inf)

    def run(self, seed: int) -> None:
        for stage in (ANNEAL, REHEAT):
            rng, began = np.random.default_rng(seed), time.process_time()
            task = stage.plan(self.context, Turn(self.member, self.member, 100, 20.0), rng).parameters
            found = stage.run(self.context, task, rng)
            if found and found.score < self.member.score:
                self.member.xy_m, self.member.score = found.xy_m, found.score
            if seed:  # the first round loads the kernels
                self.seconds += time.process_time() - began
                self.moves += task.sweeps * len(task.start_m)


def count_moves(turbines: list[int], houses: list[int], folder: Path) -> None:
    print("| turbines | houses | moves a second | of those without | set-up, s | peak, MB | legal |")
    print("|---" * 7 + "|")
    for count in houses:
        for n in turbines:
            plain, limited = (Mover(square_farm(n, each, folder)) for each in (0, count))
            for seed in range(3):
                plain.run(seed)
                limited.run(seed)
            rate, peak_mb = (
                limited.moves / limited.seconds,
                resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
            )
            is_legal = not limited.context.objective.is_score_of_breach(limited.member.score)
            cells = f"{rate:,.0f} | {rate * plain.seconds / plain.moves:.2f} | {limited.setup_s:.1f}"
            print(f"| {n} | {count:,} | {cells} | {peak_mb / 1024:,.0f} | {is_legal} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=["noise", "class", "moves"])
    parser.add_argument("farm", type=Path, nargs="?")
    parser.add_argument("--time", type=float)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--turbines", type=int, nargs="+", default=[12, 80])
    parser.add_argument("--houses", type=int, nargs="+", default=[100, 1000])
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if given.case == "noise":
            compare_noise(given.farm, given.time or 60, given.seed, Path(scratch))
        elif given.case == "class":
            bind_class(given.farm, given.time or 120, given.seed)
        else:
            count_moves(given.turbines, given.houses, Path(scratch))
