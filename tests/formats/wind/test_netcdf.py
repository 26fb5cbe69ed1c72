import netCDF4
import numpy as np
import pytest

HOURS = 48
TIME = (["time"], 1_051_896 + np.arange(HOURS), {"units": "hours since 1900-01-01 00:00:00.0"})
SPEED = {"units": "m s**-1"}
WEST_OF_GREENWICH = {
    "boundary": [[-3.27, 54.02], [-3.23, 54.02], [-3.23, 54.05], [-3.27, 54.05]],
    "crs": "EPSG:4326",
}


@pytest.fixture
def netcdf(tmp_path):
    """Write variables, each as its dimensions, values and attributes. `scale_factor` packs one."""

    def netcdf(variables, form="NETCDF4", **keys):
        with netCDF4.Dataset(tmp_path / "wind.nc", "w", format=form) as dataset:
            for name, (dimensions, values, attributes) in variables.items():
                values = np.asarray(values)
                for dimension, size in zip(dimensions, values.shape, strict=True):
                    if dimension not in dataset.dimensions:
                        dataset.createDimension(dimension, size)
                if values.dtype.kind == "U":
                    dataset.createVariable(name, str, dimensions)[:] = values.astype(object)
                    continue
                kind = "i2" if "scale_factor" in attributes else "f8"
                variable = dataset.createVariable(name, kind, dimensions, fill_value=-32767)
                variable.setncatts(attributes)
                variable[...] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))
        return {"file": "wind.nc", **keys}

    return netcdf


def era5(time="time", longitudes=(356.5, 356.75, 357)):
    """A west wind at 100 m of 5 m/s, and 1 m/s more at each further node."""
    u100 = np.broadcast_to(5.0 + np.arange(6).reshape(2, 3), (HOURS, 2, 3))
    grid = [time, "latitude", "longitude"]
    winds = {"u100": u100, "v100": 0 * u100, "u10": u100 / 2, "v10": 0 * u100}
    return {
        "longitude": (["longitude"], longitudes, {"units": "degrees_east"}),
        "latitude": (["latitude"], [54.25, 54], {"units": "degrees_north"}),
        **{name: (grid, values, SPEED) for name, values in winds.items()},
    }


def test_a_point_gives_its_height_speed_and_direction(fault, told):
    found = told(fault("public/netcdf"))
    assert (found["height"], found["dominant_direction"]) == (100, 270)
    assert found["mean_speed"] == pytest.approx(6, abs=1e-3)


def test_old_era5_is_unpacked_and_its_versions_are_joined(load, netcdf, told, said):
    variables = era5() | {"time": TIME, "expver": (["expver"], [1, 5], {})}
    for name in ("u100", "v100", "u10", "v10"):
        both = np.stack([variables[name][1]] * 2, axis=1)
        both[40:, 0] = both[:40, 1] = np.nan
        packed = SPEED | {"scale_factor": 0.001, "add_offset": 2.0}
        variables[name] = (["time", "expver", "latitude", "longitude"], both, packed)
    farm = load(wind=netcdf(variables, "NETCDF3_64BIT_OFFSET"), site=WEST_OF_GREENWICH)
    assert (told(farm)["mean_speed"], told(farm)["height"]) == (pytest.approx(9), 100)
    assert "48 of 48 records, 2020-01-01 to 2020-01-02" in told(farm)["words"]
    assert "of 6 nodes only the nearest was used, at latitude 54 and longitude -3.25, 3.9 km" in said(farm)


def test_new_era5_is_dated_by_valid_time(load, netcdf, told, left_out):
    variables = era5("valid_time", [-3.5, -3.25, -3]) | {
        "valid_time": (
            ["valid_time"],
            1_577_836_800 + 3600 * np.arange(HOURS),
            {"units": "seconds since 1970-01-01"},
        ),
        "expver": (["valid_time"], ["0001"] * HOURS, {}),
        "number": ([], 0, {}),
    }
    farm = load(wind=netcdf(variables), site=WEST_OF_GREENWICH)
    assert (told(farm)["mean_speed"], told(farm)["dominant_direction"]) == (9, 270)
    assert "2020-01-01 to 2020-01-02" in told(farm)["words"]
    assert "were not used: u10, v10" in left_out(farm)


def test_several_nodes_need_a_place_and_either_remedy_gives_one(load, refusal, netcdf, told, said):
    wind = netcdf(era5() | {"time": TIME})
    assert (
        "`site.crs`, or give a place under `wind`, as in `where: {latitude: 54, longitude: -3.5}`"
        in refusal(wind=wind)
    )
    assert told(load(wind=wind | {"where": {"latitude": 54, "longitude": -3.5}}))["mean_speed"] == 8
    assert "km from the site" in said(load(wind=wind, site={"crs": "EPSG:27700"}))


@pytest.mark.parametrize(("keys", "height_m", "mean_ms"), [({}, 100, 8), ({"height": 50}, 50, 6)])
def test_the_european_atlas_gives_the_nearest_height_and_node(load, netcdf, told, keys, height_m, mean_ms):
    grid, plane = ["time", "height", "south_north", "west_east"], ["south_north", "west_east"]
    speed = np.ones((HOURS, 3, 2, 2))
    speed[:, :, 1, 0] = [6, 8, 9]
    variables = {
        "time": TIME,
        "height": (["height"], [50, 100, 150], {"units": "m"}),
        "XLAT": (plane, [[54, 54.001], [54.03, 54.031]], {}),
        "XLON": (plane, [[-3.25, -3.2], [-3.251, -3.201]], {}),
        "WS": (grid, speed, {"units": "m s-1"}),
        "WD": (grid, 30 * speed, {"units": "degree"}),
        "RHO": (["time", *plane], np.full((HOURS, 2, 2), 1.2), {"units": "kg m-3"}),
        "WS10": (["time", *plane], speed[:, 0], {"units": "m s-1"}),
    }
    farm = load(wind=netcdf(variables, **keys), site=WEST_OF_GREENWICH)
    found = told(farm)
    assert (found["height"], found["mean_speed"], found["dominant_direction"]) == (
        height_m,
        mean_ms,
        30 * mean_ms,
    )
    assert farm.wind.air_density == 1.2


def test_standard_names_units_and_chosen_variables_are_honoured(load, refusal, netcdf, told):
    a, b = (["time"], np.full(HOURS, 36.0)), (["time"], np.full(HOURS, 90.0))
    named = {
        "a": (*a, {"standard_name": "wind_speed", "units": "km h-1"}),
        "b": (*b, {"standard_name": "wind_to_direction"}),
    }
    found = told(load(wind=netcdf(named | {"time": TIME})))
    assert (found["mean_speed"], found["dominant_direction"]) == (pytest.approx(10), 270)
    wind = netcdf({"a": (*a, {}), "b": (*b, {}), "time": TIME})
    assert "`columns: {wind_speed: NAME, wind_direction: NAME}`" in refusal(wind=wind)
    assert told(load(wind=wind | {"columns": {"wind_speed": "a", "wind_direction": "b"}}))["mean_speed"] == 36


@pytest.mark.parametrize(
    ("dimensions", "shape", "unit", "message"),
    [
        (["time", "pressure_level"], (HOURS, 1), "m/s", "is given by `pressure_level`"),
        (["time", "number"], (HOURS, 10), "m/s", "is given by `number`"),
        (["time"], (HOURS,), "Bft", "`Bft` of the variable u is not a known unit"),
        (["sector"], (12,), "m/s", "u is no time series"),
    ],
)
def test_other_content_is_refused_with_its_cause(refusal, netcdf, dimensions, shape, unit, message):
    component = (dimensions, np.ones(shape), {"units": unit})
    assert message in refusal(wind=netcdf({"time": TIME, "u": component, "v": component}))


def test_a_file_that_is_no_netcdf_is_refused(refusal, write):
    assert "cannot be read as netCDF" in refusal(wind={"file": write("wind.nc", b"PK\x03\x04").name})
