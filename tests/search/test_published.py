from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import windscout
from tests.kit import D, floris_aep_mwh, least_distance_m, study, write_farm
from windscout.farm.errors import InputError
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.methods import METHODS
from windscout.search.run import Search
from windscout.wakes.energy import Energy

GRID_MWH = 111_366.841  # FLORIS 4.7, GCH, the 18 bins


def run(method, evaluations=10**5, seed=0, step_deg=None, **options):
    wind = replace(study().wind, direction_step_deg=step_deg)
    farm = replace(study(), wind=wind, search=replace(study().search, options={"paper": True, **options}))
    objective, budget = (
        Objective(Energy.fastest(farm), farm.initial.xy_m),
        Budget(evaluations, False, Event()),
    )
    found = Search(
        objective,
        METHODS[method],
        METHODS[method].read_options(farm),
        seed,
        budget,
        False,
        None,
        lambda *_: None,
    ).run()
    return farm, found.best


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("scout", {"steps": 300, "learning_rate": 0.05}),
        ("mf-scout", {"steps": 300, "samples": [32, 8]}),
        ("slsqp", {"maxiter": 30}),
    ],
)
def test_each_published_method_finds_a_legal_layout_with_more_energy_by_floris(method, options):
    farm, found = run(method, **options)
    assert floris_aep_mwh(farm, found.xy_m) > 1.04 * GRID_MWH
    assert least_distance_m(found.xy_m) >= 2 * D - 0.001
    assert ((found.xy_m >= 0) & (found.xy_m <= 2666)).all()


def test_a_multi_fidelity_step_costs_both_models_on_the_high_samples_and_the_mean():
    _, found = run("mf-scout", steps=10, samples=[32, 8])
    per_step = (32 + 8) * 6 * 0.33 + (8 + 1) * 18
    assert 18 * found.evaluations == pytest.approx(10 * per_step + 2 * 18)  # start and end are judged


def test_history_holds_each_step_with_its_means_and_widths():
    farm, found = run("scout", steps=7, sigma=0.1, penalty=3)
    steps = [row for row in found.history if "step" in row]
    assert [row["step"] for row in steps] == list(range(1, 8))
    first = [[steps[0][f"mu_{axis}{turbine}_m"] for axis in "xy"] for turbine in range(1, 9)]
    assert np.array(first) == pytest.approx(farm.initial.xy_m)
    assert (steps[0]["sigma_y8_m"], steps[0]["boundary_penalty"]) == pytest.approx((266.6, 3))


def test_published_slsqp_takes_the_whole_rose_and_stops_at_its_budget():
    _, found = run("slsqp", evaluations=60, step_deg=1)
    assert found.evaluations == int(found.evaluations)
    assert 60 <= found.evaluations <= 60 + 17 + 1  # one gradient, and the judge


def test_latin_starts_follow_the_seed_and_the_best_is_kept():
    def gains(seed):
        history = run("slsqp", seed=seed, latin_starts=3, maxiter=10)[1].history
        ends = [row["repaired_gain_percent"] for row in history if "repaired_gain_percent" in row]
        assert history[-1]["best_gain_percent"] == pytest.approx(max(0, *ends))
        return ends

    first = gains(1)
    assert len(set(first)) == 3
    assert first == gains(1) != gains(2)


def test_every_latin_start_gets_its_share_of_a_short_budget():
    history = run("slsqp", evaluations=600, latin_starts=6)[1].history
    assert {row["stage"] for row in history if "step" in row} == {f"latin {n}" for n in range(1, 7)}


def test_latin_starts_without_the_published_formulation_are_refused_with_their_line(tmp_path):
    path = write_farm(tmp_path, search={"options": {"latin_starts": 6}})
    with pytest.raises(InputError, match="needs paper: true") as error:
        METHODS["slsqp"].read_options(windscout.load(path))
    assert "latin_starts" in path.read_text().splitlines()[error.value.line - 1]
