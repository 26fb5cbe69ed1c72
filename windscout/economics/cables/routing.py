"""Routes the cheapest valid network that a few runs of annealing find."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import joblib
import numpy as np

from windscout.economics.cables.cooling import HOT, SETTLING, SOFT, WARM, Tree, cool
from windscout.economics.cables.loads import Loads
from windscout.economics.cables.prices import choose_cables, loss_worth_per_mw
from windscout.economics.cables.problem import RUNS, Feeders, Problem
from windscout.economics.kernels.cable_trees import anneal_tree
from windscout.economics.kernels.crossings import find_crossings
from windscout.economics.kernels.sight import see_corners, see_lines
from windscout.farm.arrays import Floats
from windscout.farm.cables import Cabling, Link, Network
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout

KERNELS = (anneal_tree, find_crossings, see_corners, see_lines)

_MOVES_PER_TURBINE = 100_000  # in one run
_SMALL_FARM = 40  # turbines; a smaller farm needs fewer moves for each
_MOST_MOVES = 30_000_000
_LEAST_MOVES_PER_TURBINE = 1000
_TRIES = ((1, 1), (2, 4), (3, 8), (4, 16))  # the width of the candidates, and a factor on an effort below 1
_MOVE_S, _TURBINE_S, _CALL_S = 7e-8, 1e-4, 0.003
_THREADED_MOVES = 300_000  # a shorter run is not worth a thread


def route(
    farm: Farm, layout: Layout, effort: float = 1.0, stop: Event | None = None, workers: int | None = None
) -> Network:
    """Return the cheapest valid network that is found, or else the one with the fewest faults.

    A turbine that reaches no substation gets no link. `effort` scales the moves, and `stop` hurries them.
    The result does not depend on `workers`, which is the most threads, by default one for each core.
    """
    cabling = farm.site.cabling
    assert cabling is not None
    feeders = Feeders.of(cabling, layout.xy_m)
    if not len(feeders.turbines):
        return Network(cabling, ())
    rating_mw = {turbine: turbine.rated_mw for turbine in set(layout.turbines)}
    rated_mw = np.array([rating_mw[layout.turbines[i]] for i in feeders.turbines])
    loads, worth_per_mw = Loads.of(cabling, rated_mw), loss_worth_per_mw(farm)
    tries = []
    for width, factor in _TRIES:
        problem = Problem.of(cabling, feeders, loads, worth_per_mw, width)
        moves = _count_moves(len(rated_mw), max(effort, min(factor * effort, 1)))
        tree = _anneal(problem, moves, width, stop, workers)
        tries.append((tree, problem))
        if not tree.faults or not problem.has_room:
            break
    tree, problem = min(tries, key=lambda each: each[0])
    names = [layout.names[i] for i in feeders.turbines] + [each.name for each in cabling.substations]
    return _build_network(cabling, problem, tree, names, rated_mw, worth_per_mw)


def routing_cost_s(turbines: int, effort: float = 1.0) -> float:
    """Estimate the seconds of one core that `route` takes if its first try is valid."""
    return _CALL_S + _TURBINE_S * turbines + _MOVE_S * RUNS * _count_moves(turbines, effort)


def _count_moves(turbines: int, effort: float) -> int:
    """Return the moves of one run."""
    moves = _MOVES_PER_TURBINE * turbines * min(turbines / _SMALL_FARM, 1) ** 2
    return round(max(effort * min(moves, _MOST_MOVES), _LEAST_MOVES_PER_TURBINE * min(turbines, _SMALL_FARM)))


def _anneal(problem: Problem, moves: int, width: int, stop: Event | None, workers: int | None) -> Tree:
    """Return the best tree of one run from each start."""
    abandoned = Event()
    stops = [abandoned, stop] if stop else [abandoned]

    def run(number: int) -> Tree:
        wiring, start, seed = problem.wiring, problem.starts[number], RUNS * width + number
        if width == 1:
            return cool(wiring, start, SOFT if number % 2 else WARM, problem.unit, moves, seed, stops)
        hot = cool(wiring, start, HOT, problem.unit, moves // 2, seed, stops)
        return cool(wiring, hot.links, SETTLING, problem.unit, moves // 2, seed, stops)

    if moves < _THREADED_MOVES or workers == 1:
        return min(map(run, range(RUNS)))
    with ThreadPoolExecutor(workers or joblib.cpu_count(), thread_name_prefix="windscout") as pool:
        try:
            return min(pool.map(run, range(RUNS)))
        finally:
            abandoned.set()  # so that an interruption does not wait for whole runs


def _build_network(
    cabling: Cabling, problem: Problem, tree: Tree, names: list[str], rated_mw: Floats, worth_per_mw: float
) -> Network:
    count, ends = len(rated_mw), problem.paths.ends[tree.links]
    parent = ends.sum(axis=1) - np.arange(count)
    load_mw = np.zeros(count)
    for turbine in range(count):
        node = turbine
        while node < count:
            load_mw[node] += rated_mw[turbine]
            node = parent[node]
    load_mw = load_mw.round(3)
    cables, _ = choose_cables(cabling, load_mw, worth_per_mw)
    links = []
    for i, link in enumerate(tree.links):
        path_m = problem.paths.path_m(link)[:: 1 if ends[i, 0] == i else -1]
        links.append(Link(names[i], names[parent[i]], cabling.types[cables[i]], float(load_mw[i]), path_m))
    return Network(cabling, tuple(links))
