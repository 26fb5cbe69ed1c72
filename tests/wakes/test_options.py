"""Whatever `unsupported` lets through, among all of FLORIS's options, gives FLORIS's powers."""

import copy
import itertools
from dataclasses import replace

import numpy as np
import pytest
from floris.core.wake import MODEL_MAP

from tests.kit import D, farm, layout, study, turbine
from tests.wakes.test_parity import LIBRARY, assert_parity, scattered, weather
from windscout.api.steerer import Steerer
from windscout.formats.wake.wake_models import SWITCHES, named_model
from windscout.wakes import probe
from windscout.wakes.compiled import CompiledEngine, unsupported
from windscout.wakes.energy import SERIAL, Energy
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.yawing import is_compiled_with_yaw

COMPILED = ("gauss", "jensen", "turboparkgauss", "cc", "empirical_gauss")
NEWER = COMPILED[2:]
GRIDS = [{"type": "turbine_grid", "turbine_grid_points": size} for size in (1, 2, 3)]
GRIDS += [{"type": "turbine_cubature_grid", "turbine_grid_points": size} for size in range(1, 11)]
OPTIONS = {
    **{
        f"{role}_model": list(MODEL_MAP[f"{role}_model"])
        for role in ("deflection", "turbulence", "combination")
    },
    **{switch: [False, True] for switch in SWITCHES},
    "enable_active_wake_mixing": [False, True],
    "enable_turbine_turbulence_grid": [False, True],
    "solver": [GRIDS[2], GRIDS[6]],  # one of each type; `with_every_grid` brings in the other sizes
    "veer_deg": [0, 12, -40, 70],
}


def configure(model, solver=None, veer_deg=0, **options):
    wake = dict(model.wake)
    wake["model_strings"] = wake["model_strings"] | {k: v for k, v in options.items() if k.endswith("_model")}
    wake |= {key: value for key, value in options.items() if key.startswith("enable_")}
    return replace(model, wake=wake, solver=solver or model.solver, veer_deg=veer_deg)


def pairs_of(choice):
    return set(itertools.combinations(enumerate(map(str, choice.values())), 2))


def covering(name):
    """Compiled configurations among which every two options that are compiled together occur together."""
    base, rng = named_model(name), np.random.default_rng(0)
    choices = [dict(zip(OPTIONS, values, strict=True)) for values in itertools.product(*OPTIONS.values())]
    allowed = [choice for choice in choices if not unsupported(configure(base, **choice), ())]
    left = [(allowed[number], pairs_of(allowed[number])) for number in rng.permutation(len(allowed))]
    while left:
        choice, covered = max(left, key=lambda item: len(item[1]))
        yield choice
        left = [(other, pairs - covered) for other, pairs in left if not pairs <= covered]


def with_every_grid(choices):
    """The choices with grids of their own type, repeated until every size has occurred."""
    for kind in ("turbine_grid", "turbine_cubature_grid"):
        alike = [choice for choice in choices if choice["solver"]["type"] == kind]
        grids = [grid for grid in GRIDS if grid["type"] == kind]
        for number in range(max(len(alike), len(grids))):
            yield alike[number % len(alike)] | {"solver": grids[number % len(grids)]}


def off_axis(conditions):
    """Under `cc`, FLORIS's power depends on how rounding orders turbines that stand exactly abreast."""
    return replace(conditions, direction_deg=conditions.direction_deg + 0.01)


@pytest.mark.parametrize("name", COMPILED)
def test_every_pair_of_options_that_is_said_to_be_compiled(name):
    rng = np.random.default_rng(7)
    xy, conditions = scattered(rng, 6, 242.24, 3), off_axis(weather(rng, 24))
    choices = list(with_every_grid(list(covering(name))))
    assert {str(choice["solver"]) for choice in choices} == set(map(str, GRIDS))
    assert {choice["combination_model"] for choice in choices} == {"sosfs", "fls", "max"}
    assert {choice["veer_deg"] for choice in choices} >= {0, 12, -40}
    for number, choice in enumerate(choices):
        names = LIBRARY * 2 if number % 2 else LIBRARY[2:] * 6
        assert_parity(configure(named_model(name), **choice), names, xy, conditions)


@pytest.mark.parametrize("name", sorted(set(MODEL_MAP["velocity_model"]) - set(COMPILED)))
def test_the_other_velocity_models_are_not_said_to_be_compiled(name):
    assert (
        unsupported(configure(named_model("gauss"), velocity_model=name), ()) == f"the {name} velocity model"
    )


@pytest.mark.parametrize(
    ("name", "velocity", "deflection", "turbulence"),
    [
        ("turboparkgauss", {"A": 0.06, "include_mirror_wake": False}, {}, {}),
        ("cc", {"a_s": 0.25, "c_s2": 0.17, "a_f": 2.0, "c_f": 2.05}, {"ad": 4.0, "bd": -0.01}, {"ai": 0.7}),
        (
            "empirical_gauss",
            {"wake_expansion_rates": [0.01, 0.03, 0.005], "breakpoints_D": [3, 7], "sigma_0_D": 0.33},
            {"vertical_deflection_gain_D": 5.0, "deflection_rate": 15, "mixing_gain_deflection": 3.0},
            {"atmospheric_ti_gain": 0.1},
        ),
    ],
)
def test_constants_come_from_the_configuration(name, velocity, deflection, turbulence):
    model, rng = named_model(name, velocity), np.random.default_rng(8)
    wake = copy.deepcopy(dict(model.wake))
    for role, constants in (("deflection", deflection), ("turbulence", turbulence)):
        wake[f"wake_{role}_parameters"].get(wake["model_strings"][f"{role}_model"], {}).update(constants)
    assert_parity(
        replace(model, wake=wake), LIBRARY[:1] * 12, scattered(rng, 12, D, 4), off_axis(weather(rng))
    )


@pytest.mark.parametrize("name", NEWER)
def test_neighbors_of_another_type_cost_what_they_cost_in_floris(name):
    neighbors = layout([(400 + 900 * i, 3300) for i in range(3)], [turbine("iea_15MW")] * 3)
    subject = farm(study().initial.xy_m, neighbors=neighbors, model=named_model(name))
    ours, theirs = Energy.fastest(subject), Energy.by_floris(subject)
    arguments = subject.initial.xy_m[None], subject.conditions
    assert ours.engine.name == "compiled"
    assert ours.by_turbine_mwh(*arguments) == pytest.approx(theirs.by_turbine_mwh(*arguments), rel=1e-4)


@pytest.mark.parametrize("name", NEWER)
def test_a_probe_measures_the_wake_that_floris_gives(monkeypatch, name):
    subject, kinds = study().with_wake(model=named_model(name)), (turbine("iea_15MW"), turbine("nrel_5MW"))
    arguments = 1500, np.linspace(-12, 12, 25), np.array(8.0), np.array(0.06)
    ours = probe.Probe.of(subject, *kinds)
    monkeypatch.setattr(probe, "fastest_engine", FlorisEngine)
    expected = probe.Probe.of(subject, *kinds).deficits(*arguments)
    assert ours.engine.name == "compiled" and expected.max() > 0.1
    assert ours.deficits(*arguments) == pytest.approx(expected, abs=2e-4)


def test_only_the_plain_gaussian_kernel_is_said_to_take_yaw():
    gch, turbines = named_model("gch"), study().turbines
    others = [named_model(name) for name in COMPILED[1:]]
    others += [configure(gch, veer_deg=5), configure(gch, GRIDS[1]), configure(gch, combination_model="fls")]
    assert is_compiled_with_yaw(gch, turbines)
    assert not any(unsupported(model, turbines) or is_compiled_with_yaw(model, turbines) for model in others)


def test_floris_yaws_a_model_that_is_compiled_only_without_yaw():
    subject = farm([(0, 500), (630, 500)], model=configure(named_model("gch"), veer_deg=10))
    steerer = Steerer.of(subject, subject.initial, SERIAL)
    assert Energy.fastest(subject).engine.name == "compiled"
    assert steerer.own.engine.name == "floris" and "Only FLORIS can yaw" in steerer.notes[0]


def test_an_engine_that_has_run_still_gives_one_for_some_of_its_turbines():
    model, kinds, rng = named_model("cc"), [turbine(name) for name in LIBRARY], np.random.default_rng(9)
    xy, conditions = scattered(rng, 3, 242.24, 3)[None], weather(rng)
    whole, last_two = (CompiledEngine(model, some, study().wind) for some in (kinds, kinds[1:]))
    whole.power_w(xy, conditions)
    expected_w = last_two.power_w(xy[:, 1:], conditions)
    assert whole.among(np.array([1, 2])).power_w(xy[:, 1:], conditions) == pytest.approx(expected_w, rel=1e-4)
