import floris
import numpy as np
import pytest

from windscout.farm.errors import InputError
from windscout.formats.turbine.turbines import library_turbine
from windscout.formats.wake.wake_models import MODEL_NAMES, named_model


def powers_w(model):
    inputs = floris.FlorisModel.get_defaults() | {"wake": dict(model.wake), "solver": dict(model.solver)}
    inputs["farm"] = {
        "layout_x": [0, 630],
        "layout_y": [0, 0],
        "turbine_type": [library_turbine("nrel_5MW").floris],
    }
    inputs["flow_field"] |= {"wind_directions": [270], "wind_speeds": [8], "turbulence_intensities": [0.06]}
    simulation = floris.FlorisModel(inputs)
    simulation.run()
    return simulation.get_turbine_powers()[0]


@pytest.mark.parametrize("name", [name for name in MODEL_NAMES if name != "iea37"])  # FLORIS lacks it
def test_every_named_model_runs_in_floris_and_casts_a_wake(name):
    upwind_w, downwind_w = powers_w(named_model(name))
    assert upwind_w == pytest.approx(1753.95e3, rel=0.01)  # FLORIS 4.7, nrel_5MW at 8 m/s
    assert 0 < downwind_w < 0.6 * upwind_w


def test_gch_is_the_default_of_floris_and_gauss_is_it_without_the_switches():
    default = floris.FlorisModel.get_defaults()["wake"]
    assert named_model("gch").wake == default
    assert named_model("gauss").wake == default | {key: False for key in default if key.startswith("enable")}


def test_a_parameter_reaches_floris_and_leaves_later_models_alone():
    wide, usual = powers_w(named_model("jensen", {"we": 0.1})), powers_w(named_model("jensen"))
    assert np.greater(wide[1], usual[1])


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("jenson", {}, "Did you mean `jensen`"),
        ("gch", {"we": 0.1}, "no parameter `we`"),
        ("jensen", {"we": "wide"}, "not a number"),
        ("jensen", {"we": -0.1}, "negative"),
        ("turboparkgauss", {"include_mirror_wake": 3}, "true or false"),
        ("empirical_gauss", {"breakpoints_D": [5, 10]}, "one rate more"),
    ],
)
def test_unknown_models_and_faulty_parameters_are_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        named_model(name, parameters)
