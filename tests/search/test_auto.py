from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely

import windscout
from tests.kit import farm, gauss_with_jimenez, least_distance_m, study, turbine
from windscout.farm.lengths import Length
from windscout.search.annealing.context import SearchContext
from windscout.search.core.objective import Objective
from windscout.search.methods import METHODS
from windscout.search.population.evolution import Evolution
from windscout.wakes.energy import Energy


def test_eight_turbines_reach_the_best_efficiency_that_prototypes_found():
    assert windscout.optimize(study(), evaluations=3000, baseline=False).aep_mwh >= 0.9660 * 122_917.13


@pytest.mark.parametrize("baseline", [True, False])
def test_a_timed_run_is_repeated_by_its_evaluations_on_any_number_of_workers(baseline):
    timed = windscout.optimize(study("twenty-four"), time=1.5, seed=3, workers=2, baseline=baseline)
    record = timed.to_dict()
    assert f"--seed 3 --evaluations {record['evaluations']}" in record["replay"]
    again = windscout.optimize(
        study("twenty-four"), evaluations=record["evaluations"], seed=3, workers=3, baseline=baseline
    )
    assert again.xy.tobytes() == timed.xy.tobytes()


def test_turbines_jump_to_the_empty_part_of_a_site():
    site = shapely.box(0, 0, 800, 800).union(shapely.box(3800, 0, 5300, 1500))
    start = [(x, y) for x in (0, 400, 800) for y in (0, 400, 800)]
    xy = windscout.optimize(farm(start, boundary=site), evaluations=500, baseline=False).xy
    assert 2 <= (xy[:, 0] < 2000).sum() <= 4


def test_mixed_types_keep_their_own_spacing():
    types = [turbine("nrel_5MW"), turbine("iea_15MW")] * 4
    result = windscout.optimize(farm(study().initial.xy_m, types=types), evaluations=1500, baseline=False)
    assert result.gain_percent > 3
    assert min(np.sort(np.linalg.norm(result.xy - result.xy[i], axis=1))[1] for i in (1, 3, 5, 7)) >= 484.479


def test_a_slow_floris_model_is_searched_on_its_table(monkeypatch):
    monkeypatch.setattr("windscout.search.annealing.context._SLOWEST_MODEL_S", 0)  # any model is slow then
    result = windscout.optimize(study().with_wake(model=gauss_with_jimenez()), evaluations=12, baseline=False)
    assert result.to_dict()["engine"]["name"] == "floris"
    assert result.gain_percent > 2


def test_a_farm_too_large_to_anneal_whole_is_improved_in_patches_and_by_gliding():
    xy = 500.0 * np.array(list(np.ndindex(20, 16)))
    wind = replace(study().wind, direction_step_deg=None)
    subject = farm(xy, boundary=shapely.box(0, 0, 9500, 7500), wind=wind, max_move=Length(200))
    context = SearchContext.of(Objective(Energy.fastest(subject), xy))
    evolution, stages = Evolution.first(context, 0), Counter()
    for _ in range(12):
        evolution.top_up(context)
        task, before = evolution.pending[0], evolution.best
        evolution.finish_first(context, task.run(context))
        stages[task.stage.name] += evolution.best is not before
    assert set(stages) == {"reheat", "patch", "settle"} and stages["patch"] >= 1 and stages["settle"] >= 2
    assert windscout.aep(subject, evolution.best.xy_m) > windscout.aep(subject, xy)
    assert least_distance_m(evolution.best.xy_m) >= 251.76


def test_the_command_line_and_the_farm_file_know_every_method():
    assert tuple(METHODS) == windscout.farm.farm.METHODS
