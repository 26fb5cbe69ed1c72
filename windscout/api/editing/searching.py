"""A search from the map: it keeps the number and the types, and leaves out all that only a report needs."""

from collections.abc import Collection
from threading import Event

import numpy as np

from windscout.api.editing.answers import Answers
from windscout.api.editing.draft import Draft
from windscout.api.finalists import Finalists
from windscout.api.kernels import kernels_to_optimize, precompiling
from windscout.api.limits import start_within_limits
from windscout.api.measuring import measure, route_all
from windscout.api.optimize import run_search
from windscout.api.preparation import search_start
from windscout.api.settings import RunSettings
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import Assessed, distinct, index_of
from windscout.assessment.choose import choose
from windscout.assessment.sections.robustness import NO_GAIN_PERCENT
from windscout.assessment.verify import UNCHECKED
from windscout.economics.cables.routing import routing_cost_s
from windscout.economics.goals import gain_percent_of
from windscout.farm.costs import ENERGY
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.files.wording import listed, plural, quoted
from windscout.legality.check import check
from windscout.legality.rounding import is_rounded
from windscout.legality.rules import TOLERANCE_M, Rules
from windscout.progress import Listener

# Seconds of one core for each layout that is compared at the end. Energy only needs cables that are valid.
_TRYING_CABLES_S, _PRICING_CABLES_S = 0.05, 1.5


def pose_search(answers: Answers, draft: Draft, names: Collection[str] | None) -> tuple[Farm, Layout]:
    """Return the farm in which only `names` may move, or else all that are free, and the drafted layout."""
    if not draft.turbines:
        raise InputError(cause="There are no turbines to optimize", remedy="Add some first.")
    if unknown := set(names or ()) - {turbine.name for turbine in draft.turbines}:
        raise InputError(cause=f"There is no turbine {listed(map(quoted, sorted(unknown)))}")
    if names is not None:
        keys, spared = draft.model_dump(), {*names, *answers.apply(draft)[0].placement.locked}
        for row in keys["turbines"]:
            row["pinned"] = row["pinned"] or row["name"] not in spared
        draft = Draft.model_validate(keys)
    farm, layout = answers.apply(draft, anchored=True)[0], answers.apply(draft)[1]
    if farm.placement.staying.issuperset(layout.names):
        which = "turbine" if names is None else "selected turbine"
        raise InputError(
            cause=f"Every {which} is pinned or locked", remedy="Unpin or select one that may move."
        )
    if names is not None:
        # As locked turbines, the others keep their modes, and a rule that they alone break is waived.
        farm = farm.with_placement(locked=farm.placement.staying, pinned=frozenset(), pattern=None)
    return farm, layout


def find_better(
    farm: Farm, drafted: Layout, is_partial: bool, time_s: float, progress: Listener, stop: Event
) -> Layout:
    """Return the best legal layout, which may be the drafted one. Raises NoLegalLayoutError."""
    settings = RunSettings(
        method="auto", time_s=time_s, baseline=False, cross_check=False, progress=progress, stop=stop
    ).complete(farm)
    kernels = kernels_to_optimize(farm, settings.method_for(farm))
    with precompiling(kernels) as precompilation, threads(usable_cores()) as executor:
        precompilation.wait(progress, stop)
        start = drafted if _can_start_from(farm, drafted) else search_start(farm, progress)
        objective, start, _ = start_within_limits(farm, start, settings, executor)
        if objective.modes and objective.modes.limit is None:  # no limit asks for them, but the user did
            objective = objective.keeping_modes()
        objective = objective.aiming_at(settings.goal)
        outcome = run_search(objective, settings, None).best
        named = [drafted, start, Finalists(farm, objective, start, outcome, settings).first]
        layouts = distinct(named)
        routing_s = _TRYING_CABLES_S if farm.finance.objective == ENERGY else _PRICING_CABLES_S
        effort = min(routing_s / routing_cost_s(len(start)), 1.0)
        networks = route_all(farm, layouts, [effort] * len(layouts), settings, executor)
        assessed = measure(farm, layouts, networks, settings, executor, UNCHECKED).assessed
    before, begun, found = (assessed[index_of(layouts, layout)] for layout in named)
    if is_partial and not (before.legal or begun.legal or found.legal) and _is_no_worse(found, before):
        return found.layout
    # With a pattern, or where the places must be rounded, the draft may be legal and still no answer.
    if not (before.legal and start is drafted):
        return choose(begun, found).layout
    free_share = 1 - len(farm.placement.staying) / len(drafted)
    # Every move costs a planner work, so the draft stays unless the gain would show.
    is_worth_moving = gain_percent_of(found.loss, before.loss) > NO_GAIN_PERCENT * free_share
    return found.layout if found.legal and is_worth_moving else drafted


def describe_result(farm: Farm, before: Layout, after: Layout) -> str | None:
    """Say what a search has changed, or return None if that is nothing."""
    moved = int((np.linalg.norm(after.xy_m - before.xy_m, axis=1) > TOLERANCE_M).sum())
    switched = sum(old != new for old, new in zip(before.modes, after.modes, strict=True))
    words = [f"moved {moved:,} {plural('turbine', moved)}"] if moved else []
    if moved and farm.placement.pattern:
        words[0] += " to follow the farm's pattern"
    if switched:
        words.append(f"changed the modes of {switched:,} {plural('turbine', switched)}")
    return f"The search {' and '.join(words)}." if words else None


def _can_start_from(farm: Farm, layout: Layout) -> bool:
    return (
        not farm.placement.pattern and check(farm, layout).legal and is_rounded(layout.xy_m, Rules.of(farm))
    )


def _is_no_worse(found: Assessed, before: Assessed) -> bool:
    """Return whether a layout is a step forward, where those that are held leave no way to meet a limit."""
    if not found.verdict.legal:
        return False
    was, now = (
        {
            (each.rule, each.source, each.unit, each.house or each.turbines): each.actual
            for each in judged.findings
        }
        for judged in (before, found)
    )
    if not all(key in was and actual <= was[key] for key, actual in now.items()):
        return False
    return now != was or not before.verdict.legal or found.loss < before.loss
