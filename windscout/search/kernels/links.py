"""What it costs to join the turbines: the shortest tree to the substations, and that to the roads' entry."""

from typing import Any, NamedTuple

import numpy as np

from windscout.economics.kernels.trees import FAR_M, Tree, grow_tree, length_with, nearest_root, new_tree
from windscout.wakes.jit import Floats2D, helper, routine


class Links(NamedTuple):
    """Two trees, each with its root's places and the price of a metre. One without a price is skipped."""

    first_roots_m: Floats2D
    first_mwh_per_m: float
    second_roots_m: Floats2D
    second_mwh_per_m: float


NO_LINKS = Links(np.zeros((0, 2)), 0.0, np.zeros((0, 2)), 0.0)


@helper
def new_trees(n: int) -> tuple[Tree, Tree]:
    return new_tree(n), new_tree(n)


@routine
def grow_trees(links: Links, trees: Any, xy_m: Any, without: int) -> float:
    """Join all turbines but one, or all if `without` is −1, and return the cost."""
    mwh = 0.0
    if links.first_mwh_per_m:
        mwh += links.first_mwh_per_m * grow_tree(trees[0], xy_m, links.first_roots_m, without)
    if links.second_mwh_per_m:
        mwh += links.second_mwh_per_m * grow_tree(trees[1], xy_m, links.second_roots_m, without)
    return mwh


@routine
def cost_with(links: Links, trees: Any, x: float, y: float) -> float:
    """Return the cost of the trees, if the turbine that they were grown without stands at (x, y)."""
    mwh = 0.0
    if links.first_mwh_per_m:
        mwh += links.first_mwh_per_m * length_with(trees[0], links.first_roots_m, x, y)
    if links.second_mwh_per_m:
        mwh += links.second_mwh_per_m * length_with(trees[1], links.second_roots_m, x, y)
    return mwh


@routine
def add_link_slopes(links: Links, trees: Any, xy_m: Any, slope: Any) -> float:
    """Return the cost of a whole layout's trees, and add its slopes to `slope` (turbines, 2)."""
    mwh = grow_trees(links, trees, xy_m, -1)
    if links.first_mwh_per_m:
        _pull(trees[0], links.first_roots_m, links.first_mwh_per_m, slope)
    if links.second_mwh_per_m:
        _pull(trees[1], links.second_roots_m, links.second_mwh_per_m, slope)
    return mwh


@routine
def _pull(tree: Tree, roots_m: Any, mwh_per_m: float, slope: Any) -> None:
    """Let each link pull its two ends together."""
    n = len(tree.node)
    for k in range(n):
        if not 0 < tree.link_m[k] < FAR_M / 2:
            continue
        x, y, parent = tree.east_m[k], tree.north_m[k], tree.parent[k]
        if parent < n:
            other_x, other_y = tree.east_m[parent], tree.north_m[parent]
        else:
            root = nearest_root(roots_m, x, y)[1]
            other_x, other_y = roots_m[root, 0], roots_m[root, 1]
        east, north = mwh_per_m * (x - other_x) / tree.link_m[k], mwh_per_m * (y - other_y) / tree.link_m[k]
        slope[tree.node[k], 0] += east
        slope[tree.node[k], 1] += north
        if parent < n:
            slope[tree.node[parent], 0] -= east
            slope[tree.node[parent], 1] -= north
