"""Wall time, peak memory and gain of the whole command, from 10 to 1,000 turbines.

    python benchmarks/scaling.py [--turbines 10 100 1000] [--diameters 7]

The farms are squares with 7 D per turbine by default, on a full Weibull rose, from the default grid. A farm
gets 0.3 s of search per turbine, and at least 5 s. Memory is read with wait4, so this needs Linux.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

ROSE = Path(__file__).resolve().parents[1] / "wind_roses" / "westerly.csv"


def measure(turbines: int, diameters: float, folder: Path) -> str:
    side_m, search_s = diameters * 125.88 * (turbines**0.5 - 1), max(5, 0.3 * turbines)
    site = {"boundary": [[0, 0], [side_m, 0], [side_m, side_m], [0, side_m]], "spacing": "3D"}
    farm = {
        "turbine": "nrel_5MW",
        "wind": {"file": str(ROSE)},
        "site": site,
        "layout": {"turbines": turbines},
    }
    (folder / "farm.yaml").write_text(json.dumps(farm))
    command = [
        sys.executable,
        "-m",
        "windscout",
        "optimize",
        "farm.yaml",
        "--time",
        str(search_s),
        "--out",
        "run",
    ]
    began = time.monotonic()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"the run with {turbines} turbines failed")
    result = json.loads((folder / "run" / "result.json").read_text())
    rival = f"{result['slsqp']['gain_percent']:.2f}" if result["slsqp"] else "skipped"
    cells = [
        f"{turbines:,}",
        f"{search_s:.0f}",
        f"{time.monotonic() - began:.0f}",
        f"{usage.ru_maxrss / 1024:,.0f}",
    ]
    return (
        "| "
        + " | ".join([*cells, f"{result['gain_percent']:.2f}", rival, "yes" if result["legal"] else "no"])
        + " |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, nargs="+", default=[10, 30, 100, 300, 1000])
    parser.add_argument("--diameters", type=float, default=7, help="the side of each turbine's square")
    parser.add_argument("--keep", type=Path, help="a folder for the last run")
    given = parser.parse_args()
    print(
        "| turbines | search, s | whole command, s | peak, MB | gain, % | SLSQP, % | legal |\n"
        + "|---" * 7
        + "|"
    )
    with TemporaryDirectory() as scratch:
        for count in given.turbines:
            print(measure(count, given.diameters, given.keep or Path(scratch)), flush=True)
