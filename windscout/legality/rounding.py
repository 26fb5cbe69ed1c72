"""Puts turbines on nodes: the places whose coordinates are multiples of `layout.round_to`.

To round each turbine alone would break the spacing of about every second pair that just keeps it. So each has
a window of nodes, and turbines that hem each other in choose from theirs together.
"""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.legality.rules import Rules

_NOISE_M = 1e-6  # of arithmetic, by which a node on an edge, or at the very spacing, may miss it
_NUDGES_M = _NOISE_M * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
_FINE = 1e4  # for a step that a pair falls short; a turbine's move costs the square of its steps
_MOST_ROUNDS, _MOST_IDLE_ROUNDS = 40, 3


def _disc(radius: float) -> Ints:
    """Return the whole offsets (offsets, 2) within a radius, the shortest first."""
    side = np.arange(-int(radius), int(radius) + 1)
    offsets = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    lengths = np.linalg.norm(offsets, axis=1)
    return offsets[lengths.argsort(kind="stable")[: (lengths <= radius).sum()]]


_REACH, _WIDE_REACH = 2.3, 16  # in steps
_WINDOW, _WIDE_WINDOW = _disc(_REACH), _disc(_WIDE_REACH)


def to_multiples(xy_m: Floats, step_m: float) -> Floats:
    """Return the nearest multiples as clean decimals: three steps of 0.1 are 0.3, and not a hair more."""
    step = Fraction(str(step_m))
    return np.rint(xy_m / step_m) * float(step.numerator) / float(step.denominator) + 0.0  # never −0


def is_rounded(xy_m: Floats, rules: Rules) -> bool:
    """Return whether all turbines that may move stand on nodes. Without a step, any place is one."""
    if rules.round_to_m is None:
        return True
    return bool((to_multiples(xy_m, rules.round_to_m) == xy_m)[rules.movable].all())


def nearest_nodes(xy_m: Floats, rules: Rules) -> Floats:
    """Move each turbine to the nearest node where it might stand alone, or else to any node near by."""
    nodes_m, costs = _windows(xy_m, xy_m, rules)
    chosen_m = nodes_m[np.arange(len(rules)), costs.argmin(axis=1)]
    for i in np.flatnonzero(np.isinf(costs).all(axis=1)).tolist():  # in a sharp corner, or on a sliver
        if (node_m := _free_node(xy_m, i, np.zeros(0, np.int64), rules)) is not None:
            chosen_m[i] = node_m
    return chosen_m


def snap(xy_m: Floats, rules: Rules) -> Floats:
    """Move a legal layout onto nodes, with the least sum of squared moves. A tight one may stay illegal."""
    best_m = now_m = nearest_nodes(xy_m, rules)
    least_m, idle = np.inf, 0
    # The windows follow the turbines, so round by round a long row can stretch, or give way sideways.
    for _ in range(_MOST_ROUNDS):
        pairs, short_m = _tight_pairs(now_m, rules)
        summed_m = short_m[short_m > _NOISE_M].sum()
        best_m, least_m, idle = (now_m, summed_m, 0) if summed_m < least_m else (best_m, least_m, idle + 1)
        if least_m == 0 or idle == _MOST_IDLE_ROUNDS:
            break
        now_m = _choose_together(now_m, xy_m, pairs, short_m, rules)
    return best_m


def reseat(xy_m: Floats, offends: Bools, rules: Rules) -> Floats | None:
    """Take the offenders out, and put each back on a free node near by. Return None if one finds none."""
    xy_m, standing = np.array(xy_m), np.append(~offends, np.ones(len(rules.neighbors_m), bool))
    for i in sorted(np.flatnonzero(offends).tolist(), key=lambda i: rules.max_move_m[i]):
        if (node_m := _free_node(xy_m, i, np.flatnonzero(standing), rules)) is None:
            return None
        xy_m[i], standing[i] = node_m, True
    return xy_m


def _step_m(rules: Rules) -> float:
    assert rules.round_to_m is not None
    return rules.round_to_m


def _windows(xy_m: Floats, wanted_m: Floats, rules: Rules) -> tuple[Floats, Floats]:
    """Return the nodes (n, window, 2) about each turbine, and what each costs; a barred one is infinite."""
    step_m = _step_m(rules)
    nodes_m = to_multiples(to_multiples(xy_m, step_m)[:, None] + _WINDOW * step_m, step_m)
    nodes_m[~rules.movable] = rules.initial_m[~rules.movable, None]
    costs = (((nodes_m - wanted_m[:, None]) / step_m) ** 2).sum(axis=2)
    return nodes_m, np.where(_may_stand(nodes_m, rules) | ~rules.movable[:, None], costs, np.inf)


def _may_stand(nodes_m: Floats, rules: Rules) -> Bools:
    """Return which of each turbine's nodes (n, nodes, 2) lie in its area, and within its `max_move`."""
    is_inside = np.zeros(nodes_m.shape[:2], bool)
    for number in np.unique(rules.area_of).tolist():
        area, which = rules.areas[number], rules.area_of == number
        holds = area.holds(nodes_m[which])
        holds[~holds] = area.holds(nodes_m[which][~holds][:, None] + _NUDGES_M).any(axis=1)
        is_inside[which] = holds
    moved_m = np.linalg.norm(nodes_m - rules.initial_m[:, None], axis=2)
    return is_inside & (moved_m <= rules.max_move_m[:, None] + _NOISE_M)


def _shortfall_m(offset_m: Floats, radii_m: Floats, rules: Rules) -> Floats:
    """Return how far pairs at offsets (..., 2) have to part at least; it is negative where they have room."""
    scaled = offset_m @ rules.axes.T / radii_m
    return (1 - np.sqrt(scaled[..., 0] ** 2 + scaled[..., 1] ** 2)) * radii_m.min(axis=-1)


def _tight_pairs(xy_m: Floats, rules: Rules) -> tuple[Ints, Floats]:
    """Return the pairs (pairs, 2) that moves within their windows may bring too close, with shortfalls."""
    slack_m = min(2 * _REACH * _step_m(rules), rules.radii_m.min() / 4)  # a coarse step would tie up all
    pairs = rules.widened(slack_m).close_pairs(xy_m)
    pairs, everyone_m = pairs[rules.can_part(pairs)], rules.with_neighbors(xy_m)
    offset_m = everyone_m[pairs[:, 1]] - everyone_m[pairs[:, 0]]
    short_m = _shortfall_m(offset_m, rules.radii_m[pairs].max(axis=1), rules)
    return pairs[short_m > -slack_m], short_m[short_m > -slack_m]


def _choose_together(xy_m: Floats, wanted_m: Floats, pairs: Ints, short_m: Floats, rules: Rules) -> Floats:
    """Choose nodes for each group of turbines in which a pair is too close, by dynamic programming.

    The choice is the best that the windows allow for rows and branching rows, and a guess for rings.
    """
    rank = _rank_outwards(pairs, pairs[short_m > _NOISE_M], rules)
    pairs = pairs[rank[pairs].max(axis=1) >= 0]
    pairs = np.take_along_axis(pairs, rank[pairs].argsort(axis=1), axis=1)  # the inner or fixed one first
    order = rank.argsort()[(rank < 0).sum() :]
    nodes_m = np.repeat(rules.with_neighbors(xy_m)[:, None], len(_WINDOW), axis=1)
    costs = np.zeros(nodes_m.shape[:2])
    nodes_m[order], costs[order] = _windows(xy_m[order], wanted_m[order], rules.take(order))
    offset_m = nodes_m[pairs[:, 1], None, :] - nodes_m[pairs[:, 0], :, None]  # (pairs, inner, outer, 2)
    short_m = _shortfall_m(offset_m, rules.radii_m[pairs].max(axis=1)[:, None, None], rules)
    steps = short_m / _step_m(rules)
    fines = np.where(short_m > _NOISE_M, _FINE * (0.01 + steps + steps**2), 0)
    inner: dict[int, list[tuple[int, Floats]]] = defaultdict(list)
    for (i, j), fine in zip(pairs.tolist(), fines, strict=True):
        if rank[i] < 0:
            costs[j] += fine[0]
        else:
            inner[j].append((i, fine))
    for j in order[::-1].tolist():
        for i, fine in inner[j]:
            costs[i] += (fine + costs[j] / len(inner[j])).min(axis=1)
    chosen = np.zeros(len(nodes_m), np.int64)
    for j in order.tolist():
        chosen[j] = (costs[j] + sum(fine[chosen[i]] for i, fine in inner[j])).argmin()
    return nodes_m[np.arange(len(rules)), chosen[: len(rules)]]


def _rank_outwards(pairs: Ints, broken: Ints, rules: Rules) -> Ints:
    """Number the movable turbines that pairs link to a broken pair, breadth first. All others get −1."""
    linked = defaultdict(list)
    for i, j in pairs.tolist():
        linked[i].append(j)
        linked[j].append(i)
    rank, count = np.full(len(rules.radii_m), -1), 0
    for root in broken.ravel().tolist():
        waiting = [root]
        for i in waiting:
            if rank[i] < 0 and i < len(rules) and rules.movable[i]:
                rank[i], count = count, count + 1
                waiting += linked[i]
    return rank


def _free_node(xy_m: Floats, i: int, others: Ints, rules: Rules) -> Floats | None:
    """Return a node near turbine i where it may stand among some others, from ever wider, thinner windows."""
    step_m, own, others_m = _step_m(rules), rules.take(np.array([i])), rules.with_neighbors(xy_m)[others]
    radii_m = np.maximum(rules.radii_m[i], rules.radii_m[others])
    apart_m = np.linalg.norm(others_m - xy_m[i], axis=1) - radii_m.max(axis=1)
    span_m = np.linalg.norm(np.ptp(rules.bounds_m, axis=0))
    for stride_m in step_m * 2 ** np.arange(0, np.log2(max(span_m / step_m / _WIDE_REACH, 1)) + 1):
        nodes_m = to_multiples(to_multiples(xy_m[i], step_m) + _WIDE_WINDOW * stride_m, step_m)
        nodes_m, near = nodes_m[_may_stand(nodes_m[None], own)[0]], apart_m < (_WIDE_REACH + 1) * stride_m
        short_m = _shortfall_m(nodes_m[:, None] - others_m[near], radii_m[near], rules)
        if len(nodes_m := nodes_m[(short_m <= _NOISE_M).all(axis=1)]):
            return nodes_m[np.linalg.norm(nodes_m - xy_m[i], axis=1).argmin()]
    return None
