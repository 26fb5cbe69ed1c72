"""Minimum spanning trees of turbines and a root, and their length with one turbine more."""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats2D, Kernel, helper, routine

FAR_M = 1e9  # the distance to a root that has no place


class Tree(NamedTuple):
    """A tree of turbines, in the order in which they joined it. So a parent comes before its children."""

    node: Any  # (n,): the turbine
    parent: Any  # (n,): its position in this order, or n for the root
    link_m: Any  # (n,): the length of the link to the parent
    east_m: Any  # (n,)
    north_m: Any  # (n,)
    reach_m: Any  # (n + 1,), scratch space


@helper
def new_tree(n: int) -> Tree:
    return Tree(
        np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n + 1)
    )


@helper
def nearest_root(roots_m: Any, x: float, y: float) -> tuple[float, int]:
    """Return the distance to the nearest of the root's places, and its number."""
    least_m, nearest = FAR_M, -1
    for number in range(len(roots_m)):
        distance_m = math.sqrt((x - roots_m[number, 0]) ** 2 + (y - roots_m[number, 1]) ** 2)
        if distance_m < least_m:
            least_m, nearest = distance_m, number
    return least_m, nearest


@routine
def grow_tree(tree: Tree, xy_m: Any, roots_m: Any, without: int) -> float:
    """Join the first n turbines of `xy_m` by Prim's method, and return the length. One may be left out."""
    n, count = len(tree.node), 0
    node, parent, squared, east, north = tree.node, tree.parent, tree.link_m, tree.east_m, tree.north_m
    for i in range(n):
        if i != without:
            node[count], parent[count], east[count], north[count] = i, n, xy_m[i, 0], xy_m[i, 1]
            squared[count] = nearest_root(roots_m, xy_m[i, 0], xy_m[i, 1])[0] ** 2
            count += 1
    length_m = 0.0
    for k in range(count):
        best, least = k, squared[k]
        for j in range(k + 1, count):
            if squared[j] < least:
                best, least = j, squared[j]
        node[k], node[best], parent[k], parent[best] = node[best], node[k], parent[best], parent[k]
        east[k], east[best], north[k], north[best] = east[best], east[k], north[best], north[k]
        squared[best], squared[k] = squared[k], math.sqrt(least)  # from here on it is a length
        if squared[k] < FAR_M / 2:
            length_m += squared[k]
        x, y = east[k], north[k]
        for j in range(k + 1, count):
            apart = (east[j] - x) ** 2 + (north[j] - y) ** 2
            parent[j] = k if apart < squared[j] else parent[j]
            squared[j] = min(apart, squared[j])
    return length_m


@routine
def length_with(tree: Tree, roots_m: Any, x: float, y: float) -> float:
    """Return the length of the shortest tree, if the turbine that was left out stands at (x, y).

    Of the two ways from a node to the new place or its parent, the shorter is in the tree. The longer may
    still serve the parent.
    """
    n, reach_m, length_m = len(tree.node), tree.reach_m, 0.0
    for k in range(n - 1):
        reach_m[k] = math.sqrt((tree.east_m[k] - x) ** 2 + (tree.north_m[k] - y) ** 2)
    reach_m[n] = nearest_root(roots_m, x, y)[0]
    for k in range(n - 2, -1, -1):
        length_m += min(reach_m[k], tree.link_m[k])
        reach_m[tree.parent[k]] = min(reach_m[tree.parent[k]], max(reach_m[k], tree.link_m[k]))
    return length_m + reach_m[n] if len(roots_m) else length_m


@Kernel
def tree_length(xy_m: Floats2D, roots_m: Floats2D) -> float:
    """Return the length of the shortest tree that joins turbines (n, 2), and the root if it has a place."""
    return grow_tree(new_tree(len(xy_m)), xy_m, roots_m, -1)
