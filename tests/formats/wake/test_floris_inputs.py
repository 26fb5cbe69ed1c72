import floris
import pytest
import yaml

import windscout
from tests import kit
from windscout.farm.errors import InputError

XY = [[0, 0], [630, 20], [1260, -30]]
WEST = "wind_direction,wind_speed,frequency\n270,8,1\n"


@pytest.fixture
def inputs():
    return floris.FlorisModel.get_defaults()


def jensen(inputs):
    inputs["wake"]["model_strings"] |= {"velocity_model": "jensen", "deflection_model": "jimenez"}
    inputs["wake"] |= {key: False for key in inputs["wake"] if key.startswith("enable")}
    inputs["wake"]["wake_velocity_parameters"]["jensen"]["we"] = 0.08


@pytest.mark.parametrize(
    "change",
    [
        jensen,
        lambda inputs: inputs["flow_field"].update(wind_veer=15),
        lambda inputs: inputs["solver"].update(turbine_grid_points=1),
        lambda inputs: inputs["wake"]["model_strings"].update(combination_model="fls"),
        lambda inputs: inputs["wake"]["wake_turbulence_parameters"].update(crespo_hernandez=None),
        lambda inputs: inputs["wake"]["model_strings"].update(velocity_model="cc"),
    ],
)
def test_a_floris_input_gives_the_energy_that_floris_gives_with_it(load, write, inputs, change):
    change(inputs)
    path = write("model.yaml", yaml.safe_dump(inputs))
    farm = load(WEST, layout={"initial": XY}, wake={"model": "model.yaml"})
    expected_mwh = kit.floris_power_w(XY, [270], [8], [0.06], configuration=path).sum() * 8760 / 1e6
    assert windscout.aep(farm, XY) == pytest.approx(expected_mwh, rel=2e-5)
    assert path in farm.origin.sources
    assert not any("model.yaml" in warning for warning in farm.origin.warnings)


def test_the_published_v3_input_is_jensen_as_floris_has_it(shared, load):
    wake = {"model": str(shared / "inputs/projects/floris-v3-jensen.yaml")}
    farm, named = (load(WEST, layout={"initial": XY}, wake=keys) for keys in (wake, {"model": "jensen"}))
    assert farm.wake.model.wake["model_strings"] == named.wake.model.wake["model_strings"]
    assert windscout.aep(farm, XY) == windscout.aep(named, XY)


def test_parameters_change_the_files_and_reach_the_cheap_model(load, write, inputs):
    jensen(inputs)
    write("model.yaml", yaml.safe_dump(inputs))
    for parameters, rate in (({}, 0.08), ({"we": 0.03}, 0.03)):
        farm = load(wake={"model": "model.yaml", "parameters": parameters})
        for model in (farm.wake.model, farm.wake.low_fidelity):
            assert model.wake["wake_velocity_parameters"]["jensen"] == {"we": rate}


@pytest.mark.parametrize(
    ("section", "key", "value", "warning"),
    [
        ("flow_field", "air_density", 1.1, "`air_density` is 1.1 here, but the farm's 1.225"),
        ("flow_field", "wind_shear", 0.2, "Set `wind.shear`"),
        ("flow_field", "turbulence_intensities", [0.1], "Set `wind.turbulence_intensity`"),
        ("flow_field", "reference_wind_height", 120, "Set `wind.height`"),
        (
            "flow_field",
            "heterogeneous_inflow_config",
            {"x": [0]},
            "`heterogeneous_inflow_config` is not used",
        ),
        ("farm", "turbine_type", ["iea_15MW"], "`iea_15MW` is not used"),
    ],
)
def test_what_is_not_taken_and_would_change_the_energy_is_said(
    load, write, inputs, section, key, value, warning
):
    inputs[section][key] = value
    write("model.yaml", yaml.safe_dump(inputs))
    assert [warning in text for text in load(wake="model.yaml").origin.warnings] == [True]


def test_an_included_turbine_need_not_be_there(load, write, inputs):
    write("model.yaml", yaml.safe_dump(inputs).replace("- nrel_5MW", "- !include absent.yaml"))
    assert "`absent.yaml` is not used" in load(wake="model.yaml").origin.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("velocity_model: gauss", "velocity_model: gaus", "Did you mean `gauss`"),
        ("velocity_model: gauss", "velocity_model: empirical_gauss", "FLORIS cannot run this wake model"),
        ("ka: 0.38", "kaa: 0.38", "Did you mean `ka`"),
        ("ka: 0.38", "ka: wide", "not a number"),
        ("turbine_grid_points: 3", "turbine_grid_points: 5", "from 1 to 3"),
        ("enable_secondary_steering", "enable_steering", "is not a key of FLORIS"),
    ],
)
def test_a_faulty_input_is_refused_at_its_line(refusal, write, inputs, old, new, message):
    write("model.yaml", yaml.safe_dump(inputs).replace(old, new))
    text = refusal(wake="model.yaml")
    assert "model.yaml, line" in text
    assert message in text


def test_a_floris_input_in_the_place_of_a_farm_file_is_shown_its_place(write, inputs):
    with pytest.raises(InputError, match=r"has no boundary. Name it as `wake.model`"):
        windscout.load(write("model.yaml", yaml.safe_dump(inputs)))
