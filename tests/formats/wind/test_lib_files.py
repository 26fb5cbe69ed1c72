import math

import pytest

MEAN_OVER_A = math.gamma(1.5)  # for k = 2


@pytest.fixture
def atlas(shared):
    return shared / "inputs/faults/public/atlas.lib"


@pytest.mark.parametrize(
    ("keys", "height_m", "a_ms"),
    [
        ({"roughness": 0.03, "height": 100}, 100, 8),
        ({"roughness": 0, "height": 100}, 100, 10),
        ({"roughness": 0.0002}, 90, 9 + math.log2(90 / 50)),
    ],
)
def test_a_roughness_picks_the_climate_and_heights_are_interpolated(
    load, atlas, told, said, keys, height_m, a_ms
):
    farm = load(wind={"file": str(atlas), **keys})
    assert told(farm)["height"] == height_m
    assert told(farm)["mean_speed"] == pytest.approx(a_ms * MEAN_OVER_A, abs=1e-3)
    assert "flat, uniform land" in said(farm)


def test_a_hub_above_the_atlas_is_reached_by_the_shear(load, atlas):
    wind = load(turbine="iea_15MW", wind={"file": str(atlas), "roughness": 0.03}).wind
    assert wind.rose.mean_speed_ms == pytest.approx(8 * MEAN_OVER_A * 1.5**0.12, abs=1e-3)


@pytest.mark.parametrize("keys", [{}, {"roughness": 0.1}])
def test_the_roughness_must_be_one_of_the_files(refusal, atlas, keys):
    assert "`wind.roughness`, as in `roughness: 0.03`" in refusal(wind={"file": str(atlas), **keys})


def test_a_file_that_was_cut_short_is_refused(refusal, atlas, write):
    cut = write("cut.lib", "\n".join(atlas.read_text().splitlines()[:-1]))
    assert "call for 124 numbers, and 112 follow" in refusal(wind={"file": cut.name, "roughness": 0})


def test_an_atlas_of_another_place_is_said(load, atlas, write, said):
    moved = write("far.lib", "Global Wind Atlas <coordinates>8.0,55.0,0.0</coordinates>" + atlas.read_text())
    assert "km from the site" in said(
        load(wind={"file": moved.name, "roughness": 0}, site={"crs": "EPSG:27700"})
    )


def test_a_roughness_beside_another_file_is_said_to_be_unused(load, said):
    assert "`roughness` was not used" in said(load(wind={"roughness": 0.03}))
