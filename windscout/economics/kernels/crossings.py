"""Finds the pairs of candidate links that cross.

Paths that go round the same corners touch, and may or may not change sides there. So the bends of one are
shifted by a hair, and the crossings are counted: an odd number is a change of sides.
"""

import math
from typing import Any

from windscout.wakes.jit import Floats2D, Ints1D, Ints2D, Kernel, Written, helper, routine

# The shift is far less than the nodes' jitter, which settles the sides of towers.
_SHIFT_X_M, _SHIFT_Y_M = 9.31e-9, 3.67e-9
_DEEP_M = 0.001  # legs that each reach this far across the other cross whatever the shift


@helper
def straddle_m(
    ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float
) -> float:
    """Return how far the nearer of c and d lies from the line ab, or −1 if they are on one side of it."""
    c = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    d = (bx - ax) * (dy - ay) - (by - ay) * (dx - ax)
    if (c > 0) == (d > 0):
        return -1.0
    return min(abs(c), abs(d)) / math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)


@helper
def coincide(points_m: Any, i: int, j: int) -> bool:
    return points_m[i, 0] == points_m[j, 0] and points_m[i, 1] == points_m[j, 1]


@routine
def paths_cross(points_m: Any, p: int, p_end: int, q: int, q_end: int) -> bool:
    """Say whether the paths through the points p to p_end and q to q_end cross."""
    if coincide(points_m, p_end, q) or coincide(points_m, p_end, q_end):
        p, p_end = p_end, p
    if coincide(points_m, p, q_end):
        q, q_end = q_end, q
    p_step, q_step = 1 if p_end > p else -1, 1 if q_end > q else -1
    is_joined = coincide(points_m, p, q)
    # Paths from one node may take any order for as long as they run together.
    while is_joined and p != p_end and q != q_end and coincide(points_m, p + p_step, q + q_step):
        p, q = p + p_step, q + q_step
    is_odd = False
    cx, cy = points_m[q, 0], points_m[q, 1]
    for j in range(q + q_step, q_end + q_step, q_step):
        dx, dy = points_m[j, 0], points_m[j, 1]
        if j != q_end:
            dx, dy = dx + _SHIFT_X_M, dy + _SHIFT_Y_M
        for i in range(p + p_step if is_joined and j == q + q_step else p, p_end, p_step):
            ax, ay, bx, by = points_m[i, 0], points_m[i, 1], points_m[i + p_step, 0], points_m[i + p_step, 1]
            depth_m = straddle_m(ax, ay, bx, by, cx, cy, dx, dy)
            if depth_m >= 0:
                depth_m = min(depth_m, straddle_m(cx, cy, dx, dy, ax, ay, bx, by))
                if depth_m > _DEEP_M:
                    return True
                if depth_m >= 0:
                    is_odd = not is_odd
        cx, cy = dx, dy
    return is_odd


@Kernel
def find_crossings(
    points_m: Floats2D, first: Ints1D, order: Ints1D, boxes_m: Floats2D, pairs: Written[Ints2D]
) -> int:
    """Count the pairs of paths that cross, and list as many as there is room for.

    Path i has the points from first[i] up to first[i + 1]. `order` sorts the paths from the west, and their
    boxes (west, south, east, north) are in that order.
    """
    count = 0
    for i in range(len(order)):
        for j in range(i + 1, len(order)):
            if boxes_m[j, 0] > boxes_m[i, 2]:
                break
            if boxes_m[j, 1] > boxes_m[i, 3] or boxes_m[i, 1] > boxes_m[j, 3]:
                continue
            p, q = order[i], order[j]
            if paths_cross(points_m, first[p], first[p + 1] - 1, first[q], first[q + 1] - 1):
                if count < len(pairs):
                    pairs[count, 0], pairs[count, 1] = p, q
                count += 1
    return count
