"""Lines of sight among the edges of the ground that is open to cables."""

from typing import Annotated, Any

import numpy as np

from windscout.wakes.jit import Floats2D, Kernel, Written, helper, routine

Bools1D = Annotated[Any, np.bool_, 1]
Bools2D = Annotated[Any, np.bool_, 2]


@routine
def is_clear(walls_m: Any, x: float, y: float, to_x: float, to_y: float) -> bool:
    """Say whether a line meets no wall.

    `walls_m` is a binary tree in which the children of row i are rows 2i and 2i + 1. Its second half holds
    the walls' two ends, and its first the centres and half sizes of the boxes round them. NaN pads both.
    """
    leaves, node = len(walls_m) // 2, 1
    half_x, half_y = (to_x - x) / 2, (to_y - y) / 2
    mid_x, mid_y = x + half_x, y + half_y
    while True:
        ax, ay = walls_m[node, 0] - mid_x, walls_m[node, 1] - mid_y
        bx, by = walls_m[node, 2], walls_m[node, 3]
        aside = half_x * ay - half_y * ax
        if node < leaves:
            is_near = abs(ax) <= bx + abs(half_x) and abs(ay) <= by + abs(half_y)
            if is_near and abs(aside) <= bx * abs(half_y) + by * abs(half_x):
                node *= 2
                continue
        else:
            bx, by = bx - mid_x, by - mid_y
            if (aside > 0) != (half_x * by - half_y * bx > 0):
                run_x, run_y = bx - ax, by - ay
                if abs(run_x * ay - run_y * ax) <= abs(run_x * half_y - run_y * half_x):
                    return False
        while node & 1:  # up from the right children, and on to the next branch
            node >>= 1
        if node == 0:
            return True
        node += 1


@helper
def grazes(corners: Any, i: int, run_x: float, run_y: float, slack_m: float) -> bool:
    """Say whether a line that leaves a corner has both of its edges on one side, as a taut cable has."""
    before = corners[i, 2] * run_y - corners[i, 3] * run_x
    after = corners[i, 4] * run_y - corners[i, 5] * run_x
    return (min(before, after) <= slack_m) & (max(before, after) >= -slack_m)


@Kernel
def see_lines(walls_m: Floats2D, starts_m: Floats2D, ends_m: Floats2D, clear: Written[Bools1D]) -> None:
    """Mark the lines, each from a start to its end, that meet no wall."""
    for i in range(len(clear)):
        clear[i] = is_clear(walls_m, starts_m[i, 0], starts_m[i, 1], ends_m[i, 0], ends_m[i, 1])


@Kernel
def see_corners(
    walls_m: Floats2D, viewers: Floats2D, corners: Floats2D, slack_m: float, seen: Written[Bools2D]
) -> None:
    """Mark the corners to which a taut cable can run straight from each viewer.

    A row of either holds a place and the directions of the edges before and after it, which are 0 at a node.
    """
    for i in range(len(viewers)):
        x, y = viewers[i, 0], viewers[i, 1]
        for j in range(len(corners)):
            run_x, run_y = corners[j, 0] - x, corners[j, 1] - y
            if grazes(corners, j, run_x, run_y, slack_m) & grazes(viewers, i, run_x, run_y, slack_m):
                seen[i, j] = is_clear(walls_m, x, y, corners[j, 0], corners[j, 1])
