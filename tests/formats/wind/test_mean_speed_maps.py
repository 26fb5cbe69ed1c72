"""A map of mean speeds. The expected energy is that of the same wind file with its speeds scaled."""

import math

import numpy as np
import pytest
import rasterio

from tests.rasters import box, centres, value_at, warnings_of, words_of, write_raster
from windscout.farm.climate.local_wind import local_factor
from windscout.wakes.resource import Raster

X, _ = centres()
SPEEDS = 7 + X / 1000
_RANDOM = np.random.default_rng(0)
RECORDS = list(zip(_RANDOM.vonmises(4, 1, 4000) * 57.3 % 360, 9 * _RANDOM.weibull(2, 4000), strict=True))


def table(heading, rows):
    return heading + "\n" + "".join(",".join(f"{cell:.4f}" for cell in row) + "\n" for row in rows)


def weibull(scale):
    rows = (
        (0, 0.2, 6 * scale, 2),
        (90, 0.1, 7 * scale, 1.8),
        (180, 0.3, 9 * scale, 2),
        (270, 0.4, 11 * scale, 3),
    )
    return table("wind_direction,frequency,weibull_a,weibull_k", rows)


def listed(scale):
    rows = [
        (d, s * scale, (1 + d / 90) * s * math.exp(-((s / 8) ** 2)))
        for d in (0, 90, 270)
        for s in range(1, 20)
    ]
    return table("wind_direction,wind_speed,frequency", rows)


def one_speed(scale):
    return table("wind_direction,wind_speed,frequency", [(0, 8 * scale, 0.3), (200, 8 * scale, 0.7)])


def series(scale):
    return table("wind_direction,wind_speed", [(direction, speed * scale) for direction, speed in RECORDS])


def lone_kw(farm, xy=None):
    """The mean power of a turbine by quarter of the compass."""
    wind, turbine = farm.wind.conditions, farm.catalogue.main
    weight = wind.weight if xy is None else wind.weight * local_factor(farm.wind, np.array(xy, float), wind)
    power_kw = np.interp(wind.speed_ms, turbine.speed_ms, turbine.power_w / 1000, 0, 0)
    return np.bincount(((wind.direction_deg + 45) // 90 % 4).astype(int), weight * power_kw, 4)


@pytest.mark.parametrize("rose", [weibull, listed, one_speed, series])
def test_each_place_has_the_rose_scaled_to_its_mean_speed(load, tmp_path, rose):
    keys = {"file": write_raster(tmp_path / "speed.tif", SPEEDS), "height": 140}
    given_ms = load(rose(1)).wind.rose.mean_speed_ms * (140 / 90) ** 0.12
    farm = load(rose(1), wind={"mean_speed": keys})
    for x, mean_ms in ((100, 7.1), (2530, 9.53)):
        found_kw, expected_kw = lone_kw(farm, (x, 800)), lone_kw(load(rose(mean_ms / given_ms)))
        assert found_kw.sum() == pytest.approx(expected_kw.sum(), rel=0.003)
        assert found_kw == pytest.approx(expected_kw, rel=0.01)
        assert value_at(farm, "mean_speed_ms", (x, 800)) == pytest.approx(mean_ms)
    assert farm.wind.rose.mean_speed_ms == pytest.approx(8.333 * (90 / 140) ** 0.12, abs=0.005)
    shares = farm.wind.grid.speeds_at(Raster.over(farm, 100).nodes_m)
    assert shares.sum(axis=-1) == pytest.approx(1)


def test_whole_speeds_of_a_series_give_a_smooth_map_of_energy(load, tmp_path):
    rose = table("wind_direction,wind_speed", [(direction, round(speed)) for direction, speed in RECORDS])
    farm = load(rose, wind={"mean_speed": {"file": write_raster(tmp_path / "a.tif", SPEEDS), "height": 90}})
    steps_kw = np.diff([lone_kw(farm, (x, 0)).sum() for x in range(800, 1300, 50)])
    assert steps_kw == pytest.approx(steps_kw.mean(), rel=0.1)


def test_an_even_map_scales_the_rose_itself(load, tmp_path):
    farm = load(wind={"mean_speed": {"file": write_raster(tmp_path / "a.tif", 0 * X + 20), "height": 90}})
    assert (farm.wind.grid, farm.wind.rose.speed_ms.tolist()) == (None, [20])
    assert "2.50 times the rose's" in warnings_of(farm)


def test_the_polish_map_and_its_point(load, refusal, shared):
    """The figures are those of shared/inputs/terrain/SOURCES.md."""
    folder = shared / "inputs/terrain"
    with rasterio.open(folder / "poland-mean-speed-140m.tif") as file:
        site = {"crs": "EPSG:2180", "boundary": box(*file.bounds)}
    keys = {"file": str(folder / "poland-mean-speed-140m.tif"), "height": 140}
    farm = load(site=site, wind={"file": str(folder / "poland-140m-point.wrg"), "mean_speed": keys})
    assert "mean speed is 8.06 m/s at 140 m" in words_of(farm)
    assert "251 × 221 cells of 100 m, in EPSG:2180" in words_of(farm)
    assert "from 7.346 to 8.46 m/s" in words_of(farm)
    assert np.nanmean(farm.site.terrain.mean_speed.values) == pytest.approx(7.982, abs=5e-4)
    assert value_at(farm, "mean_speed_ms", (388_782, 550_079)) == pytest.approx(8.040, abs=5e-4)
    assert "uniform" not in warnings_of(farm)
    assert "needs the height" in refusal(site=site, wind={"mean_speed": keys["file"]})
