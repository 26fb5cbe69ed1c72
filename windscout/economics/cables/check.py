"""The exact check of a network. It shares nothing with the router, and trusts no link's direction or load."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from windscout.economics.cables.contacts import find_crossings
from windscout.economics.cables.fault import CableFault as CableFault
from windscout.economics.cables.fault import list_names, name_link
from windscout.economics.cables.trespass import check_ground, explain_unconnected
from windscout.farm.cables import LOAD_TOLERANCE_MW, Cabling, Link, Network
from windscout.farm.layout import Layout

_END_TOLERANCE_M = 0.002  # each of the two may have been written to the millimetre
_ROUTING_REMEDY = "No valid network was found: allow more feeders, add a larger cable, or open more ground."


def check_network(network: Network, layout: Layout) -> list[CableFault]:
    """Return all that is wrong with a network on a layout. A valid one has no faults."""
    cabling, turbines = network.cabling, set(layout.names)
    places_m = dict(zip(layout.names, layout.xy_m, strict=True))
    places_m |= {each.name: np.array(each.xy_m) for each in cabling.substations}
    source = "cables.network" if network.is_given else "cables"
    faults, links = [], []

    def turbines_of(*some: Link) -> tuple[str, ...]:
        return tuple(dict.fromkeys(end for k in some for end in (k.start, k.end) if end in turbines))

    for link in network.links:
        if unknown := [end for end in (link.start, link.end) if end not in places_m]:
            words = f"{name_link(link)} ends at {unknown[0]}, which is neither a turbine nor a substation"
            faults.append(
                CableFault.of(turbines_of(link), source, words, "Correct the name, or drop the link.")
            )
            continue
        links.append(link)
        for end, tip_m in ((link.start, link.path_m[0]), (link.end, link.path_m[-1])):
            if (gap_m := float(np.hypot(*(tip_m - places_m[end])))) > _END_TOLERANCE_M:
                words = f"{name_link(link)} ends {gap_m:,.3f} m from {end}"
                faults.append(
                    CableFault(turbines_of(link), source, 0.0, gap_m, "m", words, "Let it end there.")
                )

    tree = _Tree.of(cabling, layout, links)
    for link in tree.loops:
        words = f"{name_link(link)} closes a loop, where each turbine has one route to one substation"
        faults.append(CableFault.of(turbines_of(link), source, words, "Drop one link of the loop."))
    faults += explain_unconnected(
        cabling, layout, [name for name in layout.names if name not in tree.link], source
    )
    faults += _check_loads(network, layout, tree)
    faults += _check_substations(network, layout, tree)
    for first, second in ((links[i], links[j]) for i, j in find_crossings(links)):
        words = f"{name_link(first)} crosses {'itself' if first is second else name_link(second)}"
        remedy = "Lead one of them another way." if network.is_given else _ROUTING_REMEDY
        faults.append(CableFault.of(turbines_of(first, second), source, words, remedy))
    return faults + check_ground(cabling, links, turbines)


@dataclass(frozen=True)
class _Tree:
    """The links that join turbines to substations, without those that close a loop."""

    link: dict[str, Link]  # by turbine, towards its substation
    parent: dict[str, str]
    load_mw: dict[str, float]  # of each node, with all behind it
    loops: list[Link]

    @classmethod
    def of(cls, cabling: Cabling, layout: Layout, links: list[Link]) -> "_Tree":
        stations = [each.name for each in cabling.substations]
        joined, neighbors, loops = DisjointSet([*layout.names, *stations]), defaultdict(list), []
        for station in stations:
            joined.merge(stations[0], station)
        for link in links:
            if joined.merge(link.start, link.end):
                neighbors[link.start].append((link.end, link))
                neighbors[link.end].append((link.start, link))
            else:
                loops.append(link)
        tree, outwards = cls({}, {}, dict.fromkeys(stations, 0.0), loops), list(stations)
        for node in outwards:
            for child, link in neighbors[node]:
                if child != tree.parent.get(node):
                    tree.link[child], tree.parent[child] = link, node
                    outwards.append(child)
        tree.load_mw.update(zip(layout.names, (each.rated_mw for each in layout.turbines), strict=True))
        for child, parent in reversed(tree.parent.items()):
            tree.load_mw[parent] += tree.load_mw[child]
        return tree


def _check_loads(network: Network, layout: Layout, tree: _Tree) -> Iterator[CableFault]:
    cabling, too_large = network.cabling, defaultdict(list)
    for name, turbine in zip(layout.names, layout.turbines, strict=True):
        if turbine.rated_mw > cabling.largest_mw + LOAD_TOLERANCE_MW:
            too_large[turbine.rated_mw].append(name)
    for rated_mw, names in too_large.items():
        words = (
            f"no cable carries the {rated_mw:g} MW of one turbine ({list_names(names)}), "
            f"since the largest takes {cabling.largest_mw:g} MW"
        )
        remedy = f"Add a type to cables.types with a capacity_mw of at least {rated_mw:g}."
        yield CableFault(tuple(names), "cables.types", cabling.largest_mw, rated_mw, "MW", words, remedy)
    explained = {name for names in too_large.values() for name in names}
    for name, link in tree.link.items():
        load_mw, most_mw = round(tree.load_mw[name], 3), link.cable.capacity_mw
        if load_mw <= most_mw + LOAD_TOLERANCE_MW or name in explained:
            continue
        words = (
            f"{name_link(link)} carries {load_mw:g} MW, where the type {link.cable.name} takes {most_mw:g} MW"
        )
        if network.is_given:
            remedy = "Use a larger type, or move turbines to another feeder."
        else:
            shortage, remedy = _explain_shortage(cabling, layout)
            words += shortage
        yield CableFault((name,), "cables.types", most_mw, load_mw, "MW", words, remedy)


def _check_substations(network: Network, layout: Layout, tree: _Tree) -> Iterator[CableFault]:
    source = "cables.substations"
    for station in network.cabling.substations:
        heads = tuple(name for name, parent in tree.parent.items() if parent == station.name)
        feeders = sum(station.name in (link.start, link.end) for link in network.links)
        load_mw = round(tree.load_mw[station.name], 3)
        if feeders > station.max_feeders:
            shortage, remedy = _explain_shortage(network.cabling, layout)
            if network.is_given and not shortage:
                remedy = "Join feeders, or raise max_feeders."
            words = f"{station.name} has {feeders} feeders, where max_feeders is {station.max_feeders:g}"
            words += shortage
            yield CableFault(heads, source, station.max_feeders, feeders, "feeders", words, remedy)
        if load_mw > station.capacity_mw + LOAD_TOLERANCE_MW:
            words = f"{station.name} takes {load_mw:g} MW, where its capacity_mw is {station.capacity_mw:g}"
            remedy = "Raise capacity_mw, add a substation, or build fewer turbines."
            yield CableFault(heads, source, station.capacity_mw, load_mw, "MW", words, remedy)


def _explain_shortage(cabling: Cabling, layout: Layout) -> tuple[str, str]:
    """Return a clause on why the feeders cannot be enough, if that is certain, and a remedy."""
    smallest_mw = min((turbine.rated_mw for turbine in layout.turbines), default=0.0)
    total_mw = layout.capacity_mw
    per_feeder = (cabling.largest_mw + LOAD_TOLERANCE_MW) // max(smallest_mw, 0.001)
    if per_feeder < 1:
        return "", "Add a larger cable to cables.types."
    needed = np.ceil(max(len(layout) / per_feeder, total_mw / (cabling.largest_mw + LOAD_TOLERANCE_MW)))
    allowed = sum(each.max_feeders for each in cabling.substations)
    if needed <= allowed:
        return "", _ROUTING_REMEDY
    need = f"{len(layout)} turbines need at least {needed:g} feeders of {cabling.largest_mw:g} MW"
    return (
        f"; {need}, not {allowed:g}",
        "Raise max_feeders, add a larger cable or a substation, or build fewer turbines.",
    )
