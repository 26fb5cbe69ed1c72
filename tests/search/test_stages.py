"""Each stage alone. Energies are FLORIS's, or the compiled engine's, which no stage's annealing uses."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import windscout
from tests.kit import D, floris_aep_mwh, least_distance_m, study
from windscout.farm.pattern import Lattice, Pattern, Span
from windscout.formats.run.snapshots import from_plain, to_plain
from windscout.search.annealing.context import SearchContext
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import Outcome
from windscout.search.method_runs import MethodState
from windscout.search.patterns.builder import builder_of
from windscout.search.patterns.regular import STAGES
from windscout.search.population.annealing_stages import PATCH, Cross, Patch
from windscout.search.population.evolution import Evolution
from windscout.search.population.tasks import Candidate, Member, Task, Turn
from windscout.search.run import Snapshot
from windscout.wakes.energy import Energy

PATTERN_OF = {
    "grid": "grid",
    "regrid": "grid",
    "reshape": "grid",
    "alpha-dogs": "grid",
    "rows": "rows",
    "reseat": "rows",
}
FOUNDERS = {"anneal", "lattice", "infill", "flow", "sift", "grid", "rows"}


@cache
def context_for(pattern=None, name="eight"):
    subject = study(name)
    if pattern is None:
        return SearchContext.of(Objective(Energy.fastest(subject), subject.initial.xy_m))
    subject = subject.with_placement(pattern=Pattern(pattern, *[Span()] * 4))
    return SearchContext.of(Objective(Energy.fastest(subject), builder_of(subject).first.xy_m))


def plan_of(name, planned_s=1.0, farm_name="eight"):
    context = context_for(PATTERN_OF.get(name), farm_name)
    start_m, farm = context.objective.start_m, context.objective.farm
    lattice = list(builder_of(farm).first.lattice) if name in PATTERN_OF else None
    member = Member(7, "start", start_m, context.score(start_m), lattice=lattice)
    other = replace(member, number=8, xy_m=2666 - start_m)
    plan = STAGES[name].plan(context, Turn(member, other, 9, planned_s), np.random.default_rng(0))
    return context, plan, Task(9, STAGES[name], 0, 1, plan.parameters, plan.parent and plan.parent.number)


@pytest.mark.parametrize("name", sorted(set(STAGES) - {"check", "mf-scout"}))
def test_a_stage_alone_makes_a_legal_layout_with_more_energy(name):
    context, plan, task = plan_of(name)
    start_m = context.objective.start_m.copy()
    tries = filter(None, (replace(task, number=number).run(context) for number in range(3)))
    found = min(tries, key=lambda each: each.score)
    assert np.array_equal(context.objective.start_m, start_m)
    assert least_distance_m(found.xy_m) >= 2 * D - 0.001 and 0 <= found.xy_m.min() <= found.xy_m.max() <= 2666
    aep_mwh = floris_aep_mwh(study(), found.xy_m)
    assert aep_mwh > 1.005 * 111_915.895  # FLORIS 4.7, of the start
    assert found.score == pytest.approx(1 - aep_mwh / 122_917.13, abs=1e-4)
    assert (plan.parent is None) == (name in FOUNDERS)
    if name in PATTERN_OF:
        indices = Lattice(*found.lattice).indices(found.xy_m)[:, 1 if PATTERN_OF[name] == "rows" else 0 :]
        assert indices == pytest.approx(indices.round(), abs=1e-4)


def test_a_check_moves_nothing_and_gives_the_loss_by_the_model():
    context, _, task = plan_of("check")
    found = task.run(context)
    assert np.array_equal(found.xy_m, study().initial.xy_m)
    assert found.score == pytest.approx(1 - 111_915.895 / 122_917.13, abs=1e-5)


@pytest.mark.parametrize("name", STAGES)
def test_a_task_gives_the_same_after_a_checkpoint_and_on_another_machine(name):
    context, _, task = plan_of(name, planned_s=0.0)
    waiting = replace(Evolution.first(context, 0), pending=[task])
    snapshot = Snapshot(method=MethodState(Outcome(waiting.best.xy_m), population=waiting))
    (stored,) = from_plain(to_plain(snapshot), context.objective.farm).method.population.pending
    assert stored.parent == task.parent
    expected = task.run(context)
    for again in (stored.run(context), Task.run(*pickle.loads(pickle.dumps((task, context))))):
        assert again.xy_m.tobytes() == expected.xy_m.tobytes()


@pytest.mark.parametrize(
    "name", ["anneal", "lattice", "infill", "reheat", "patch", "cross", "grid", "alpha-dogs"]
)
def test_tasks_grow_with_the_work_done(name):
    assert 0 < plan_of(name, planned_s=0.0)[1].seconds < plan_of(name, planned_s=100.0)[1].seconds <= 6.5


def test_a_patch_leaves_the_other_turbines_where_they_are():
    context, rng = context_for(name="twenty-four"), np.random.default_rng(1)
    start_m = context.objective.start_m
    found = PATCH.run(context, Patch(start_m, sweeps=20, turbines=4, start_score=1.0), rng)
    assert 1 <= (np.linalg.norm(found.xy_m - start_m, axis=1) > 0.01).sum() <= 4


def test_a_patch_is_joined_with_what_its_parent_gained_meanwhile():
    context = context_for()
    start_m = context.objective.start_m
    patched_m, parent_m, both_m = start_m.copy(), start_m.copy(), start_m.copy()
    patched_m[0] = both_m[0] = 0, 0
    parent_m[2] = both_m[2] = 2666, 0
    patch = Patch(start_m, 20, 4, context.score(start_m))
    parent = Member(0, "start", parent_m, context.score(parent_m))
    joined = PATCH.merge(context, patch, Candidate(patched_m, context.score(patched_m)), parent)
    assert joined.xy_m.tolist() == both_m.tolist()
    assert windscout.aep(study(), both_m) > windscout.aep(study(), [patched_m, parent_m]).max()


def test_a_cross_takes_turbines_from_both_layouts():
    context, _, task = plan_of("anneal", planned_s=0.1, farm_name="twenty-four")
    one_m, other_m = (replace(task, number=number).run(context).xy_m for number in (0, 1))
    found = STAGES["cross"].run(context, Cross(one_m, 2, other_m), np.random.default_rng(0))
    to_one, to_other = (
        np.linalg.norm(found.xy_m[:, None] - xy_m, axis=2).min(axis=1) for xy_m in (one_m, other_m)
    )
    assert (to_one < to_other / 2).any() and (to_other < to_one / 2).any()
