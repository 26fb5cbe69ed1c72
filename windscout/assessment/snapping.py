"""Puts turbines at the nearest places that keep the rules, and where that can be done the limits."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from windscout.farm.area import Area
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.legality.check import check
from windscout.legality.free_places import free_area, places_about, step_m_of
from windscout.legality.repair import repair
from windscout.legality.rounding import to_multiples
from windscout.legality.rules import TOLERANCE_M, Rules
from windscout.limits.limit import Finding
from windscout.limits.places import mark_within_limits, take_away
from windscout.limits.watch import Watch

_MOST_TRIES = 24  # places whose limits are checked exactly, for one turbine
_HALVINGS = 9
_MOST_SEARCHES = 40  # for places, after which only a broken distance moves a turbine; more are for a search


def snap(farm: Farm, layout: Layout, rules: Rules, watch: Watch, which: Sequence[int]) -> Layout:
    """Move those of some turbines that break a rule or a limit.

    A limit that the others break without a turbine does not move it. Raises InputError if one has no place.
    """
    offenders, at_limits = _find_offenders(farm, layout, rules, watch)
    if len(crowd := [i for i in which if layout.names[i] in offenders]) > 1:
        layout = _repair_together(layout, rules, crowd)
        offenders, at_limits = _find_offenders(farm, layout, rules, watch)
    searches = 0
    for i in which:
        name = layout.names[i]
        may_stay = name not in offenders
        if may_stay and (name not in at_limits or searches >= _MOST_SEARCHES):
            continue
        standing = _breached(watch.measure(take_away(layout, i)).findings)
        if may_stay and _breached(watch.measure(layout).findings) <= standing:
            continue
        searches += 1
        layout = _move(layout, i, _find_place(layout, i, rules, watch, standing, may_stay))
        offenders, at_limits = _find_offenders(farm, layout, rules, watch)
    return layout


def _repair_together(layout: Layout, rules: Rules, crowd: Sequence[int]) -> Layout:
    """Let several turbines share the least move that keeps the distances, where one is found quickly."""
    if any(area.is_empty for area in rules.areas):
        return layout
    moves = np.isin(np.arange(len(layout)), crowd)
    initial_m = np.where(moves[:, None], rules.initial_m, layout.xy_m)
    own = replace(rules, initial_m=initial_m, max_move_m=np.where(moves, rules.max_move_m, 0))
    repaired_m = repair(layout.xy_m, own, relocate=False)
    return layout if repaired_m is None else layout.at(repaired_m)


def _find_offenders(farm: Farm, layout: Layout, rules: Rules, watch: Watch) -> tuple[set[str], set[str]]:
    """Return the turbines that break a rule, and those that may be the cause of a limit's breach."""
    names = np.array(layout.names)
    offenders = {
        name for each in check(farm.starting_from(layout), layout).violations for name in each.turbines
    }
    is_off = np.linalg.norm(layout.xy_m - rules.initial_m, axis=1) > rules.max_move_m + TOLERANCE_M
    if rules.round_to_m:
        is_off |= (to_multiples(layout.xy_m, rules.round_to_m) != layout.xy_m).any(axis=1)
    if farm.site.unreachable:
        is_off |= farm.site.unreachable.holds(layout.xy_m)
    findings = [each for each in watch.measure(layout).findings if not each.is_waived]
    at_limits = {name for each in findings for name in each.turbines}
    if watch.turbulence:  # a finding names the turbine that suffers, and not those that wake it
        reach_m = watch.turbulence.loads.reach_m.max()
        for each in (finding for finding in findings if finding.house is None):
            distance_m = np.linalg.norm(layout.xy_m - layout.xy_m[names == each.turbines[0]], axis=1)
            at_limits.update(names[distance_m <= reach_m].tolist())
    return offenders | set(names[is_off].tolist()), at_limits


def _find_place(
    layout: Layout, i: int, rules: Rules, watch: Watch, standing: set[Hashable], may_stay: bool
) -> Floats:
    """Return the nearest place that breaks only the `standing` limits, or else that keeps the rules."""
    wanted_m, step_m = layout.xy_m[i], step_m_of(rules)

    def keeps_limits(xy_m: Floats) -> bool:
        return _breached(watch.measure(_move(layout, i, xy_m)).findings) <= standing

    area = free_area(layout.xy_m, i, rules)
    if not len(places_m := places_about(wanted_m, area, step_m)):
        if may_stay:
            return wanted_m
        remedy = "Move or delete other turbines, or open more land."
        raise InputError(
            cause=f"no place is left at which {layout.names[i]} keeps all distances", remedy=remedy
        )
    nearest_m = wanted_m if may_stay else places_m[0]
    if not may_stay and keeps_limits(nearest_m):
        return nearest_m
    likely_m = places_m[mark_within_limits(watch, layout, i, places_m)]
    if not len(likely_m):
        return nearest_m
    # Where the tables err, they do so for many places in a row, so the tries grow apart.
    tries = np.unique(np.geomspace(1, len(likely_m), _MOST_TRIES).astype(int) - 1)
    for xy_m in likely_m[tries]:
        if keeps_limits(xy_m):
            return _approach(xy_m, nearest_m, area, step_m, keeps_limits)
    return nearest_m


def _approach(
    good_m: Floats, bad_m: Floats, area: Area, step_m: float, fits: Callable[[Floats], bool]
) -> Floats:
    """Halve the way from a place that fits to one that does not, and return the last place that fits."""
    for _ in range(_HALVINGS):
        middle_m = to_multiples((good_m + bad_m) / 2, step_m)
        if area.holds(middle_m[None])[0] and fits(middle_m):
            good_m = middle_m
        else:
            bad_m = middle_m
    return good_m


def _breached(findings: Sequence[Finding]) -> set[Hashable]:
    return {(each.source, each.house or each.turbines) for each in findings if not each.is_waived}


def _move(layout: Layout, i: int, to_m: Floats) -> Layout:
    xy_m = np.array(layout.xy_m)
    xy_m[i] = to_m
    return layout.at(xy_m)
