"""windIO's other forms, its files as parts of a farm file, and the account of its keys."""

import pytest
import shapely
import yaml

import windscout
from tests.formats.project.test_windio import PLACES, RESOURCE, SQUARE, TURBINE
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.site.windio_sites import read_windio_site
from windscout.formats.wind.climate import Profile
from windscout.formats.wind.windio_wind import read_windio_climate

SITE = {"boundaries": {"polygons": [SQUARE]}, "energy_resource": {"wind_resource": RESOURCE}}
PLANT = {"layouts": [{"coordinates": PLACES}], "turbines": TURBINE}


@pytest.fixture
def system(write):
    def system(**keys):
        text = yaml.safe_dump({"name": "s", "site": SITE, "wind_farm": PLANT} | keys)
        return write("system.yaml", text.replace("INCLUDE", "!include"))

    return system


def left_out(farm):
    return " ".join(entry["what"] for entry in farm.origin.left_out)


@pytest.mark.parametrize(
    ("name", "count", "rated_w"),
    [("public/windio-turbine.yaml", 1, 3e6), ("windio/farm-list.yaml", 10, 3.35e6)],
)
def test_a_single_turbine_key_and_a_list_of_farms_are_read(shared, name, count, rated_w):
    farm = windscout.load(shared / "inputs/faults" / name)
    assert (farm.count, farm.catalogue.main.rated_power_w) == (count, rated_w)
    assert farm.origin.warnings + farm.origin.left_out == ()


def test_further_farms_are_said(system):
    [warning] = windscout.load(system(wind_farm=[PLANT, PLANT])).origin.warnings
    assert "of 2 farms only the first is used" in warning


def test_bastankhah_takes_the_defaults_of_the_windio_schema(shared):
    model = windscout.load(shared / "inputs/faults/windio/bastankhah.yaml").wake.model
    gauss = model.wake["wake_velocity_parameters"]["gauss"]
    assert (gauss["kb"], gauss["ka"]) == (0.04, 0)  # windIO's k_a and k_b


def test_the_reference_plant_names_jensen_states_its_energy_and_has_unread_parts(shared):
    farm = windscout.load(shared / "inputs/projects/rowp-740/ROWP_Regular_System.yaml")
    [model] = [entry for entry in farm.origin.readings if entry["role"] == "model"]
    assert (farm.wake.model.name, model["stated_aep_mwh"], farm.origin.warnings) == ("jensen", 3_385_510, ())
    for key in ("Bathymetry", "electrical_substations", "electrical_collection_array", "tilt"):
        assert f"`{key}`" in left_out(farm)
    assert "Bathymetry.nc" not in [path.name for path in farm.origin.sources]


def test_keys_that_nobody_reads_are_listed_at_any_depth_without_a_warning(system):
    plant = PLANT | {
        "layouts": [{"coordinates": PLACES, "colour": "red"}],
        "foundations": "INCLUDE absent.yaml",
    }
    farm = windscout.load(system(wind_farm=plant, attributes={"flow_model": {"name": "foxes"}}))
    expected = "`attributes.flow_model`, `wind_farm.foundations`, `wind_farm.layouts.colour`"
    assert (left_out(farm), farm.origin.warnings) == (f"these keys are not used: {expected}", ())


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"optimization": {"constraints": 1}}, "`optimization` is not used. Did you mean `optimisation`?"),
        ({"attributes": {"analysys": {"x": 1}}}, "Did you mean `analysis`?"),
        ({"site": SITE | {"exclusion": {"polygons": [SQUARE]}}}, "Did you mean `exclusions`?"),
        ({"wind_farm": PLANT | {"hub_height": 140}}, "`wind_farm.hub_height` is not used"),
    ],
)
def test_a_key_that_is_misspelt_or_has_a_meaning_is_a_warning(system, keys, warning):
    assert [warning in text for text in windscout.load(system(**keys)).origin.warnings] == [True]


@pytest.mark.parametrize("name", ["Wind_Resource.yaml", "Site.yaml", "ROWP_Regular_System.yaml"])
def test_a_resource_is_found_in_any_file_that_includes_it(shared, name):
    spec = FileSpec(shared / "inputs/projects/rowp-740" / name)
    climate = read_windio_climate(spec, Profile(119), Reading())
    assert (climate.sectors, climate.height_m) == (12, 119)
    assert climate.mean_speed_ms == pytest.approx(9.386, abs=2e-3)  # from the plant's SOURCES.md


def test_a_site_gives_its_boundary_and_exclusions_and_other_yaml_gives_nothing(system, write):
    circle = {"circle": {"center": {"x": 500, "y": 500}, "radius": 100}}
    areas = read_windio_site(FileSpec(system(site=SITE | {"exclusions": circle})), Reading())
    assert shapely.area(areas.boundary.shapes).tolist() == [4e6]
    assert 31_416 < areas.exclusions.shapes[0].area < 31_500
    other, reading = FileSpec(write("other.yaml", "boundaries: {a: [[0, 0], [1, 0], [1, 1]]}")), Reading()
    assert read_windio_site(other, reading) is read_windio_climate(other, Profile(90), reading) is None
    assert reading.left_out == []


def test_an_edge_in_longitude_and_latitude_is_straight_there(system):
    outline = {"x": [7, 8, 8, 7], "y": [55, 55, 55.1, 55.1], "crs": "EPSG:4326"}
    places = {"x": [7.5, 7.5], "y": [55.0001, 55.1001]}  # 11 m north of either edge
    keys = {"site": SITE | {"boundaries": {"polygons": [outline]}}}
    farm = windscout.load(system(**keys, wind_farm=PLANT | {"layouts": {"coordinates": places}}))
    assert farm.site.clearance_m(farm.initial.xy_m) == pytest.approx([11.1, -11.1], abs=0.2)
