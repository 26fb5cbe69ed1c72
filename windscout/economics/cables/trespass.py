"""The part of the exact check that concerns the ground: where cables run, and why some cannot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from windscout.economics.cables.fault import CableFault, list_names, name_link
from windscout.farm.area import Shapes
from windscout.farm.cables import Cabling, Link
from windscout.farm.layout import Layout

TOLERANCE_M = 0.002  # a legal tower may stand 1 mm beyond an edge, and its cable has to reach it
_AREA = "cables.area"
_ANYWHERE = "set cables.area to anywhere"


@dataclass(frozen=True, eq=False)
class _Ground:
    """A cabling's areas, with the tolerance given to the cables."""

    site: shapely.Geometry | None
    closed: shapely.Geometry  # as one, so that no cable runs in the seam between two


class _Bar(NamedTuple):
    """A rule that keeps cables from a place."""

    source: str
    where: str  # the place is, in words
    lift: str  # what would lift the rule


_known: WeakKeyDictionary[Cabling, _Ground] = WeakKeyDictionary()
_lock = Lock()  # also for the prepared shapes, whose index GEOS builds and uses without one


def check_ground(cabling: Cabling, links: Sequence[Link], turbines: set[str]) -> list[CableFault]:
    """Return a fault for each link that enters a closed area, or leaves a site that it has to keep to."""
    if cabling.within is None and not cabling.closed:
        return []
    ground, faults = _ground_of(cabling), []
    lines = np.array([shapely.LineString(link.path_m) for link in links], object)
    with _lock:
        trespasses = shapely.intersects(ground.closed, lines)
        strays = np.zeros(len(lines), bool) if ground.site is None else ~shapely.covers(ground.site, lines)
    for link, line, is_stray, is_trespass in zip(links, lines, strays, trespasses, strict=True):
        ends = tuple(end for end in (link.start, link.end) if end in turbines)
        if is_stray:
            length_m = line.difference(ground.site).length
            words = f"{name_link(link)} runs outside the site for {length_m:,.1f} m"
            remedy = f"Lead it within the boundary, or {_ANYWHERE}."
            faults.append(CableFault(ends, _AREA, 0.0, length_m, "m", words, remedy))
        if is_trespass:
            inside = line.intersection(ground.closed)
            name = _name_closed(cabling, inside)
            words = f"{name_link(link)} runs through {name} for {inside.length:,.1f} m"
            faults.append(CableFault(ends, name, 0.0, inside.length, "m", words, "Lead it round that area."))
    return faults


def explain_unconnected(
    cabling: Cabling, layout: Layout, names: list[str], source: str
) -> Iterator[CableFault]:
    """Yield the faults of turbines that have no route to a substation, one for each cause."""
    if not names:
        return
    ground = _ground_of(cabling)
    places = shapely.points(layout.xy_m[np.isin(layout.names, names)])
    stations = shapely.points(cabling.substations_m)
    bars = [bar for station in stations if (bar := _find_bar(cabling, ground, station))]
    if len(bars) == len(stations):
        stands = zip(cabling.substations, bars, strict=True)
        where = "; ".join(f"{station.name} stands {bar.where}" for station, bar in stands)
        remedy = f"Move the substation, or {bars[0].lift}."
        yield CableFault.of(names, "cables.substations", f"no cable can reach a substation: {where}", remedy)
        return
    everything = shapely.GeometryCollection([*places, *stations, ground.closed]).envelope.buffer(1)
    parts = shapely.get_parts((everything if ground.site is None else ground.site).difference(ground.closed))
    served = shapely.multipolygons(parts[shapely.intersects(parts, shapely.multipoints(stations))])
    by_cause = defaultdict(list)  # each a source, the words before and after the turbines, and a remedy
    for name, place, is_served in zip(names, places, shapely.intersects(served, places), strict=True):
        if is_served:
            cause = source, "no chain of cables leads from ", " to a substation", "Add the missing link."
        elif bar := _find_bar(cabling, ground, place):
            cause = bar.source, "no cable can reach ", f", {bar.where}", f"Move the turbine, or {bar.lift}."
        elif ground.site is None or _are_joined(ground.site, place, stations):
            remedy = "Leave a gap in cables.exclusions, or add a substation there."
            cause = "cables.exclusions", "closed areas cut ", " off from every substation", remedy
        else:
            remedy = f"Add a substation to that part, or {_ANYWHERE}."
            cause = _AREA, "no substation stands in the same part of the site as ", "", remedy
        by_cause[cause].append(name)
    for (key, before, after, remedy), turbines in by_cause.items():
        yield CableFault.of(turbines, key, before + list_names(turbines) + after, remedy)


def _ground_of(cabling: Cabling) -> _Ground:
    with _lock:
        if cabling not in _known:
            closed = shapely.union_all([area.shape for _, area in cabling.closed]).buffer(-TOLERANCE_M)
            site = cabling.within.shape.buffer(TOLERANCE_M) if cabling.within else None
            shapely.prepare([site, closed])
            _known[cabling] = _Ground(site, closed)
        return _known[cabling]


def _find_bar(cabling: Cabling, ground: _Ground, place: shapely.Point) -> _Bar | None:
    with _lock:
        is_outside = ground.site is not None and not ground.site.intersects(place)
        is_closed = ground.closed.intersects(place)
    if is_outside:
        return _Bar(_AREA, "outside the site, to which cables must keep", _ANYWHERE)
    if is_closed:
        name = _name_closed(cabling, place)
        return _Bar(name, f"in {name}, which is closed to cables", "take that area out of cables.exclusions")
    return None


def _name_closed(cabling: Cabling, shape: shapely.Geometry) -> str:
    return min(cabling.closed, key=lambda each: shape.distance(each[1].shape))[0]


def _are_joined(site: shapely.Geometry, place: shapely.Point, stations: Shapes) -> bool:
    parts = shapely.get_parts(site)
    return bool(
        (shapely.intersects(parts, place) & shapely.intersects(parts, shapely.multipoints(stations))).any()
    )
