from dataclasses import replace

import floris
import numpy as np
import pytest

from tests.kit import farm, floris_power_w, layout, old_turbopark, study
from windscout.farm.climate.wind import Conditions
from windscout.farm.errors import InputError
from windscout.formats.wake.wake_models import named_model
from windscout.wakes.energy import Energy
from windscout.wakes.kernels import jensen
from windscout.wakes.models import COMPILED_MODELS, CompiledModel
from windscout.wakes.stand_ins import nearest_model
from windscout.wakes.yawing import is_compiled_with_yaw

ROW_M = np.array([[[0, 0], [630, 20.0]]])


def test_one_entry_gives_a_velocity_model_its_kernel(monkeypatch):
    subject, model = study(), old_turbopark()
    assert Energy.fastest(subject, model=model).engine.name == "floris"
    # FLORIS's own constant for Jensen's wake is 0.05 too.
    entry = CompiledModel(lambda model: None, lambda model: jensen.Jensen(0.05, 0, 0), jensen.solve)
    monkeypatch.setitem(COMPILED_MODELS, "turbopark", entry)
    added, known = (Energy.fastest(subject, model=each) for each in (model, named_model("jensen")))
    xy = subject.initial.xy_m[None]
    assert added.aep_mwh(xy, subject.conditions) == known.aep_mwh(xy, subject.conditions)
    assert not is_compiled_with_yaw(model, subject.turbines)
    monkeypatch.setitem(COMPILED_MODELS, "turbopark", replace(entry, unsupported=lambda model: "something"))
    assert Energy.fastest(subject, model=model).engine.name == "floris"


@pytest.mark.parametrize(
    ("name", "expected_s"),
    [
        ("gch", 1.512e-4),
        ("jensen", 1.512e-4),
        ("iea37", 7.56e-5),
        ("cc", 3.213e-4),
        ("turboparkgauss", 1.1731e-4),
    ],
)
def test_the_cost_formulas_that_fix_the_order_of_tasks_stay(name, expected_s):
    """The values are the formulas' for 3 turbines, of which one is a neighbour, in 1,000 conditions."""
    subject = farm([(0, 0), (500, 0)], neighbors=layout([(0, 600)]))
    assert Energy.fastest(subject, model=named_model(name)).seconds(1000) == pytest.approx(
        expected_s, rel=1e-5
    )


@pytest.mark.parametrize(("name", "constants"), [("cc", {"c_f": 1.5}), ("empirical_gauss", {"sigma_0_D": 0})])
def test_constants_that_no_kernel_takes_give_way_to_the_defaults_in_a_stand_in(name, constants):
    model = named_model(name, constants)
    model.wake["wake_turbulence_parameters"]["crespo_hernandez"]["ai"] = 0.7
    nearest, defaults = nearest_model(model), floris.FlorisModel.get_defaults()["wake"]
    assert nearest.name == name
    assert nearest.wake["wake_velocity_parameters"][name] == defaults["wake_velocity_parameters"][name]
    assert nearest.wake["wake_turbulence_parameters"]["crespo_hernandez"]["ai"] == 0.7


@pytest.mark.parametrize("names", [("ka", "kb"), ("alpha", "beta")])
def test_a_deflection_that_divides_by_zero_is_refused_and_not_taken_for_no_wake(names):
    subject, model = farm(ROW_M[0]), named_model("gch", {"ka": 0.3})
    model.wake["wake_deflection_parameters"]["gauss"].update(dict.fromkeys(names, 0.0))
    with pytest.raises(InputError, match="gives NaN"):
        Energy.fastest(subject, model=model).aep_mwh(ROW_M, subject.wind.condition(270, 8))
    assert nearest_model(model).wake["wake_velocity_parameters"]["gauss"]["ka"] == 0.3


@pytest.mark.parametrize("name", ["gch", "gauss"])
@pytest.mark.parametrize("constant", ["kb", "beta"])
def test_a_deflection_that_only_turbulence_widens_keeps_its_wakes_in_air_without_any(name, constant):
    """The expected powers are FLORIS's in nearly still air. In wholly still air it gives NaN."""
    model = named_model(name)
    model.wake["wake_deflection_parameters"]["gauss"][constant] = 0.0
    configuration = floris.FlorisModel.get_defaults() | {"wake": dict(model.wake), "solver": model.solver}
    expected_w = floris_power_w(ROW_M[0], [270.0], [8.0], [1e-6], configuration=configuration)
    still = Conditions(np.array([270.0]), np.array([8.0]), np.zeros(1), np.ones(1))
    engine = Energy.fastest(farm(ROW_M[0], model=model)).engine
    assert engine.power_w(ROW_M, still)[0] == pytest.approx(expected_w, rel=2e-3)


def test_turbopark_keeps_its_wakes_in_air_without_turbulence():
    """The expected powers are FLORIS's in nearly still air. In wholly still air it gives no wake at all."""
    model = named_model("turboparkgauss")
    subject = farm(ROW_M[0], model=model)
    configuration = floris.FlorisModel.get_defaults() | {"wake": dict(model.wake), "solver": model.solver}
    expected_w = floris_power_w(ROW_M[0], [270.0], [8.0], [1e-5], configuration=configuration)
    still = Conditions(np.array([270.0]), np.array([8.0]), np.zeros(1), np.ones(1))
    for energy in (Energy.by_floris(subject), Energy.fastest(subject)):
        assert energy.engine.power_w(ROW_M, still)[0] == pytest.approx(expected_w, rel=2e-3)
