"""Turns a layout into what the annealer takes: candidate links, limits and starting trees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from windscout.economics.cables.candidates import add_bypasses, pair_neighbors, tabulate_crossings
from windscout.economics.cables.loads import Loads
from windscout.economics.cables.passages import Passages, passages_of
from windscout.economics.cables.paths import Paths, find_bends
from windscout.economics.cables.prices import choose_cables
from windscout.economics.cables.sectors import assign_substations, fill_sectors, join_sector, sweep
from windscout.economics.kernels.cable_trees import Wiring
from windscout.farm.arrays import Floats, Ints
from windscout.farm.cables import Cabling

RUNS = 4
_NEAREST_TURBINES, _NEAREST_SUBSTATIONS = 10, 2
_LARGEST_STAR = 200  # turbines; from more feeders than that, annealing seldom finds its way to a valid tree
_LONGEST_DETOUR = 3.0  # times the straight distance, between turbines


@dataclass(frozen=True, eq=False)
class Feeders:
    """The shortest paths to the substations, from the n turbines that reach any."""

    turbines: Ints  # (n,), into the layout
    paths: Paths  # whose nodes are these turbines, and then the substations
    number: Ints  # (n, substations), into `paths`, or −1

    @classmethod
    def of(cls, cabling: Cabling, xy_m: Floats) -> "Feeders":
        shape = len(xy_m), len(cabling.substations)
        pairs = np.argwhere(np.ones(shape, bool)) + np.array([0, len(xy_m)])
        bends = find_bends(passages_of(cabling), np.concatenate([xy_m, cabling.substations_m]), pairs)
        has_path = np.reshape([each is not None for each in bends], shape).astype(bool)
        turbines = np.flatnonzero(has_path.any(axis=1))
        has_path = has_path[turbines]
        paths = Paths(
            np.concatenate([xy_m[turbines], cabling.substations_m]),
            np.argwhere(has_path) + np.array([0, len(turbines)]),
            [each for each in bends if each is not None],
        )
        return cls(turbines, paths, np.where(has_path, has_path.cumsum().reshape(has_path.shape) - 1, -1))

    @cached_property
    def distance_m(self) -> Floats:
        """The lengths (n, substations) of the paths, which are infinite where there is none."""
        return np.where(self.number >= 0, self.paths.length_m[self.number], np.inf)


@dataclass(frozen=True, eq=False)
class Problem:
    paths: Paths
    wiring: Wiring
    starts: tuple[Ints, ...]  # a tree for each run: full feeders in sectors, or a feeder for each turbine
    unit: float  # the price of a full cable for one typical link
    has_room: bool  # if not, no tree is valid

    @classmethod
    def of(
        cls, cabling: Cabling, feeders: Feeders, loads: Loads, worth_per_mw: float, width: int
    ) -> "Problem":
        """Pose the problem. A `width` above 1 offers more candidates, and starts from other sectors."""
        passages, count = passages_of(cabling), len(feeders.turbines)
        assigned = assign_substations(feeders.distance_m, loads)
        station = feeders.distance_m.argmin(axis=1) if assigned is None else assigned
        sweeps = _sweep_substations(feeders, station, passages)
        if width > 1:
            turns = range(RUNS * (width - 2), RUNS * (width - 1))
        else:
            turns = range(RUNS if count > _LARGEST_STAR else RUNS // 2)
        parents = [_draw_sectors(feeders, sweeps, loads, turn, is_tight=width > 1) for turn in turns]
        direct = _find_paths(feeders, station, parents, passages, width)
        paths, through_towers = add_bypasses(direct, passages)
        crossings = tabulate_crossings(paths.nudged(passages))

        nearest_m, _ = KDTree(paths.xy_m).query(paths.xy_m[:count], min(3, len(paths.xy_m)))
        typical_m = max(float(nearest_m[:, 1:].mean()), 1.0)
        length_m = paths.length_m.copy()
        length_m[through_towers] += typical_m  # they are valid, but only a last resort
        load_mw = np.linspace(0, loads.per_cable * loads.unit_mw, loads.per_cable + 1)
        _, price_per_m = choose_cables(cabling, load_mw, worth_per_mw)
        if not price_per_m[-1]:
            price_per_m += 1e-3  # of cables that cost nothing, the shortest are best
        wiring = Wiring(
            paths.ends,
            length_m,
            crossings.indptr.astype(np.int64),
            crossings.indices.astype(np.int64),
            loads.rating,
            round(loads.rating.mean()),
            price_per_m,
            cabling.feeder_cost,
            loads.most_feeders,
            loads.most_load,
        )

        link_of = {(a, b): number for number, (a, b) in enumerate(direct.ends.tolist())}
        star = np.array([link_of[pair] for pair in enumerate((count + station).tolist())])
        starts = [
            np.array([link_of.get((min(i, j), max(i, j)), star[i]) for i, j in enumerate(parent.tolist())])
            for parent in parents
        ]
        starts += [star] * (RUNS - len(starts))
        return cls(paths, wiring, tuple(starts), typical_m * float(price_per_m[-1]), assigned is not None)


def _sweep_substations(feeders: Feeders, station: Ints, passages: Passages | None) -> dict[int, Ints]:
    """Return each substation's turbines, in the order in which their feeders leave it."""
    nudged, sweeps = feeders.paths.nudged(passages), {}
    for number in np.unique(station).tolist():
        own = np.flatnonzero(station == number)
        sweeps[number] = own[sweep([nudged.path_m(path)[::-1] for path in feeders.number[own, number]])]
    return sweeps


def _draw_sectors(feeders: Feeders, sweeps: dict[int, Ints], loads: Loads, turn: int, is_tight: bool) -> Ints:
    """Return each turbine's parent in a tree of full feeders.

    Odd turns fill the sectors clockwise, and every second turn begins one turbine earlier.
    """
    count = len(feeders.turbines)
    parent = np.zeros(count, np.int64)
    for station, order in sweeps.items():
        order = np.roll(order[::-1] if turn % 2 else order, turn // 2)
        for sector in fill_sectors(order, loads, is_tight):
            turbines, parents = join_sector(feeders.paths.xy_m, sector, feeders.distance_m[:, station])
            parent[turbines] = [*parents, count + station]
    return parent


def _find_paths(
    feeders: Feeders, station: Ints, parents: list[Ints], passages: Passages | None, width: int
) -> Paths:
    """Return the paths to each turbine's neighbours and nearest substations, and those of the starts."""
    xy_m, count = feeders.paths.xy_m, len(station)
    rank = feeders.distance_m.argsort(axis=1, kind="stable").argsort(axis=1)
    is_offered = rank < _NEAREST_SUBSTATIONS * width
    is_offered[np.arange(count), station] = True
    offered = feeders.number[is_offered & (feeders.number >= 0)]
    in_sectors = [np.column_stack([np.arange(count), parent])[parent < count] for parent in parents]
    pairs = np.concatenate([pair_neighbors(xy_m[:count], _NEAREST_TURBINES * (1 + width) // 2), *in_sectors])
    pairs = np.column_stack(np.divmod(np.unique(np.sort(pairs, axis=1) @ [count, 1]), count))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    bends = find_bends(passages, xy_m, pairs, _LONGEST_DETOUR if width == 1 else np.inf)
    has_path = np.array([each is not None for each in bends], bool)
    return Paths(
        xy_m,
        np.concatenate([feeders.paths.ends[offered], pairs[has_path]]),
        [feeders.paths.bends_m[number] for number in offered] + [each for each in bends if each is not None],
    )
