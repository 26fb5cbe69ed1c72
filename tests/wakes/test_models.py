from dataclasses import replace

import pytest

from tests.kit import farm, layout, old_turbopark, study
from windscout.formats.wake.wake_models import named_model
from windscout.wakes.energy import Energy
from windscout.wakes.kernels import jensen
from windscout.wakes.models import COMPILED_MODELS, CompiledModel
from windscout.wakes.yawing import is_compiled_with_yaw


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
