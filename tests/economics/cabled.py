"""Farms with cables, for the tests of the router and the check."""

import math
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


def _read_plant(shared, name):
    text = (shared / "inputs/projects/rowp-740" / name).read_text(encoding="utf-8")
    return yaml.safe_load(text.replace("!include", ""))


def published_site(shared):
    (ring,) = _read_plant(shared, "Site.yaml")["boundaries"]["polygons"]
    return shapely.Polygon(zip(ring["x"], ring["y"], strict=True))


def published(shared, name, **others):
    """The layout of an IEA 740-10 plant, and its cabling with the published network."""
    plant = _read_plant(shared, f"ROWP_{name}.yaml")
    xy, station = (
        plant["layouts"]["initial_layout"]["coordinates"],
        plant["electrical_substations"]["coordinates"],
    )
    turbines = layout(np.column_stack([xy["x"], xy["y"]]))
    names = (*turbines.names, "S1")
    edges = plant["electrical_collection_array"]["edges"]
    network = tuple(GivenLink((names[a], names[b]), TYPES[cable]) for a, b, cable in edges)
    return turbines, cabling((station["x"][0], station["y"][0]), network=network, **others)


def random_site(seed, count=40):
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
    within = site if seed % 2 else None
    return layout(places[1:]), cabling(places[0], closed=closed, within=within)


def aligned_site(seed):
    """Turbines, a substation and the corners of closed areas, all on one lattice. Half have few feeders."""
    rng, site, closed = np.random.default_rng(seed), shapely.box(0, 0, 9, 9), []
    for _ in range(rng.integers(1, 6)):
        low = rng.integers(0, 9, 2)
        high = low + rng.integers(1, 4, 2)
        triangle = shapely.Polygon([low, high, (low[0], high[1])])
        closed.append(triangle.envelope if rng.random() < 0.7 else triangle)
    ground = max(shapely.get_parts(site.difference(shapely.union_all(closed))), key=lambda part: part.area)
    nodes = np.argwhere(np.ones((10, 10))).astype(float)
    nodes = rng.permutation(nodes[Area(ground).holds(nodes)])[: rng.integers(8, 70)]
    angle = rng.uniform(0, 6) if seed % 3 else 0
    turn = 500 * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def place(xy):
        return xy @ turn + [497_000, 5_730_000]

    station, *xy = place(nodes).round(3) if seed % 3 == 2 else place(nodes)
    feeders = math.ceil(len(xy) / 7) if seed % 4 < 2 else math.inf
    site, *closed = shapely.transform([site, *closed], place)
    return layout(xy), cabling((*station, feeders), closed=closed, within=site if seed % 2 else None)
