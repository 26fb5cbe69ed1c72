"""Reading a long time series, beside plain `pandas.read_csv` on the same file.

    python benchmarks/series.py [--steps 1051920 5000000] [--logger]

windscout's time is that of `load`: the whole farm, with gaps, dates, warnings and bins. The default is 20
years of 10-minute records. `--logger` writes 20 columns, with quoted day-first dates.
"""

import argparse
import csv
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from windscout import load

FARM = """turbine: nrel_5MW
wind: mast.csv
site: {boundary: [[0, 0], [3000, 0], [3000, 3000], [0, 3000]]}
layout: {turbines: 8}
"""


def write_series(path: Path, steps: int, is_logger: bool) -> None:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "Timestamp": pd.date_range("2000-01-01", periods=steps, freq="10min"),
            "Spd80m": np.where(rng.random(steps) < 0.01, -999, (9 * rng.weibull(2, steps)).round(3)),
            "Dir78m": (np.degrees(rng.vonmises(4.2, 1, steps)) % 360).round(1),
            "TI80m": rng.uniform(0.05, 0.15, steps).round(4),
        }
    )
    if is_logger:
        frame[[f"Channel{i}" for i in range(16)]] = rng.uniform(0, 30, (steps, 16)).round(2)
        frame.to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC, date_format="%d/%m/%Y %H:%M")
    else:
        frame.to_csv(path, index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, nargs="+", default=[20 * 52_596])
    parser.add_argument("--logger", action="store_true")
    options = parser.parse_args()
    print("| steps | MB | windscout, s | pandas.read_csv, s |\n|---|---|---|---|")
    for steps in options.steps:
        with TemporaryDirectory() as folder:
            series, farm = Path(folder, "mast.csv"), Path(folder, "farm.yaml")
            write_series(series, steps, options.logger)
            farm.write_text(FARM)
            began = time.perf_counter()
            load(farm)
            loaded = time.perf_counter()
            pd.read_csv(series)
            plain_s = time.perf_counter() - loaded
            print(f"| {steps:,} | {series.stat().st_size / 1e6:.0f} | {loaded - began:.1f} | {plain_s:.1f} |")


if __name__ == "__main__":
    main()
