"""windio.yaml reads back as the farm that wrote it, and says what it cannot hold."""

import floris
import numpy as np
import pytest
import shapely
import yaml

import windscout
from tests import kit
from windscout.farm.layout import Layout
from windscout.farm.site import Exclusion
from windscout.formats.run.exports.windio_export import windio_text
from windscout.legality.check import check

XY = [[100, 100], [700, 120], [1300, 90]]


@pytest.fixture
def read_back(write):
    return lambda farm: windscout.load(write("windio.yaml", windio_text(farm, farm.initial)))


def test_linear_superposition_and_names_are_kept(shared, read_back):
    farm = windscout.load(shared / "inputs/faults/windio/linear.yaml")
    again = read_back(farm)
    assert (again.wake.model.wake, again.names) == (farm.wake.model.wake, farm.names)
    assert again.wake.model.wake["model_strings"]["combination_model"] == "fls"
    assert again.origin.warnings + again.origin.left_out == ()


@pytest.mark.parametrize(
    "wake",
    [
        {"model": "gch", "parameters": {"ka": 0.3}},
        *(
            {"model": name}
            for name in ("gauss", "jensen", "cc", "turboparkgauss", "empirical_gauss", "iea37")
        ),
    ],
)
def test_every_named_model_comes_back(load, read_back, wake):
    farm = load(layout={"initial": XY}, wake=wake)
    assert not windio_text(farm, farm.initial).startswith("#")
    again = read_back(farm)
    assert (vars(again.wake.model), again.origin.warnings) == (vars(farm.wake.model), ())


@pytest.mark.parametrize("step", [1, 5, 0.5, "given"])
def test_the_conditions_come_back(load, read_back, step):
    farm = load(layout={"initial": XY}, wind={"direction_step": step})
    first, second = farm.wind.conditions, read_back(farm).wind.conditions
    for name in ("direction_deg", "speed_ms", "turbulence", "weight"):
        assert getattr(second, name) == pytest.approx(getattr(first, name), abs=1e-10)


def test_what_windio_cannot_hold_is_said_at_the_head(load, write):
    inputs = floris.FlorisModel.get_defaults()
    inputs["flow_field"]["wind_veer"] = 7
    write("model.yaml", yaml.safe_dump(inputs))
    farm = load(layout={"initial": XY}, wake={"model": "model.yaml", "parameters": {"alpha": 0.5}})
    head = windio_text(farm, farm.initial).splitlines()[1]
    assert head == "# - these settings of the wake model are left out: wind_veer 7.0, velocity alpha 0.5."


def test_names_stay_text_and_small_numbers_stay_numbers_in_any_yaml(load, write):
    farm, names = load(layout={"turbines": 7}), ("08", "1e3", "0o7", "no", "~", 'a: "b" #c', "Å😀")
    layout = Layout(names, farm.turbines, np.column_stack([np.arange(7) * 400.0, np.full(7, 1e-5)]))
    text = windio_text(farm, layout)
    assert '["08", "1e3", "0o7", "no", "~", ' in text
    [placed] = yaml.safe_load(text)["wind_farm"]["layouts"]
    assert (tuple(placed["turbine_identifiers"]), placed["coordinates"]["y"][0]) == (names, 1e-5)
    assert windscout.load(write("windio.yaml", text)).names == names


def test_many_sheds_make_a_small_file_that_frees_no_place(load, write, read_back):
    rng = np.random.default_rng(0)
    corners = np.array([(x, y) for x in range(300, 7300, 200) for y in range(300, 7300, 200)])
    sheds = shapely.box(*corners.T, *(corners + np.array([15, 10])).T)
    rows = [f"{i},{x},{y}" for i, shed in enumerate(sheds) for x, y in shed.exterior.coords]
    write("sheds.csv", "\n".join(["part,x,y", *rows]))
    site = {"boundary": [[0, 0], [7500, 0], [7500, 7500], [0, 7500]], "setback": 50}
    site["exclusions"] = [{"file": "sheds.csv", "setback": 60}]
    farm = load(site=site, layout={"initial": [[240, 305], [1257.57, 1257.57]]})  # 60.00 m from a shed
    assert len(windio_text(farm, farm.initial)) < 300 * len(sheds)
    again = read_back(farm)
    assert check(again, again.initial).legal
    xy_m = rng.uniform(0, 7500, (20_000, 2))
    points = shapely.points(xy_m)
    apart_m = shapely.STRtree(sheds).query_nearest(points, return_distance=True, all_matches=False)[1]
    inside_m = np.minimum(xy_m, 7500 - xy_m).min(axis=1)
    is_free = again.site.allowed(again.catalogue.main).holds(xy_m)
    assert not is_free[(apart_m < 60) | (inside_m < 50)].any()
    assert is_free[(apart_m > 66) & (inside_m > 51)].all()


def test_land_that_a_raster_closes_is_written_unless_it_is_intricate(monkeypatch):
    steep = Exclusion("limits.slope", (shapely.box(0, 0, 500, 500),), rule="slope")
    subject = kit.farm([(1000, 1000)], site={"exclusions": (steep,)})
    assert "parcels" in windio_text(subject, subject.initial)
    monkeypatch.setattr("windscout.formats.run.exports.windio_areas._MOST_TERRAIN_CORNERS", 4)
    text = windio_text(subject, subject.initial)
    assert "parcels" not in text and "the limit on slope closes is too intricate" in text
