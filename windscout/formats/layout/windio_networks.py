"""Read the cables of a windIO plant, in its form of 2024 or its present one."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from windscout.farm.arrays import Floats, Ints
from windscout.farm.cables import CableType, Cabling, GivenLink
from windscout.farm.layout import Layout, default_names
from windscout.farm.site import Site
from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import listed, printable, quoted
from windscout.formats.gis import placing
from windscout.formats.layout.gis_networks import SAME_SPOT_M
from windscout.formats.layout.networks import find_cable, refuse_many_links
from windscout.formats.layout.substations import read_windio_substations
from windscout.formats.layout.windio_plants import identifiers, open_plant, placed_turbines, windio_crs

_CAPACITIES = ("turbines_supplied", "capacity", "current_capacity", "cross_section")  # each ranks the types


def read_windio_links(
    spec: FileSpec, site: Site, initial: Layout | None, reading: Reading
) -> tuple[GivenLink, ...]:
    """Read the edges, whose nodes are numbers, as links between the farm's turbines and substations."""
    assert site.cabling is not None
    plant = open_plant(spec, reading)
    array, placed = plant.need("electrical_collection_array"), placed_turbines(plant)
    edges = array.need("edges").each()
    refuse_many_links(len(edges), array.place)
    if not edges:
        raise array["edges"].error("is empty", "Give each cable as [node, node, cable type].")
    numbers, labels = zip(*map(_read_edge, edges), strict=True)
    xy = placed.need("coordinates").columns("x", "y").T
    turbines_m = placing.move_to_site(xy, spec.crs or windio_crs(plant, site), site, placed.place, reading)
    stations_m = site.cabling.substations_m
    if plant["electrical_substations"] or array["electrical_substations"]:
        stations_m = np.array([each.xy_m for each in read_windio_substations(plant, spec, site)])
    names = _name_turbines(placed, turbines_m, initial) + _name_substations(array, stations_m, site.cabling)
    ends = _find_nodes(array["edges"], np.array(numbers), turbines_m, stations_m)
    cables = _match_cables(array["cables"], list(dict.fromkeys(filter(None, labels))), site.cabling.types)
    return tuple(
        GivenLink((names[i], names[j]), cables.get(label))
        for (i, j), label in zip(ends.tolist(), labels, strict=True)
    )


def _read_edge(edge: Entry) -> tuple[tuple[int, int], str]:
    """Return an edge's two nodes, and its cable if it names one."""
    items, remedy = edge.each(), "Give each cable as [node, node, cable type]."
    if len(items) not in (2, 3):
        raise edge.error(f"has an edge of {len(items)} items", remedy)
    first, second = (item.number(-1e6, 1e6) for item in items[:2])
    if first == second or not (first.is_integer() and second.is_integer()):
        raise edge.error(f"joins {first:g} and {second:g}, which are not two nodes", remedy)
    return (int(first), int(second)), _label(items[2]) if len(items) == 3 else ""


def _label(entry: Entry) -> str:
    return printable(entry.text()).removesuffix(".0")


def _name_turbines(placed: Entry, xy_m: Floats, initial: Layout | None) -> tuple[str, ...]:
    """Return the names of the initial turbines in these places, or else those that the layout would get."""
    given = identifiers(placed, len(xy_m))
    if initial is None:
        return given or default_names(len(xy_m))
    distance_m, nearest = KDTree(initial.xy_m).query(xy_m)
    if distance_m.max() <= SAME_SPOT_M and len(set(nearest)) == len(nearest):
        return tuple(initial.names[i] for i in nearest)
    is_in_order = not given and len(xy_m) == len(initial)
    how = "in their order" if is_in_order else "by name"
    placed.warn(f"these turbines are not where the initial layout has them, and were paired with it {how}")
    return initial.names if is_in_order else given or default_names(len(xy_m))


def _name_substations(array: Entry, xy_m: Floats, cabling: Cabling) -> tuple[str, ...]:
    """Return the name of the farm's substation that is nearest to each of the file's."""
    distance_m, nearest = KDTree(cabling.substations_m).query(xy_m)
    names = tuple(cabling.substations[i].name for i in nearest)
    if len(set(names)) < len(names):
        cause = f"joins {len(xy_m)} substations, which are not those of `cables.substations`"
        raise array.error(cause, "Name this file as `cables.substations` too.")
    if (worst_m := distance_m.max()) > SAME_SPOT_M:
        name = names[distance_m.argmax()]
        array.warn(f"the file's substation lies {worst_m:,.0f} m from {name}, to which its cables were led")
    return names


def _find_nodes(edges: Entry, numbers: Ints, turbines_m: Floats, stations_m: Floats) -> Ints:
    """Return the ends (links, 2) as indices of the turbines, which the substations follow.

    windIO does not say how nodes are numbered. Of the ways in use, any but the one that was meant ties
    cables to far nodes, so the one that gives the shortest network is taken.
    """
    turbines, stations = list(range(len(turbines_m))), list(len(turbines_m) + np.arange(len(stations_m)))
    orders = [  # the first number, and the nodes from there on
        *((-len(stations), [*order, *turbines]) for order in (stations[::-1], stations)),
        *((first, order) for first in (0, 1) for order in ([*turbines, *stations], [*stations, *turbines])),
    ]
    fitting = [
        np.array(order)[numbers - first]
        for first, order in orders
        if first <= numbers.min() and numbers.max() < first + len(order)
    ]
    fitting = [ends for ends in fitting if (ends >= len(turbines)).any()]
    if not fitting:
        raise edges.error(
            f"has nodes from {numbers.min()} to {numbers.max()}, which do not join {len(turbines)} turbines"
            " to their substations",
            "Count the turbines from 0 in the layout's order, and the substations from -1 down.",
        )
    nodes_m = np.vstack([turbines_m, stations_m])
    return min(fitting, key=lambda ends: np.linalg.norm(np.diff(nodes_m[ends], axis=1), axis=-1).sum())


def _match_cables(cables: Entry, used: Sequence[str], types: Sequence[CableType]) -> dict[str, CableType]:
    """Return the farm's type for each of the edges': by name, cross-section or price, else by rank."""
    if not used:
        return {}
    labels = [_label(item) for item in cables["cable_type"].each()] or list(used)
    rows = {label: _row_of(cables, label, labels) for label in used}
    is_counted = labels == [str(i) for i in range(len(labels))]  # such labels need not be names
    by_price = {cable.cost_per_m: cable for cable in types}
    by_name = [find_cable(label, types) for label in labels]
    by_size = [find_cable(f"{size:g}", types) for size in _column(cables, "cross_section", len(labels))]
    by_cost = [by_price.get(cost) for cost in _column(cables, "cost", len(labels))]
    by_cost = by_cost if len(by_price) == len(types) else []
    ways = [by_size, by_cost, by_name if all(by_name) else []] if is_counted else [by_name, by_size, by_cost]
    for found in ways:
        matched = {label: cable for label, row in rows.items() if found and (cable := found[row])}
        if len(set(matched.values())) == len(rows):
            return _account_for(cables, matched, matters=False)
    sizes = next(filter(None, (_column(cables, key, len(labels)) for key in _CAPACITIES)), [0.0])
    if len(set(sizes)) == len(labels) == len({cable.capacity_mw for cable in types}) == len(types):
        ranked = sorted(types, key=lambda cable: cable.capacity_mw)
        matched = {label: ranked[sorted(sizes).index(sizes[row])] for label, row in rows.items()}
        return _account_for(cables, matched, matters=len(types) > 1)
    raise cables.place.error(
        f"it is not clear which of `cables.types` the file's cables {listed(map(quoted, used))} are",
        "Name those types as the file's `cable_type` or `cross_section` does.",
    )


def _row_of(cables: Entry, label: str, labels: Sequence[str]) -> int:
    """Return where the lists of `cables` have an edge's cable, which is a `cable_type` or an index."""
    is_index = label.isdecimal() and len(label) < 9 and int(label) < len(labels)
    if label not in labels and not is_index:
        raise cables.error(f"lacks the type {quoted(label)}, which an edge has", "Add it to `cable_type`.")
    return labels.index(label) if label in labels else int(label)


def _column(cables: Entry, key: str, count: int) -> list[float]:
    """Return one number for each type of cable, or none where the file has no such list."""
    values = cables[key].numbers(gaps=True).ravel() if cables[key].each() else np.zeros(0)
    return values.tolist() if len(values) == count and np.isfinite(values).all() else []


def _account_for(cables: Entry, matched: dict[str, CableType], matters: bool) -> dict[str, CableType]:
    pairs = listed(f"{quoted(label)} as {cable.name}" for label, cable in matched.items())
    how = " by their order of capacity" if matters else ""
    what = f"the file's cables were read{how}: {pairs}; capacities and prices are those of `cables.types`"
    cables.leave_out(what, matters)
    return matched
