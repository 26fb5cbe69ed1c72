"""What a site with 50,000 vertices and 2,000 exclusions costs the search, beside a plain one.

    python benchmarks/large_site.py [--method auto] [--evaluations 4000]

Both searches do the same work, with 24 turbines. The time to build the allowed area is given apart.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

import windscout
from windscout.farm.lengths import Length
from windscout.farm.site import Exclusion, Site

FARM = Path(__file__).resolve().parents[1] / "farms" / "twenty-four.yaml"


def shore(vertices: int, ragged: float) -> shapely.Polygon:
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radius_m = 4500 * (1 + ragged * sum(np.sin(waves * angle) / waves**0.5 for waves in (7, 53, 401, 3001)))
    return shapely.Polygon(np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--evaluations", type=int, default=20_000)
    given = parser.parse_args()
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
        result = windscout.optimize(farm, method=given.method, evaluations=given.evaluations, baseline=False)
        seconds[name] = result.to_dict()["seconds"]
        print(f"{name}: {edges:,} edges in {building_s:.1f} s, search in {seconds[name]:.1f} s; {result}")
    print(f"ratio: {seconds['large'] / seconds['plain']:.2f}")
