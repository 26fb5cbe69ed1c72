"""Farms with cables, for the tests of the router and the check."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely
import yaml

from tests import kit
from windscout.farm.area import Area
from windscout.farm.cables import CableType, Cabling, GivenLink, Substation

# The types of the IEA 740-10 plant, with the resistances of the specification's example.
TYPES = (CableType("95", 30, 206, 0.25), CableType("240", 50, 287, 0.10), CableType("500", 70, 406, 0.05))


@cache
def rated(mw):
    model = kit.study().catalogue.main
    return replace(model, name=f"{mw} MW", power_w=model.power_w * mw * 1e6 / model.rated_power_w)


def layout(xy, mw=10):
    return kit.layout(xy, [rated(float(each)) for each in np.broadcast_to(mw, len(xy))])


def cabling(*substations, types=TYPES, closed=(), within=None, **others):
    """Each substation is a place, and perhaps its most feeders and MW. The default is one at the origin."""
    substations = substations or [(0, 0)]
    stations = tuple(Substation(f"S{i}", tuple(s[:2]), *s[2:]) for i, s in enumerate(substations, 1))
    named = tuple((f"area {i}", Area(shape)) for i, shape in enumerate(closed, 1))
    return Cabling(stations, types, within=within and Area(within), closed=named, **others)


def farm(cables, **changes):
    return kit.farm(count=8, site={"cabling": cables}, **changes)


def published(shared, name, **others):
    """The layout of an IEA 740-10 plant, and its cabling with the published network."""
    plant = yaml.safe_load(
        (shared / f"inputs/projects/rowp-740/ROWP_{name}.yaml").read_text().replace("!include", "")
    )
    xy, station = (
        plant["layouts"]["initial_layout"]["coordinates"],
        plant["electrical_substations"]["coordinates"],
    )
    turbines = layout(np.column_stack([xy["x"], xy["y"]]))
    names = (*turbines.names, "S1")
    edges = plant["electrical_collection_array"]["edges"]
    network = tuple(GivenLink((names[a], names[b]), TYPES[cable]) for a, b, cable in edges)
    return turbines, cabling((station["x"][0], station["y"][0]), network=network, **others)


def random_site(seed, count=40, keeps_to_site=None):
    """A concave site far from the origin with overlapping exclusions, and turbines that cables can reach."""
    rng, origin = np.random.default_rng(seed), np.array([497_000.0, 5_730_000.0])
    angle = np.linspace(0, 2 * np.pi, 9, endpoint=False)
    site = shapely.Polygon(origin + rng.uniform(2500, 7000, (9, 1)) * np.c_[np.cos(angle), np.sin(angle)])
    closed = []
    for _ in range(rng.integers(3, 13)):
        points = origin + rng.uniform(-4000, 4000, 2) + rng.uniform(-1200, 1200, (4, 2))
        disc, road = shapely.Point(points[0]).buffer(600), shapely.LineString(points[:3]).buffer(50)
        closed.append([shapely.multipoints(points).convex_hull, disc, road][rng.integers(3)])
    ground = max(shapely.get_parts(site.difference(shapely.union_all(closed))), key=lambda part: part.area)
    # A search leaves many turbines on edges, a rounding away from either side.
    places = []
    for xy in Area(ground).project(origin + rng.uniform(-6000, 6000, (50 * count, 2))).round(3):
        if len(places) <= count and all(np.hypot(*(xy - other)) > 300 for other in places):
            places.append(xy)
    within = site if (seed % 2 if keeps_to_site is None else keeps_to_site) else None
    return layout(places[1:]), cabling(places[0], closed=closed, within=within)
