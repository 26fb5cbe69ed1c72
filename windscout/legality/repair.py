"""Repairs a nearly legal layout with the least movement."""

import numpy as np
import shapely

from windscout.farm.area import Area
from windscout.farm.arrays import Floats, Ints
from windscout.legality.rounding import is_rounded, reseat, snap
from windscout.legality.rules import TOLERANCE_M, Rules

_DECIMALS = 4  # of a metre, as a layout is written
_MARGIN_M = 0.0006  # added to the spacing, so that rounding leaves no shortfall at all
_ACCEPTED_M = TOLERANCE_M / 2
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_DISC_SIDES = 64
_SPARE_STEPS = (0.7, 1.5)  # between turbines; to round a pair brings it closer by √2 steps at most


def repair(xy_m: Floats, rules: Rules, relocate: bool = True) -> Floats | None:
    """Return a legal layout near this one, rounded as it will be written, or None if none is found."""
    if rules.round_to_m and is_rounded(xy_m, rules) and is_settled(xy_m, rules):
        return np.where(rules.movable[:, None], xy_m, rules.initial_m)
    xy_m, placed = settle(xy_m, rules, relocate)
    return round_legally(xy_m, rules) if placed == len(rules) else None


def round_legally(xy_m: Floats, rules: Rules) -> Floats | None:
    """Round a legal layout so that it stays legal. Return None if `layout.round_to` leaves no room."""
    rounded_m = rounded(xy_m, rules)
    if rules.round_to_m is None or is_settled(rounded_m, rules):
        return rounded_m
    for spare in _SPARE_STEPS:  # a close-packed block has to swell as a whole
        spread_m = snap(separate(rounded_m, rules.widened(spare * rules.round_to_m), 100), rules)
        if is_settled(spread_m, rules):
            return spread_m
    return reseat(rounded_m, rules.breaches_m(rounded_m) > _ACCEPTED_M, rules)


def settle(xy_m: Floats, rules: Rules, relocate: bool = True) -> tuple[Floats, int]:
    """Move turbines as little as it takes; return the layout and how many found a legal place.

    Without `relocate` it tries only briefly, for callers that have other layouts to fall back on.
    """
    least_steps, crowded_steps = (300, 1000) if relocate else (25, 100)
    for least, steps in ((True, least_steps), (False, crowded_steps)):
        separated_m = separate(xy_m, rules, steps, least)
        if is_settled(separated_m, rules):
            return separated_m, len(rules)
    return _relocate(rules.project(xy_m), rules) if relocate else (xy_m, 0)


def is_settled(xy_m: Floats, rules: Rules) -> bool:
    """Return whether a layout is legal with room for rounding."""
    return bool(rules.breaches_m(xy_m).max() <= _ACCEPTED_M)


def separate(xy_m: Floats, rules: Rules, steps: int, least: bool = False) -> Floats:
    """Push apart the pairs that are too close, inside the site.

    With `least`, each pair's push is a multiplier that may shrink again (Uzawa's method), which ends at
    the least sum of squared moves. Without, pushes only add up, which copes with heavy crowding.
    """
    start_m, now_m, n = xy_m, rules.project(xy_m), len(rules)
    total = n + len(rules.neighbors_m)
    free = np.append(rules.movable, np.zeros(total - n, bool))
    keys, push_m = np.zeros(0, np.int64), np.zeros(0)
    for step in range(steps):
        margin_m = _MARGIN_M
        if not least:  # pushing too far at first brings a crowd into the clear much sooner
            margin_m += 0.02 * rules.radii_m.min() * max(0, 1 - 2 * step / steps) ** 3
        near = rules.close_pairs(now_m, margin_m)
        known, keys = keys, np.union1d(keys if least else keys[:0], near[rules.can_part(near)] @ [total, 1])
        pairs = np.column_stack(np.divmod(keys, total))
        distance_m, required_m = rules.gaps_m(now_m, pairs)
        short_m = required_m + margin_m - distance_m
        before_m = np.zeros(len(keys))
        if least:
            before_m[np.searchsorted(keys, known)] = push_m
        active = (short_m > 0) | (before_m > 0)
        if (np.abs(short_m[active]) < margin_m - _MARGIN_M / 2).all():
            break
        load = np.bincount(pairs[active].ravel(), minlength=total) * free
        pace = (1.0 if least else 1.8) / np.maximum(load[pairs].sum(axis=1), 1)
        push_m = np.maximum(before_m + short_m * pace, 0)
        moves_m = push_m[:, None] * _directions(rules.with_neighbors(now_m), pairs, distance_m, keys)
        shift_m = np.zeros((total, 2))
        np.add.at(shift_m, pairs[:, 1], moves_m)
        np.subtract.at(shift_m, pairs[:, 0], moves_m)
        now_m = rules.project((start_m if least else now_m) + shift_m[:n] * rules.movable[:, None])
    return now_m


def _directions(everyone_m: Floats, pairs: Ints, distance_m: Floats, keys: Ints) -> Floats:
    """Return unit vectors from the first of each pair to the second. Pairs on one spot get varied ones."""
    offset_m = everyone_m[pairs[:, 1]] - everyone_m[pairs[:, 0]]
    spread = np.column_stack([np.cos(keys * _GOLDEN_ANGLE), np.sin(keys * _GOLDEN_ANGLE)])
    return np.where(distance_m[:, None] > 1e-6, offset_m / np.maximum(distance_m, 1e-6)[:, None], spread)


def _relocate(xy_m: Floats, rules: Rules) -> tuple[Floats, int]:
    """Take the offenders out, and put each back at the nearest free place."""
    everyone_m = np.array(rules.with_neighbors(xy_m))
    offends = rules.breaches_m(xy_m) > _ACCEPTED_M
    standing = np.append(~offends, np.ones(len(rules.neighbors_m), bool))
    free: dict[tuple[float, ...], shapely.Geometry] = {}  # by area and spacing
    for i in sorted(np.flatnonzero(offends).tolist(), key=lambda i: rules.max_move_m[i]):
        kind = (rules.area_of[i], *rules.radii_m[i])
        if kind not in free:
            taken = [keep_out(everyone_m[j], kind[1:], j, rules) for j in np.flatnonzero(standing).tolist()]
            free[kind] = rules.areas[rules.area_of[i]].shape.difference(shapely.union_all(taken))
        room = free[kind]
        if np.isfinite(rules.max_move_m[i]):
            room = room.intersection(shapely.Point(rules.initial_m[i]).buffer(rules.max_move_m[i]))
        if not Area(room).is_empty:
            everyone_m[i] = shapely.shortest_line(room, shapely.Point(xy_m[i])).coords[0]
            standing[i] = True
            free = {
                k: shape.difference(keep_out(everyone_m[i], k[1:], i, rules)) for k, shape in free.items()
            }
    return everyone_m[: len(rules)], int(standing[: len(rules)].sum())


def keep_out(centre_m: Floats, radii_m: tuple[float, ...], j: int, rules: Rules) -> shapely.Polygon:
    """Return a polygon about turbine j that covers where a turbine with these radii may not stand."""
    angle = np.arange(_DISC_SIDES) * 2 * np.pi / _DISC_SIDES
    reach_m = np.maximum(radii_m, rules.radii_m[j]) / np.cos(np.pi / _DISC_SIDES) + _MARGIN_M
    return shapely.Polygon(centre_m + np.column_stack([np.cos(angle), np.sin(angle)]) * reach_m @ rules.axes)


def rounded(xy_m: Floats, rules: Rules) -> Floats:
    """Round a layout as it is written, towards the inside. Locked turbines stay exact.

    Without `layout.round_to` that is to 0.1 mm, which leaves a settled layout legal.
    """
    if rules.round_to_m:
        return snap(xy_m, rules)
    result_m = np.round(xy_m, _DECIMALS)
    steps = np.array([(x, y) for x in range(-2, 3) for y in range(-2, 3)])
    steps = steps[np.argsort((steps**2).sum(axis=1), kind="stable")] * 10.0**-_DECIMALS
    for number, area in enumerate(rules.areas):
        which = np.flatnonzero(rules.area_of == number)
        nearby_m = np.round(result_m[which, None] + steps, _DECIMALS)
        result_m[which] = nearby_m[np.arange(len(which)), area.holds(nearby_m).argmax(axis=1)]
    return np.where(rules.movable[:, None], result_m, rules.initial_m)
