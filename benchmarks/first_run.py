"""Times a whole command with an empty cache of kernels, and then with the full one.

python benchmarks/first_run.py [FARM] [--time 10s] [--repeats 3]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def time_command_s(farm: str, search_time: str, folder: Path, out: str) -> float:
    command = [sys.executable, "-m", "windscout", "optimize", farm, "--time", search_time]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    began = time.perf_counter()
    subprocess.run([*command, "--out", folder / out], env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm", nargs="?", default="farms/eight.yaml")
    parser.add_argument("--time", default="10s")
    parser.add_argument("--repeats", type=int, default=3)
    arguments, ratios = parser.parse_args(), []
    for _ in range(arguments.repeats):
        with tempfile.TemporaryDirectory() as folder:
            empty_s, full_s = (
                time_command_s(arguments.farm, arguments.time, Path(folder), out) for out in ("empty", "full")
            )
        ratios.append(empty_s / full_s)
        print(f"empty cache {empty_s:.1f} s, full cache {full_s:.1f} s: {ratios[-1]:.2f} times", flush=True)
    print(f"median: {statistics.median(ratios):.2f} times")


if __name__ == "__main__":
    main()
