"""On random sites, the layout as written is legal by a check that shares no code with windscout's."""

import csv
import json
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod, Transformer

import windscout
from tests.kit import is_no_drawing, off_pattern_m
from windscout.api.save import save
from windscout.farm.errors import NoLegalLayoutError
from windscout.formats.layout.layouts import read_layout
from windscout.formats.run.outputs import RunFolder

ROTOR_M, TIP_M = 125.88, 90 + 125.88 / 2
MILLIMETRE = 0.001
ROSE = "wind_direction,wind_speed,frequency\n0,8,0.4\n90,8,0.1\n180,8,0.2\n270,8,0.3\n"
SYSTEMS = {  # of the files; of the work; the site's origin in the latter
    "plain": (None, None, (5000, 5000)),
    "utm": ("EPSG:32632", "EPSG:32632", (423_000, 6_150_000)),
    "degrees": ("EPSG:4326", "EPSG:32733", (300_000, 7_000_000)),
    "feet": ("EPSG:2276", "EPSG:32614", (400_000, 3_600_000)),
}


def blob(rng, centre_m, radius_m):
    """A concave polygon round a centre."""
    count = rng.integers(5, 12)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.8, count)) / count
    radii_m = radius_m * rng.uniform(0.55, 1, (count, 1))
    return shapely.Polygon(centre_m + radii_m * np.column_stack([np.cos(angles), np.sin(angles)]))


def random_site(rng, origin_m):
    """The boundary's rings, their area, and exclusions with setbacks as typed and in metres."""
    parts = [blob(rng, np.add(origin_m, (3000 * i, 0)), 1200 / (1 + i)) for i in range(rng.integers(1, 4))]
    holes = [blob(rng, origin_m, 250)][: rng.integers(2)]
    near_m = origin_m + rng.uniform(-1200, 1200, (7, 2))
    exclusions = [
        (shapely.MultiPoint(near_m[:3]), 300, 300),
        (shapely.LineString(near_m[3:6]), "1.1H", 1.1 * TIP_M),
        (blob(rng, near_m[6], 300), "0.5D", ROTOR_M / 2),
    ]
    area = shapely.union_all(parts).difference(shapely.union_all(holes))
    return parts + holes, area, [exclusion for exclusion in exclusions if rng.random() < 0.7]


def room_on_a_square_grid(area, setback_m, exclusions, spacing_m):
    west, south, east, north = area.bounds
    x_m, y_m = np.meshgrid(np.arange(west, east, spacing_m + 1), np.arange(south, north, spacing_m + 1))
    points = shapely.points(x_m.ravel(), y_m.ravel())
    allowed = shapely.contains(area, points) & (shapely.distance(area.boundary, points) > setback_m + 1)
    for shape, _, least_m in exclusions:
        allowed &= shapely.distance(shape, points) > least_m + 1
    return int(allowed.sum())


def write_farm(folder, system, rings, exclusions, rules, layout):
    crs, working, _ = SYSTEMS[system]
    if crs:
        out = Transformer.from_crs(working, crs, always_xy=True).transform
        # An edge is straight in the system of its file, so only short ones stay straight.
        rings = shapely.transform(shapely.segmentize(rings, 50), out, interleaved=False)
        exclusions = [
            (shapely.transform(shapely.segmentize(shape, 50), out, interleaved=False), *rest)
            for shape, *rest in exclusions
        ]
    rows = [f"{i},{x!r},{y!r}\n" for i, ring in enumerate(rings) for x, y in ring.exterior.coords]
    (folder / "boundary.csv").write_text("part,x,y\n" + "".join(rows))
    (folder / "rose.csv").write_text(ROSE)
    site = {"boundary": "boundary.csv", "crs": crs, "exclusions": [], **rules}
    for i, (shape, setback, _) in enumerate(exclusions):
        (folder / f"{i}.geojson").write_text(shapely.to_geojson(shape))
        site["exclusions"].append({"file": f"{i}.geojson", "setback": setback})
    wind = {"file": "rose.csv", "direction_step": 30}
    keys = {
        "turbine": "nrel_5MW",
        "wind": wind,
        "site": site,
        "layout": layout,
        "wake": "jensen",
    }
    (folder / "farm.yaml").write_text(yaml.safe_dump(keys))
    return folder / "farm.yaml"


def grid_bearing_deg(working, at_m, true_deg):
    if not working:
        return true_deg
    to_map = Transformer.from_crs("EPSG:4326", working, always_xy=True)
    ahead = Geod(ellps="WGS84").fwd(*to_map.transform(*at_m, direction="INVERSE"), true_deg, 1)[:2]
    return np.degrees(np.arctan2(*np.subtract(to_map.transform(*ahead), at_m)))


@pytest.mark.parametrize(
    ("system", "pattern"),
    [
        *((system, "free") for system in SYSTEMS),
        ("plain", "grid"),
        ("degrees", "grid"),
        ("utm", "rows"),
        ("plain", "rows"),
    ],
)
@settings(max_examples=2)
@given(seed=st.integers(0, 2**32 - 1))
def test_the_written_layout_is_legal_and_a_refusal_has_a_reason(system, pattern, seed):
    rng = np.random.default_rng([seed, len(system)])
    _, working, origin_m = SYSTEMS[system]
    rings, area, exclusions = random_site(rng, np.array(origin_m, dtype=float))
    setback_m, count = float(rng.choice([0, 70])), int(rng.integers(4, 16))
    along, direction_deg = int(rng.choice([2, 5])), int(rng.integers(360))
    rules = {
        "setback": setback_m,
        "spacing": {"along": f"{along}D", "across": "2D", "direction": direction_deg},
    }
    with TemporaryDirectory() as name:

        def optimize(count):
            layout = {"turbines": count, "pattern": pattern}
            farm = windscout.load(write_farm(Path(name), system, rings, exclusions, rules, layout))
            work = 150 if pattern == "free" else 4000
            return farm, windscout.optimize(farm, evaluations=work, baseline=False, workers=1)

        try:
            farm, result = optimize(count)
        except NoLegalLayoutError as error:
            # A refusal is right only above what a plain square grid holds, and that many must then fit.
            sure = room_on_a_square_grid(area, setback_m, exclusions, along * ROTOR_M)
            assert 0 < sure <= error.fitted < count
            farm, result = optimize(count := sure)
        with RunFolder(run := Path(name) / "run", ()) as folder:
            save(result._run, folder, is_no_drawing)
        rows = list(csv.DictReader((run / "layout.csv").read_text().splitlines()))
        xy_m = np.array([(float(row["x"]), float(row["y"])) for row in rows])
        assert np.array_equal(read_layout(run / "layout.csv", farm)[0].xy_m, xy_m)
        assert json.loads((run / "result.json").read_text())["crs"] == working
        assert (run / "layout.geojson").exists() == bool(working)
    towers = shapely.points(xy_m)
    assert len(towers) == count
    if pattern != "free":
        found = result.to_dict()["pattern"]
        rows_deg = grid_bearing_deg(working, area.centroid.coords[0], found["direction"])
        assert off_pattern_m(found | {"direction": rows_deg}, xy_m) <= (0.01 if system == "plain" else 0.5)
        if pattern == "grid":
            whole = np.linalg.solve(np.transpose(found["steps"]), (xy_m - found["origin"]).T).T.round()
            assert np.abs(found["origin"] + whole @ found["steps"] - xy_m).max() <= 0.01
    assert shapely.distance(area, towers).max() <= MILLIMETRE
    assert shapely.distance(area.boundary, towers).min() >= setback_m - MILLIMETRE
    for shape, _, least_m in exclusions:
        assert shapely.distance(shape, towers).min() >= least_m - MILLIMETRE
    angle = np.radians(grid_bearing_deg(working, area.centroid.coords[0], direction_deg))
    for one_m, other_m in combinations(xy_m, 2):
        east_m, north_m = one_m - other_m
        along_m = east_m * np.sin(angle) + north_m * np.cos(angle)
        across_m = east_m * np.cos(angle) - north_m * np.sin(angle)
        assert np.hypot(along_m / along, across_m / 2) >= ROTOR_M - MILLIMETRE / along
