"""The search keeps the farm's limits, and chooses modes. Formulas are tested in tests/limits."""

import itertools
import pickle
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
import yaml

import windscout
from tests.kit import FARMS, ROOT, floris_power_w, optimize
from windscout.api.optimize import optimize_into
from windscout.farm.errors import InputError, NoLegalLayoutError
from windscout.formats.run.outputs import RunFolder
from windscout.legality.start import legal_start
from windscout.limits.noise import noise_dba
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import cool
from windscout.search.core.objective import Objective
from windscout.search.kernels.modes import plan
from windscout.wakes.energy import Energy

MODES = {
    name.upper(): {"file": str(FARMS / "onshore" / f"{name}.csv"), "sound_power": dba}
    for name, dba in (("nm1", 104.5), ("nm3", 101))
}
HOUSES = [[-550, 300], [-600, 1100], [700, 2050], [2100, 800]]
NOISE = {"day": 41, "night": 38}
FLICKER = {"hours_per_year": 20, "minutes_per_day": 25, "latitude": 52, "reach": 1200}


def keys(turbine=None, layout=None, **limits):
    return {
        "turbine": {"file": "nrel_5MW", "sound_power": 106} | (turbine or {}),
        "wind": {"file": str(ROOT / "wind_roses" / "north.csv"), "direction_step": 10},
        "site": {"boundary": [[0, 0], [1500, 0], [1500, 1500], [0, 1500]], "spacing": "2D", "houses": HOUSES},
        "layout": layout or {"turbines": 5},
        "limits": limits,
    }


def all_limits(**layout):
    turbine = {"modes": MODES, "class": "A"}
    return keys(turbine, {"turbines": 5} | layout, noise=NOISE, flicker=FLICKER, turbulence={"ambient": 0.12})


def worst(result, key):
    return max(house[key] for house in result.to_dict()["houses"])


@pytest.fixture(scope="module")
def context():
    farm = windscout.load(all_limits())
    return SearchContext.of(Objective.of(Energy.fastest(farm), legal_start(farm), chooses_modes=True))


def test_the_plan_of_modes_is_the_cheapest_of_all_on_small_cases():
    rng, turbines = np.random.default_rng(0), np.arange(5)
    every = np.array(list(itertools.product(range(4), repeat=5)))
    misses = []
    for _ in range(30):
        loads = rng.uniform(0, 0.7, (5, 1, 3)) * np.array([1, 0.7, 0.4, 0])[:, None]
        cost, modes = rng.uniform(1, 2, (5, 1)) * [0, 1, 3, 20], np.zeros(5, np.int64)
        assert plan(loads, cost, modes, 1000) == 0 and (loads[turbines, modes].sum(axis=0) <= 1).all()
        fitting = every[(loads[turbines, every].sum(axis=1) <= 1).all(axis=1)]
        misses.append(cost[turbines, modes].sum() - cost[turbines, fitting].sum(axis=1).min())
    assert np.mean(np.array(misses) < 1e-9) >= 0.9


def test_annealing_alone_takes_a_layout_into_the_limits(context):
    objective, start_m = context.objective, context.objective.start_m
    assert objective.is_score_of_breach(context.score(start_m))
    cooled = [cool(context, start_m, context.movable, 300, 0.1, np.random.default_rng(s)) for s in range(5)]
    assert sum(not objective.is_score_of_breach(context.score(xy_m)) for xy_m in cooled) >= 3


def test_a_worker_that_gets_the_context_anneals_alike(context):
    sent = pickle.loads(pickle.dumps(context))
    here_m, there_m = (
        cool(each, context.objective.start_m, context.movable, 30, 0.1, np.random.default_rng(0))
        for each in (context, sent)
    )
    assert np.array_equal(here_m, there_m) and context.score(here_m) == sent.score(there_m)


def test_pinned_turbines_get_the_plan_that_floris_finds_best():
    xy, names = [[0, 300], [0, 900], [500, 600]], ["T1", "T2", "T3"]
    farm = windscout.load(keys({"modes": MODES}, {"initial": xy, "pinned": names}, noise={"night": 37}))
    wind, by_mode = farm.wind.conditions, farm.catalogue.main.by_mode
    energies = {}
    for night in itertools.product([*by_mode, "off"], repeat=3):
        layout = replace(farm.initial, modes=tuple(("normal", mode) for mode in night))
        if noise_dba(farm, layout, farm.site.houses.xy_m)[1].max() <= 37 and len(
            running := layout.running(1)
        ):
            energies[night] = Energy.fastest(farm.starting_from(running)).aep_mwh(running.xy_m[None], wind)[0]
    result = optimize(farm, cross_check=False)
    rows, best = result.to_dict()["layout"], max(energies, key=energies.get)
    assert result.xy.tolist() == xy and len(set(best)) > 1
    assert [(row["mode_day"], row["mode_night"]) for row in rows] == [("normal", mode) for mode in best]
    day_w = floris_power_w(xy, wind.direction_deg, wind.speed_ms, wind.turbulence).sum(axis=1)
    assert result.aep_mwh == pytest.approx(
        wind.weight @ day_w * 8.76e-3 * 2 / 3 + energies[best] / 3, rel=1e-4
    )


def test_all_limits_hold_as_rounded_and_over_a_resume(tmp_path):
    (path := tmp_path / "farm.yaml").write_text(yaml.safe_dump(all_limits(round_to=1)))
    farm, stop = windscout.load(path), Event()
    flags = {"evaluations": 6000, "baseline": False, "cross_check": False, "drawings": False}

    def run(name, **more):
        with RunFolder(tmp_path / name, farm.origin.sources) as folder:
            return optimize_into(farm, folder, **flags, **more)

    def stop_halfway(progress):
        if progress.phase == "Searching" and progress.fraction > 0.5:
            stop.set()

    whole = run("whole")
    assert run("broken", stop=stop, progress=stop_halfway)["interrupted"]
    assert run("broken", resume=True)["layout"] == whole["layout"]
    assert all(row["x"] % 1 == 0 == row["y"] % 1 and row["required_iref"] <= 0.16 for row in whole["layout"])
    limits = {"noise_day_dba": 41, "noise_night_dba": 38, "flicker_hours": 20, "flicker_minutes": 25}
    assert all(house[key] <= limit for house in whole["houses"] for key, limit in limits.items())


def test_places_and_modes_together_beat_curtailing_the_best_layout_for_energy():
    flags = {"evaluations": 4000, "baseline": False}
    free = optimize(windscout.load(keys()), cross_check=False, **flags)
    pinned = {"initial": free.xy.tolist(), "pinned": [f"T{i}" for i in range(1, 6)]}
    curtailed = optimize(windscout.load(keys({"modes": MODES}, pinned, noise=NOISE)), cross_check=False)
    together = optimize(windscout.load(keys({"modes": MODES}, noise=NOISE)), **flags)
    assert (
        worst(free, "noise_night_dba")
        > 38
        >= max(worst(each, "noise_night_dba") for each in (curtailed, together))
    )
    assert free.aep_mwh > together.aep_mwh > curtailed.aep_mwh
    assert together.to_dict()["limits"]["unlimited_aep_mwh"] is not None


@pytest.mark.parametrize(
    ("method", "pattern", "evaluations"),
    [("slsqp", "free", 300), ("scout", "free", 300), ("auto", "grid", 100_000), ("auto", "rows", 100_000)],
)
def test_every_method_and_pattern_keeps_a_limit_that_the_start_breaks(method, pattern, evaluations):
    farm = windscout.load(keys(layout={"turbines": 4, "pattern": pattern}, noise={"day": 38}))
    result = optimize(farm, method=method, evaluations=evaluations, baseline=False, cross_check=False)
    assert result.legal and worst(result, "noise_day_dba") <= 38
    assert not result.to_dict()["initial"]["legal"]


def test_only_auto_chooses_modes():
    with pytest.raises(InputError, match=r"cannot choose the turbines' modes.*--method auto"):
        optimize(windscout.load(keys({"modes": MODES}, noise=NOISE)), method="slsqp")


def test_a_limit_that_nothing_meets_names_the_house_and_what_would_help():
    farm = windscout.load(keys({"modes": MODES}, noise={"day": 25}))
    with pytest.raises(NoLegalLayoutError, match=r"house .* by day, .* dB over .*quieter mode"):
        optimize(farm, evaluations=300, baseline=False, cross_check=False)
