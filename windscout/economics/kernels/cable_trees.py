"""Simulated annealing of a tree of cables.

Nodes are the n turbines and then the substations. A tree gives each turbine its link towards a substation.
Loads are whole numbers, and so are faults: a crossing or a feeder too many counts as one turbine's load.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Ints1D, Ints2D, Kernel, Written, helper, routine

_MOST_NEW_CROSSINGS = 2  # a move that would add more is not worth pricing
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's MMIX


class Wiring(NamedTuple):
    """The links that a tree is chosen from, and its limits."""

    ends: Ints2D  # (links, 2): a turbine, and a turbine or a substation
    length_m: Floats1D  # (links,)
    first_crossing: Ints1D  # (links + 1,), into `crossing`
    crossing: Ints1D  # for each link, those that it crosses, in rising order
    rating: Ints1D  # (n,)
    mean_rating: int
    price_per_m: Floats1D  # by load, from none to the most that a cable carries
    feeder_cost: float
    most_feeders: Ints1D  # (substations,)
    most_load: Ints1D  # (substations,)


class State(NamedTuple):
    """A tree, with the sums that make a move quick to price."""

    link: Any  # (n,)
    parent: Any  # (n,)
    load: Any  # (nodes,): of a node and all behind it
    feeders: Any  # (substations,)
    crossed: Any  # (links,): by how many links of the tree


@helper
def price(wiring: Wiring, load: int) -> float:
    """Return the price of a metre that carries a load. Beyond the largest cable it grows in proportion."""
    most = len(wiring.price_per_m) - 1
    return wiring.price_per_m[load] if load <= most else wiring.price_per_m[most] * load / most


@helper
def overload(wiring: Wiring, load: int, most: int) -> int:
    """Return the fault of a load. It starts at half a turbine, or mixed ratings would keep a small excess."""
    return 0 if load <= most else load - most + wiring.mean_rating // 2


@helper
def feeder_fault(wiring: Wiring, load: int) -> int:
    return overload(wiring, load, len(wiring.price_per_m) - 1)


@helper
def station_fault(wiring: Wiring, station: int, load: int, feeders: int) -> int:
    too_many = max(feeders - wiring.most_feeders[station], 0)
    return too_many * wiring.mean_rating + overload(wiring, load, wiring.most_load[station])


@helper
def station_change(wiring: Wiring, state: State, node: int, load: int, feeders: int) -> int:
    """Return the change of faults if a substation gains this load and these feeders."""
    station = node - len(state.link)
    old_load, old_feeders = state.load[node], state.feeders[station]
    after = station_fault(wiring, station, old_load + load, old_feeders + feeders)
    return after - station_fault(wiring, station, old_load, old_feeders)


@helper
def way_change(wiring: Wiring, state: State, node: int, top: int, load: int) -> tuple[float, int, int]:
    """Return the change of cost and faults if the way from a node up to `top` gains a load, and its end."""
    n, cost, faults = len(state.link), 0.0, 0
    while node < n and node != top:
        old = state.load[node]
        cost += wiring.length_m[state.link[node]] * (price(wiring, old + load) - price(wiring, old))
        node = state.parent[node]
        if node >= n:
            faults = feeder_fault(wiring, old + load) - feeder_fault(wiring, old)
    return cost, faults, node


@helper
def do_cross(wiring: Wiring, link: int, other: int) -> bool:
    """Say whether two links cross."""
    low, high = wiring.first_crossing[link], wiring.first_crossing[link + 1]
    while low < high:
        middle = (low + high) // 2
        if wiring.crossing[middle] == other:
            return True
        if wiring.crossing[middle] < other:
            low = middle + 1
        else:
            high = middle
    return False


@routine
def lay(wiring: Wiring, state: State, link: int, end: int, load: int, sign: int) -> None:
    """Add (1) or take away (−1) a link that brings a load to the node `end`."""
    n = len(state.link)
    for k in range(wiring.first_crossing[link], wiring.first_crossing[link + 1]):
        state.crossed[wiring.crossing[k]] += sign
    if end >= n:
        state.feeders[end - n] += sign
    state.load[end] += sign * load
    while end < n:
        end = state.parent[end]
        state.load[end] += sign * load


@routine
def fill(wiring: Wiring, state: State) -> tuple[float, int]:
    """Work out an empty state from its links, and return its cost and faults."""
    n, cost, faults, crossings = len(state.link), 0.0, 0, 0
    for i in range(n):
        state.parent[i] = wiring.ends[state.link[i], 0] + wiring.ends[state.link[i], 1] - i
    for i in range(n):
        state.load[i] += wiring.rating[i]
        crossings += state.crossed[state.link[i]]
        lay(wiring, state, state.link[i], state.parent[i], wiring.rating[i], 1)
    for i in range(n):
        cost += wiring.length_m[state.link[i]] * price(wiring, state.load[i])
        if state.parent[i] >= n:
            cost += wiring.feeder_cost
            faults += feeder_fault(wiring, state.load[i])
    for station in range(len(state.feeders)):
        faults += station_fault(wiring, station, state.load[n + station], state.feeders[station])
    return cost, faults + crossings * wiring.mean_rating


@helper
def move_change(
    wiring: Wiring, state: State, link: int, u: int, v: int, cut: int, top: int
) -> tuple[float, int]:
    """Return the change of cost and faults, but for crossings, of a move that `rehang` would make."""
    n, load, old_end = len(state.link), state.load[cut], state.parent[cut]
    cost = (wiring.length_m[link] - wiring.length_m[state.link[cut]]) * price(wiring, load)
    while u != cut:  # these links turn round
        behind = state.load[u]
        cost += wiring.length_m[state.link[u]] * (price(wiring, load - behind) - price(wiring, behind))
        u = state.parent[u]
    old_cost, old_faults, old_top = way_change(wiring, state, old_end, top, -load)
    new_cost, new_faults, new_top = way_change(wiring, state, v, top, load)
    gone, made = 1 if old_end >= n else 0, 1 if v >= n else 0
    cost += old_cost + new_cost + (made - gone) * wiring.feeder_cost
    faults = old_faults + new_faults + (made - gone) * feeder_fault(wiring, load)
    if old_top != new_top:
        faults += station_change(wiring, state, old_top, -load, -gone)
        faults += station_change(wiring, state, new_top, load, made)
    elif made != gone:
        faults += station_change(wiring, state, new_top, 0, made - gone)
    return cost, faults


@routine
def rehang(wiring: Wiring, state: State, link: int, u: int, v: int, cut: int) -> None:
    """Cut off the turbine `cut` with all behind it, and hang them on the node v by their turbine u."""
    load, behind = state.load[cut], 0
    lay(wiring, state, state.link[cut], state.parent[cut], load, -1)
    lay(wiring, state, link, v, load, 1)
    while v != cut:
        link, state.link[u] = state.link[u], link
        behind, state.load[u] = state.load[u], load - behind
        state.parent[u], v, u = v, u, state.parent[u]


@helper
def draw(seed: Any) -> tuple[Any, float]:
    """Return the next seed, and a number from 0 up to 1. numpy's generators would double a move's time."""
    seed = seed * _MULTIPLIER + _INCREMENT
    return seed, np.int64(seed >> np.uint64(11)) * 2.0**-53


@Kernel
def anneal_tree(
    wiring: Wiring,
    tree: Written[Ints1D],
    best: Written[Ints1D],
    moves: int,
    temperature: float,
    penalty: float,
    first_seed: int,
) -> tuple[int, float]:
    """Make moves at one temperature and one price of a fault.

    `best` gets the cheapest of the trees with the fewest faults on the way. Return its faults and its cost.
    """
    n, stations, links = len(tree), len(wiring.most_load), len(wiring.ends)
    parent, visited = np.zeros(n, np.int64), np.zeros(n, np.int64)
    loads, feeders = np.zeros(n + stations, np.int64), np.zeros(stations, np.int64)
    state = State(tree, parent, loads, feeders, np.zeros(links, np.int64))
    cost, faults = fill(wiring, state)
    best_cost, best_faults, is_best, seed = cost, faults, True, np.uint64(first_seed)
    hopeless = 20 * temperature  # a rise that is never accepted
    for move in range(1, moves + 1):
        seed, chance = draw(seed)
        choice = int(chance * 2 * links)
        link, side = choice >> 1, choice & 1
        u, v = wiring.ends[link, side], wiring.ends[link, 1 - side]
        if u >= n:
            u, v = v, u
        if tree[u] == link:
            continue
        # The new link closes a loop, which is cut between u and the first node that is also on v's way.
        node = v
        while node < n:
            visited[node], node = move, parent[node]
        top, depth = u, 0
        while top < n and visited[top] != move:
            top, depth = parent[top], depth + 1
        if depth == 0:
            continue
        seed, chance = draw(seed)
        cut = u
        for _ in range(int(chance * depth)):
            cut = parent[cut]
        crossings = state.crossed[link] - state.crossed[tree[cut]]
        if crossings > _MOST_NEW_CROSSINGS:
            continue
        more_cost, more_faults = move_change(wiring, state, link, u, v, cut, top)
        more_faults += crossings * wiring.mean_rating
        rise = more_cost + penalty * more_faults
        # A crossing with the link that goes is none. It is looked up only where that could matter.
        relief = penalty * wiring.mean_rating
        if state.crossed[link] > 0 and rise - relief < hopeless and do_cross(wiring, link, tree[cut]):
            more_faults, rise = more_faults - wiring.mean_rating, rise - relief
        if rise > 0:
            seed, chance = draw(seed)
            if rise > hopeless or chance > math.exp(-rise / temperature):
                continue
        cost, faults = cost + more_cost, faults + more_faults
        is_better = faults < best_faults or (faults == best_faults and cost < best_cost)
        if is_better:
            best_cost, best_faults = cost, faults
        elif is_best:
            for i in range(n):
                best[i] = tree[i]
        is_best = is_better
        rehang(wiring, state, link, u, v, cut)
    if is_best:
        for i in range(n):
            best[i] = tree[i]
    return best_faults, best_cost
