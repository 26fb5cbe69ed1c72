"""What a command takes beyond its search: start-up, FLORIS's check, other assumptions, report and figures.

    python benchmarks/whole_command.py [CASE ...] [--time 5] [--phases]

The farms are squares with 7 D per turbine, on a full Weibull rose, from the default grid. `--time` shortens
every search. Run it twice, since the first run may compile. It reads /proc, so it needs Linux.
"""

import argparse
import itertools
import json
import os
import re
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import floris
import numpy as np
import yaml

from windscout.farm.arrays import Floats

ROSE = Path(__file__).resolve().parents[1] / "wind_roses" / "westerly.csv"
DIAMETERS_M = {"nrel_5MW": 125.88, "iea_15MW": 242.24}


@dataclass(frozen=True)
class Case:
    turbines: int
    turbine: str
    model: str
    search_s: float  # 0 evaluates the default grid


CASES = {
    "turboparkgauss": Case(70, "iea_15MW", "turboparkgauss", 60),
    "cc": Case(70, "iea_15MW", "cc", 60),
    "turbopark": Case(70, "iea_15MW", "turbopark", 60),  # which is not compiled
    "1000": Case(1000, "nrel_5MW", "gch", 300),
    "3000": Case(3000, "nrel_5MW", "gch", 0),
}


def write_turbopark(folder: Path) -> str:
    """Write FLORIS's defaults with its older TurbOPark, which has no name in a farm file."""
    inputs = floris.FlorisModel.get_defaults()
    wake = inputs["wake"]
    wake["model_strings"]["velocity_model"] = "turbopark"
    wake.update({key: False for key in wake if key.startswith("enable_")})
    (folder / "turbopark.yaml").write_text(yaml.safe_dump(inputs))
    return "turbopark.yaml"


def write_farm(case: Case, folder: Path) -> None:
    side_m = 7 * DIAMETERS_M[case.turbine] * (case.turbines**0.5 - 1)
    farm = {
        "turbine": case.turbine,
        "wind": {"file": str(ROSE)},
        "site": {"boundary": [[0, 0], [side_m, 0], [side_m, side_m], [0, side_m]], "spacing": "3D"},
        "layout": {"turbines": case.turbines},
        "wake": {"model": write_turbopark(folder) if case.model == "turbopark" else case.model},
    }
    (folder / "farm.yaml").write_text(json.dumps(farm))


def read_clocks(process: subprocess.Popen[str]) -> Floats:
    """Return the seconds on the wall, and those that a process has used on all cores."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return np.array([time.monotonic(), sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")])


def time_phases(process: subprocess.Popen[str]) -> dict[str, Floats]:
    """Return both clocks' seconds in each phase that a command announces, until it ends."""
    assert process.stderr
    seconds, phase, before = defaultdict[str, Floats](lambda: np.zeros(2)), "Starting", read_clocks(process)
    for line in itertools.chain(process.stderr, [""]):
        now = read_clocks(process)
        seconds[phase] += now - before
        phase, before = re.split(r"[,:.…]| +\d+%", line.strip())[0][:50], now
    return seconds


def measure(case: Case, search_s: float | None, folder: Path) -> tuple[str, dict[str, Floats]]:
    """Run a case's command. Return its row of the table, and its phases."""
    write_farm(case, folder)
    arguments = ["evaluate", "farm.yaml"]
    if case.search_s:
        arguments = ["optimize", "farm.yaml", "--time", f"{search_s or case.search_s}s", "--out", "run"]
    command, began = [sys.executable, "-m", "windscout", *arguments, "--json"], time.monotonic()
    with (folder / "answer.json").open("w") as answer:
        process = subprocess.Popen(command, cwd=folder, stdout=answer, stderr=subprocess.PIPE, text=True)
        phases = time_phases(process)
    _, status, usage = os.wait4(process.pid, 0)
    whole_s, result = time.monotonic() - began, json.loads((folder / "answer.json").read_text())
    if status:
        sys.exit(result["error"]["message"])
    searched_s, engine = result.get("seconds", 0), result["engine"]
    cells = [
        f"`{arguments[0]}`, {case.turbines:,} × {case.turbine}, {case.model}",
        *(f"{s:.0f}" for s in (searched_s, whole_s, whole_s - searched_s, usage.ru_utime + usage.ru_stime)),
        f"{usage.ru_maxrss / 1024:,.0f}",
        engine["floris_checked"],
        "" if engine["relative_error"] is None else f"{engine['relative_error']:.1e}",
    ]
    return f"| {' | '.join(cells)} |", phases


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; default: all")
    parser.add_argument("--time", type=float, help="seconds of each search")
    parser.add_argument("--phases", action="store_true", help="also list the phases of half a second or more")
    given = parser.parse_args()
    if unknown := set(given.cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)}")
    print("| command | search, s | whole, s | outside the search, s | CPU, s | peak, MB | checked | bound |")
    print("|---" * 8 + "|")
    for name in given.cases or CASES:
        with TemporaryDirectory() as scratch:
            row, phases = measure(CASES[name], given.time, Path(scratch))
        print(row, flush=True)
        for phase, (wall_s, cpu_s) in phases.items():
            if given.phases and wall_s >= 0.5:
                print(f"{wall_s:8.1f} s, {cpu_s:5.1f} s of CPU: {phase}", flush=True)
