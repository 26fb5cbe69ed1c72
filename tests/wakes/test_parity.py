"""The compiled engine against FLORIS, set up without windscout."""

from dataclasses import replace

import floris
import numpy as np
import pytest

from tests.kit import floris_power_w, old_turbopark, study, turbine
from windscout.farm.climate.wind import Conditions
from windscout.formats.wake.wake_models import named_model
from windscout.wakes.compiled import CompiledEngine, unsupported
from windscout.wakes.energy import Energy
from windscout.wakes.engine import fastest_engine
from windscout.wakes.floris import FlorisEngine

LIBRARY = ("nrel_5MW", "iea_10MW", "iea_15MW")


def scattered(rng, n, diameter_m, pitch_d):
    """At random, but with every fifth turbine exactly 2 D east or north of another."""
    xy = [np.zeros(2)]
    while len(xy) < n:
        beside = xy[-1] + np.eye(2)[rng.integers(2)] * 2 * diameter_m
        new = (
            beside
            if len(xy) % 5 == 1 and rng.random() < 0.9
            else rng.uniform(0, pitch_d * n**0.5, 2) * diameter_m
        )
        if np.linalg.norm(xy - new, axis=1).min() >= 2 * diameter_m - 1e-6:
            xy.append(new)
    return np.array(xy)


def weather(rng, count=48):
    speeds = np.where(np.arange(count) % 2, rng.uniform(1, 28, count), rng.uniform(4, 12, count))
    return Conditions(np.arange(count) * 360 / count, speeds, rng.uniform(0.04, 0.15, count), np.ones(count))


def assert_parity(model, names, xy, conditions, shear=0.12, air_density=1.225):
    turbines = [turbine(name) for name in names]
    wind = replace(study().wind, height_m=turbines[0].hub_height_m, shear=shear, air_density=air_density)
    ours = CompiledEngine(model, turbines, wind).power_w(xy[None], conditions)[0]
    configuration = floris.FlorisModel.get_defaults() | {"wake": dict(model.wake)}
    configuration["solver"] = dict(model.solver)
    configuration["flow_field"]["wind_veer"] = model.veer_deg
    columns = conditions.direction_deg, conditions.speed_ms, conditions.turbulence
    theirs = floris_power_w(
        xy - xy.min(axis=0), *columns, names, configuration, wind_shear=shear, air_density=air_density
    )
    error = np.abs(ours - theirs) / [t.rated_power_w for t in turbines]
    assert ours.sum() == pytest.approx(theirs.sum(), rel=1e-4)
    assert np.quantile(error, 0.99) <= 0.002
    assert error.max() <= 0.01


@pytest.mark.parametrize("model", ["gch", "jensen", "gauss", "turboparkgauss", "cc", "empirical_gauss"])
@pytest.mark.parametrize(("n", "name"), [(2, 0), (3, 1), (8, 2), (24, 0), (24, 1), (40, 2)])
def test_random_layouts(model, n, name):
    rng = np.random.default_rng([n, name])
    xy = scattered(rng, n, turbine(LIBRARY[name]).rotor_diameter_m, rng.uniform(3.5, 7))
    assert_parity(named_model(model), [LIBRARY[name]] * n, xy, weather(rng))


@pytest.mark.parametrize("model", ["gch", "turboparkgauss", "cc", "empirical_gauss"])
def test_eighty_turbines_far_from_the_origin(model):
    rng = np.random.default_rng(80)
    xy = scattered(rng, 80, 125.88, 6) + np.array([423_000, 6_150_000])
    assert_parity(named_model(model), LIBRARY[:1] * 80, xy, weather(rng, 7 if model == "cc" else 24))


@pytest.mark.parametrize("model", ["gch", "jensen", "turboparkgauss", "empirical_gauss"])
def test_rows_exactly_in_line_and_abreast(model):
    xy = np.array([(x * 2, y * 4) for x in range(5) for y in range(4)]) * 125.88
    assert_parity(named_model(model), LIBRARY[:1] * 20, xy, weather(np.random.default_rng(1)))


def test_cumulative_curl_deepens_wakes_that_stand_in_line():
    """The rows are staggered, since FLORIS's power depends on how rounding orders turbines abreast."""
    xy = np.array([(x * 4 + y * 0.3, y * 4) for x in range(6) for y in range(3)]) * 125.88
    directions = np.add.outer([90, 270], np.arange(-12, 12) * 0.001).ravel()
    conditions = replace(weather(np.random.default_rng(1)), direction_deg=directions)
    reference = FlorisEngine(named_model("cc"), [turbine(LIBRARY[0])] * 18, study().wind)
    sound = np.flatnonzero(never_stirs_itself(reference.model_of(xy, conditions)))
    assert len(sound) >= 8
    assert_parity(named_model("cc"), LIBRARY[:1] * 18, xy, conditions.take(sound))


@pytest.mark.parametrize("model", ["gch", "jensen", "turboparkgauss", "cc", "empirical_gauss"])
@pytest.mark.parametrize("shear", [0, 0.25])
def test_mixed_types_in_thin_air(model, shear):
    rng = np.random.default_rng(2)
    assert_parity(named_model(model), LIBRARY * 6, scattered(rng, 18, 242.24, 4), weather(rng), shear, 1.05)


@pytest.mark.parametrize("off", ["secondary_steering", "yaw_added_recovery", "transverse_velocities"])
def test_constants_and_switches_come_from_the_configuration(off):
    model = named_model("gch", {"ka": 0.25, "alpha": 0.7})
    wake = dict(model.wake) | {f"enable_{off}": False}
    wake["wake_deflection_parameters"] = {
        "gauss": {"ad": 3.0, "bd": -0.01, "dm": 1.3, "alpha": 0.5, "beta": 0.1, "ka": 0.3, "kb": 0.006}
    }
    wake["wake_turbulence_parameters"] = {
        "crespo_hernandez": {"initial": 0.2, "constant": 0.9, "ai": 0.7, "downstream": -0.4}
    }
    rng = np.random.default_rng(3)
    assert_parity(replace(model, wake=wake), LIBRARY[:1] * 12, scattered(rng, 12, 125.88, 4), weather(rng))


def rounding_of_x(model):
    """(c, n): by how much FLORIS's mean of a rotor's nine equal x lies above them."""
    x = model.core.grid.x_sorted
    means = np.concatenate([np.mean(x[:, i : i + 1], axis=(2, 3)) for i in range(x.shape[1])], axis=1)
    return means - x[:, :, 0, 0]


def keeps_its_own_vortices(model):
    """(c,): FLORIS drops a rotor's own cross flow where that mean rounds up."""
    return (rounding_of_x(model) <= 0).all(axis=1)


def never_stirs_itself(model):
    """(c,): under `cc`, FLORIS gives a rotor the turbulence of its own wake where that mean rounds down."""
    return (rounding_of_x(model) >= 0).all(axis=1)


@pytest.mark.parametrize("model", ["gch", "gauss"])
@pytest.mark.parametrize("names", [LIBRARY[:1] * 2, LIBRARY[:1] * 9, LIBRARY[2:] * 16, LIBRARY * 3])
def test_yawed_rotors(model, names):
    rng, turbines = np.random.default_rng(len(names)), [turbine(name) for name in names]
    xy = scattered(rng, len(names), max(t.rotor_diameter_m for t in turbines), 3.5)
    conditions, wind = weather(rng, 360), replace(study().wind, height_m=turbines[0].hub_height_m)
    yaw_deg = rng.uniform(-35, 35, (360, len(names))) * (rng.random((360, len(names))) < 0.8)
    ours = CompiledEngine(named_model(model), turbines, wind).power_w(xy[None], conditions, yaw_deg[None])[0]
    reference = floris.FlorisModel(
        floris.FlorisModel.get_defaults() | {"wake": dict(named_model(model).wake)}
    )
    reference.set(
        layout_x=xy[:, 0],
        layout_y=xy[:, 1],
        turbine_type=list(names),
        reference_wind_height=wind.height_m,
        wind_directions=conditions.direction_deg,
        wind_speeds=conditions.speed_ms,
        turbulence_intensities=conditions.turbulence,
        yaw_angles=yaw_deg,
    )
    reference.run()
    theirs, sound = reference.get_turbine_powers(), keeps_its_own_vortices(reference)
    error = np.abs(ours - theirs)[sound] / [t.rated_power_w for t in turbines]
    assert sound.sum() >= 20
    assert ours[sound].sum() == pytest.approx(theirs[sound].sum(), rel=1e-4)
    assert np.quantile(error, 0.99) <= 0.002 and error.max() <= 0.01
    assert ours.sum() == pytest.approx(theirs.sum(), rel=1e-4)


@pytest.mark.parametrize("model", ["gch", "jensen", "turboparkgauss", "cc", "empirical_gauss"])
def test_a_case_does_not_depend_on_what_it_is_batched_with(model):
    rng = np.random.default_rng(4)
    xy, conditions = np.array([scattered(rng, 12, 125.88, 4) for _ in range(9)]), weather(rng, 11)
    engine = CompiledEngine(named_model(model), [turbine("nrel_5MW")] * 12, study().wind)
    together = engine.power_w(xy, conditions)
    for k, c in np.ndindex(together.shape[:2]):
        assert np.array_equal(together[k, c], engine.power_w(xy[[k]], conditions.take(slice(c, c + 1)))[0, 0])


@pytest.mark.parametrize(
    ("name", "given_mwh", "fine_mwh"),
    [("eight", 111_366.841, 111_915.895), ("twenty-four", 345_926.499, 347_622.285)],
)
def test_the_study_grids_have_their_reference_energy(name, given_mwh, fine_mwh):
    subject = study(name)
    energy, xy = Energy.by_floris(subject), subject.initial.xy_m[None]
    assert energy.aep_mwh(xy, subject.given_conditions)[0] == pytest.approx(given_mwh, rel=1e-6)
    assert energy.aep_mwh(xy, subject.conditions)[0] == pytest.approx(fine_mwh, rel=1e-6)


def test_what_the_kernels_lack_goes_to_floris_by_name():
    gch, plain = named_model("gch"), turbine("nrel_5MW")
    shaved = replace(plain, floris=dict(plain.floris) | {"operation_model": "peak-shaving"})
    tilts = {"wind_speed": [0, 25], "tilt": [5, 9]}
    floating = replace(plain, floris=dict(plain.floris) | {"floating_tilt_table": tilts})
    cases = [
        (old_turbopark(), plain, "turbopark velocity model"),
        (replace(gch, veer_deg=60), plain, "veer"),
        (named_model("cc", {"c_f": 1.5}), plain, "exponent"),
        (named_model("empirical_gauss"), floating, "floating tilt"),
        (gch, shaved, "peak-shaving"),
    ]
    for model, kind, words in cases:
        assert words in unsupported(model, [kind])
        assert fastest_engine(model, [kind], study().wind).name == "floris"
