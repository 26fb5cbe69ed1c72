"""What a site with 50,000 vertices and 2,000 exclusions costs the search, beside a plain one.

    python benchmarks/large_site.py [--method auto] [--evaluations 4000]

Both searches do the same work, with 24 turbines. The time to build the allowed area is given apart.

    python benchmarks/large_site.py --sheds 5000 50000

times whole commands instead, on sheds of 15 × 10 m, 25 to the km², with a setback of 60 m (Linux and macOS).
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyogrio
import shapely

import windscout
from windscout.farm.lengths import Length
from windscout.farm.site import Exclusion, Site

FARM = Path(__file__).resolve().parents[1] / "farms" / "twenty-four.yaml"


def shore(vertices: int, ragged: float) -> shapely.Polygon:
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radius_m = 4500 * (1 + ragged * sum(np.sin(waves * angle) / waves**0.5 for waves in (7, 53, 401, 3001)))
    return shapely.Polygon(np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle)]))


def write_shed_farm(count: int, folder: Path) -> Path:
    side_m, rng = 1000 * np.sqrt(count / 25), np.random.default_rng(0)
    origin_m = np.array([450_000, 5_800_000])
    turned = np.array([0, 15, 15 + 10j, 10j]) * np.exp(1j * rng.uniform(0, np.pi, (count, 1)))
    corners_m = (
        origin_m + rng.uniform(0, side_m, (count, 1, 2)) + np.stack([turned.real, turned.imag], axis=-1)
    )
    sheds = shapely.to_wkb(shapely.polygons(corners_m))
    pyogrio.raw.write(folder / "sheds.gpkg", sheds, [], [], geometry_type="Polygon", crs="EPSG:32632")
    (folder / "rose.csv").write_text("direction,frequency,A,k\n0,2,10,2\n90,2,10,2\n180,2,10,2\n270,4,10,2\n")
    site = {
        "crs": "EPSG:32632",
        "boundary": (origin_m + side_m * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])).tolist(),
        "exclusions": [{"file": "sheds.gpkg", "setback": 60}],
    }
    keys = {"turbine": "nrel_5MW", "wind": "rose.csv", "site": site, "layout": {"turbines": 24}}
    (folder / "farm.yaml").write_text(json.dumps(keys))
    return folder / "farm.yaml"


def time_commands(sheds: int) -> None:
    with TemporaryDirectory() as folder:
        farm = write_shed_farm(sheds, Path(folder))
        for command, *flags in (["check"], ["optimize", "--time", "10s", "--out", f"{folder}/run"]):
            began = time.perf_counter()
            arguments = [sys.executable, "-m", "windscout", command, str(farm), *flags]
            child = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            peak_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
            print(
                f"{sheds:,} sheds, {' '.join([command, *flags[:2]])}: {time.perf_counter() - began:.1f} s,"
                f" {usage.ru_utime + usage.ru_stime:.1f} s of CPU, {peak_gb:.2f} GB,"
                f" exit {os.waitstatus_to_exitcode(status)}"
            )


def compare_searches(method: str, evaluations: int) -> None:
    houses = tuple(shapely.points(np.random.default_rng(0).uniform(-3200, 3200, (2000, 2))))
    sites = {
        "plain": Site(shore(8, 0)),
        "large": Site(shore(50_000, 0.1), (Exclusion("houses", houses, Length(40)),)),
    }
    seconds = {}
    for name, site in sites.items():
        farm = replace(windscout.load(FARM), site=site).with_placement(initial=None)
        began = time.perf_counter()
        edges = len(site.allowed(farm.catalogue.main).edges_m)
        building_s = time.perf_counter() - began
        result = windscout.optimize(farm, method=method, evaluations=evaluations, baseline=False)
        seconds[name] = result.to_dict()["seconds"]
        print(f"{name}: {edges:,} edges in {building_s:.1f} s, search in {seconds[name]:.1f} s; {result}")
    print(f"ratio: {seconds['large'] / seconds['plain']:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--evaluations", type=int, default=20_000)
    parser.add_argument("--sheds", type=int, nargs="+", default=[])
    given = parser.parse_args()
    for count in given.sheds:
        time_commands(count)
    if not given.sheds:
        compare_searches(given.method, given.evaluations)
