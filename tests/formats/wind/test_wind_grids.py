import math

import numpy as np
import pyproj
import pytest

STEPS = (-1000, 0, 1000, 2000, 3000, 4000)


def record(x, y, a=None, height=90, name="GridPoint", shares=(400, 100, 200, 300)):
    """WAsP's fixed columns. A rises to the east unless it is given."""
    a = 8 + x / 1000 if a is None else a
    sectors = "".join(f"{f * (a > 0):4d}{round(10 * a):4d}{200 * (a > 0):5d}" for f in shares)
    place = f"{name:10}{x:10.1f}{y:10.1f}{12:8d}{height:5.1f}"
    return f"{place}{a:5.2f}{2:6.3f}{400:15.4f}{len(shares):3d}{sectors}\n"


def grid(xs=STEPS, ys=STEPS, node=record):
    return f"{len(xs)} {len(ys)} {xs[0]} {ys[0]} 1000\n" + "".join(node(x, y) for y in ys for x in xs)


@pytest.fixture
def wrg(write):
    return lambda text, name="site.wrg", **keys: {"file": write(name, text).name, **keys}


def a_at(farm, *xy):
    return farm.wind.grid.sectors_at(np.array(xy, dtype=float))[1, :, 0]


def is_allowed(farm, *xy):
    return (farm.site.allowed(farm.catalogue.main).signed_distance_m(np.array(xy, dtype=float)) > 0).tolist()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.wrg", grid()),
        ("a.WRG", grid(node=lambda x, y: record(x, y, name=""))),
        ("a.wrg", grid(node=lambda x, y: record(y, x, name="WTG 4"))),
        (
            "a.wrg",
            grid(node=lambda x, y: f"P 1\t{x} {y} 0 90 8 2 0 4" + f" 250 {80 + x // 100} 200" * 4 + "\n"),
        ),
        ("a.rsf", grid().split("\n", 1)[1]),
        ("a.wrg", grid() + grid(node=lambda x, y: record(x, y, 5, height=40)).split("\n", 1)[1]),
    ],
)
def test_each_place_has_its_own_wind_and_the_rose_is_the_sites_mean(load, wrg, name, text):
    farm = load(wind=wrg(text, name))
    assert a_at(farm, (0, 0), (1500, 700)) == pytest.approx([8, 9.5])
    assert farm.wind.rose.mean_speed_ms == pytest.approx(9 * math.gamma(1.5), rel=1e-4)
    assert (farm.origin.warnings, farm.site.exclusions) == ((), ())


def test_fields_that_run_together_are_read_and_sheared(load, wrg):
    farm = load(wind=wrg(grid(node=lambda x, y: record(x, y, 10.5, height=180, shares=(0, 1000, 0, 0)))))
    assert a_at(farm, (5, 5)) == pytest.approx(10.5 * 0.5**0.12)
    assert farm.wind.rose.frequency.sum(axis=1) == pytest.approx([0, 1, 0, 0])


def test_one_node_is_uniform_wind(load, wrg):
    farm = load(wind=wrg(grid([500_000], [0], lambda x, y: record(x, y, 8))))
    assert (farm.wind.grid, farm.site.exclusions) == (None, ())
    assert "uniform" in farm.origin.warnings[0]


def test_land_outside_the_grid_or_without_data_is_excluded(load, wrg):
    farm = load(wind=wrg(grid(STEPS[:4], node=lambda x, y: record(x, y, 0 if x == y == 1000 else None))))
    assert is_allowed(farm, (1990, 50), (2010, 50), (1490, 1000), (1510, 1000)) == [True, False, False, True]
    assert "2.78 km² of the site" in farm.origin.warnings[0]  # 666 m × 2666 m, and one cell
    assert a_at(farm, (1000, 1000)) >= 8


def test_a_grid_in_another_system_is_resampled(load, wrg):
    corner = np.array([700_000, 6_150_000])
    move = pyproj.Transformer.from_crs(32632, 32633, always_xy=True).transform
    x0, y0 = (round(value, -3) for value in move(*corner))
    steps = np.arange(-2000, 5000, 1000)
    text = grid(x0 + steps, y0 + steps, lambda x, y: record(x, y, 8 + (x - x0) / 1000))
    boundary = (corner + np.array([[0, 0], [2000, 0], [2000, 2000], [0, 2000]])).tolist()
    farm = load(wind=wrg(text, crs="EPSG:32633"), site={"boundary": boundary, "crs": "EPSG:32632"})
    assert a_at(farm, corner + 700) == pytest.approx(8 + (move(*corner + 700)[0] - x0) / 1000, abs=1e-3)
    assert farm.site.exclusions == ()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.wrg", grid([50_000, 51_000], node=lambda x, y: record(x, y, 8)), "has no wind on the site"),
        ("a.wrg", grid()[:-20], "line 37: this is not a whole record"),
        ("a.wrg", grid(node=lambda x, y: record(x, y, shares=(40, 10, 20, 30))), "far from 1000"),
        ("a.wrg", "2 2 0 0 50\n", "no nodes"),
        ("a.rsf", record(0, 0) + record(700, 130) + record(1100, 900), "regular grid"),
    ],
)
def test_a_faulty_grid_is_refused_with_its_cause(refusal, wrg, name, text, message):
    assert message in refusal(wind=wrg(text, name))
