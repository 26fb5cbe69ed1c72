"""What a large raster of elevations costs, with a limit on the slope (Linux and macOS).

    python benchmarks/rasters.py [--cells 10000] [--evaluations 2000]

The raster has cells of 1 m, as tiled single-precision GeoTIFF. Hills close about a fifth of the land. Rough
ground adds 15 cm of noise, so that failing cells lie all over the rest. Each row is a process of its own.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import windscout

ROOT = Path(__file__).resolve().parents[1]
CORNER_M = np.array([450_000, 5_800_000])
SMALL_SITE_M, STRIP = 2000, 256


def write_hills(path: Path, cells: int, noise_m: float) -> None:
    import rasterio

    rng, x_m = np.random.default_rng(0), np.arange(cells)
    transform = rasterio.Affine(1, 0, CORNER_M[0], 0, -1, CORNER_M[1] + cells)
    keys = {"crs": "EPSG:32632", "transform": transform, "dtype": "float32", "tiled": True}
    with (
        rasterio.Env(GDAL_CACHEMAX=2**25),
        rasterio.open(path, "w", "GTiff", cells, cells, 1, **keys) as file,
    ):
        for first in range(0, cells, STRIP):
            y_m = x_m[first : first + STRIP, None]
            hills_m = 300 + 60 * np.sin(x_m / 270) * np.cos(y_m / 310)
            window = (first, first + len(y_m)), (0, cells)
            file.write(hills_m + noise_m * rng.standard_normal(hills_m.shape), 1, window=window)


def write_farm(folder: Path, side_m: float, cells: int, raster: str | None) -> Path:
    (folder / "rose.csv").write_text("direction,frequency,A,k\n0,2,10,2\n90,2,10,2\n180,2,10,2\n270,4,10,2\n")
    boundary_m = CORNER_M + cells / 2 + side_m / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    site = {"crs": "EPSG:32632", "boundary": boundary_m.tolist(), "elevation": raster}
    keys = {"turbine": "nrel_5MW", "wind": "rose.csv", "site": site, "layout": {"turbines": 12}}
    (folder / "farm.yaml").write_text(json.dumps(keys | ({"limits": {"slope": "10deg"}} if raster else {})))
    return folder / "farm.yaml"


def measure(path: Path, evaluations: int) -> None:
    windscout.load(ROOT / "farms" / "eight.yaml")  # so that Python's imports are not timed
    began = time.perf_counter()
    farm = windscout.load(path)
    area = farm.site.allowed(farm.catalogue.main)
    loaded_s, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    searched = "–"
    if evaluations:
        searched = f"{windscout.optimize(farm, evaluations=evaluations).to_dict()['seconds']:.1f}"
    share = area.shape.area / farm.site.outline.shape.area
    print(f"{loaded_s:.1f} | {peak_mb:,.0f} | {share:.0%} | {len(area.edges_m):,} | {searched} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=10_000)
    parser.add_argument("--evaluations", type=int, default=2000, help="0 leaves the search out")
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        return measure(options.measure, options.evaluations)
    print("| ground | site, km | load, s | peak then, MB | allowed | its edges | search, s |")
    print("|---|---|---|---|---|---|---|")
    with TemporaryDirectory() as folder:
        for ground, noise_m in (("no raster", None), ("hills", 0.0), ("rough hills", 0.15)):
            if noise_m is not None:
                write_hills(Path(folder, "dem.tif"), options.cells, noise_m)
            for side_m in (SMALL_SITE_M, 0.95 * options.cells):
                farm = write_farm(Path(folder), side_m, options.cells, None if noise_m is None else "dem.tif")
                print(f"| {ground} | {side_m / 1000:g} | ", end="", flush=True)
                flags = ["--measure", str(farm), "--evaluations", str(options.evaluations)]
                subprocess.run([sys.executable, __file__, *flags], check=True)
    return None


if __name__ == "__main__":
    main()
