"""WAsP's files of a hill and of turbines. The figures are those of shared/inputs/terrain/SOURCES.md."""

import math
import zipfile

import numpy as np
import pytest

from tests.kit import layout
from tests.rasters import box, value_at, warnings_of, write_raster
from windscout.legality.check import check

HILL, NODE = {"boundary": box(262_878, 6_504_714, 264_778, 6_506_614)}, (263_878, 6_505_714)


@pytest.fixture
def folder(shared):
    return shared / "inputs/terrain"


@pytest.fixture
def grids(tmp_path):
    """A folder of four sectors at 50 and 200 m, with frequencies in percent. A rises to the north."""
    (tmp_path / "grids").mkdir()
    for sector, percent in enumerate((10, 20, 30, 40), 1):
        for height, a in ((50, 6), (200, 10)):
            rows = {"Sector frequency": [percent] * 2, "Weibull-A": [a, a + 3], "Weibull-k": [2, 2]}
            for quantity, (south, north) in rows.items():
                text = f"DSAA\n2 2\n0 3000\n0 3000\n0 100\n{south} {south}\n{north} {north}\n"
                (tmp_path / f"grids/A_Sector {sector}_Height {height}m_{quantity}.grd").write_text(text)
    return tmp_path / "grids"


@pytest.mark.parametrize(
    ("height", "speeds_ms"), [(30, (1.741, 4.768, 7.976, 7.155)), (200, (6.674, 9.079, 10.392, 10.200))]
)
def test_parque_ficticio(load, folder, told, height, speeds_ms):
    farm = load(site=HILL, wind={"file": str(folder / "parque-ficticio-grids.zip"), "height": height})
    least_ms, most_ms = farm.site.terrain.mean_speed.extremes
    found_ms = least_ms, told(farm)["mean_speed"], most_ms, *value_at(farm, "mean_speed_ms", NODE)
    assert found_ms == pytest.approx(speeds_ms, abs=6e-4)
    assert (told(farm)["sectors"], told(farm)["dominant_direction"]) == (12, 270)
    assert "`Turbulence intensity` were not used" in warnings_of(farm)


def test_heights_are_interpolated_in_their_logarithm(load, grids):
    farm = load(wind={"file": "grids", "height": 100})
    frequency, a_ms, _ = farm.wind.grid.sectors_at(np.array([[500.0, 1000]]))[:, 0]
    assert frequency == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert a_ms == pytest.approx(9 * 0.9**0.12)
    assert value_at(farm, "mean_speed_ms", (500, 1000)) == pytest.approx(9 * math.gamma(1.5))


def test_a_grid_serves_the_limit_on_the_mean_speed(load, grids):
    farm = load(wind={"file": "grids", "height": 50}, limits={"mean_speed": {"min": 7}})
    (breach,) = check(farm, layout([(100, 1499), (900, 1501)])).violations
    assert (breach.rule, breach.unit) == ("mean_speed", "m/s")
    assert breach.actual == pytest.approx(6 * math.gamma(1.5))


def test_faulty_sets_are_refused(refusal, grids, tmp_path):
    keys = {"file": write_raster(tmp_path / "a.tif", np.full((40, 40), 8.0)), "height": 90}
    assert "Keep one of the two" in refusal(wind={"file": "grids", "mean_speed": keys})
    file = grids / "A_Sector 2_Height 50m_Weibull-k.grd"
    assert "Name the folder or zip" in refusal(wind={"file": str(file)})
    file.write_text(file.read_text().replace("0 3000", "0 2000"))
    assert "other nodes" in refusal(wind={"file": "grids"})
    file.unlink()
    assert "`Weibull-k` at 50 m lacks the sector 2" in refusal(wind={"file": "grids"})
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("rose.csv", "")
    assert "no .grd files" in refusal(wind={"file": "a.zip"})


def test_the_winds_at_turbines_are_no_grid(refusal, folder):
    assert "no turbine could move" in refusal(wind={"file": str(folder / "hawaii-turbines-100m.rsf")})


@pytest.mark.parametrize(
    ("roughness", "height", "mean_ms"),
    [
        (0, 100, 9.075),
        (0.03, 100, 8.126),
        (0.1, 100, 7.518),
        (0.4, 100, 6.693),
        (1.5, 100, 5.723),
        (0.03, 150, 9.19),
    ],
)
def test_the_global_wind_atlas(load, folder, told, roughness, height, mean_ms):
    farm = load(wind={"file": str(folder / "gwa3-point.lib"), "roughness": roughness, "height": height})
    assert told(farm)["mean_speed"] == pytest.approx(mean_ms, abs=1e-3)
    assert told(farm)["dominant_direction"] == 240
