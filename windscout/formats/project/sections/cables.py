"""Read the `cables` section of a farm file."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import shapely

from windscout.farm.area import Area, grown
from windscout.farm.cables import CableType, Cabling, Substation
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import listed, plural, printable, quoted
from windscout.formats.layout.substations import place_substations, read_substations, refuse_many
from windscout.formats.project.keys.cable_keys import CableKeys, SubstationKeys
from windscout.formats.project.keys.common import FileKeys
from windscout.formats.project.sections.site import read_exclusion
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.tables.columns import key_of

_SAME_SPOT_M = 1.0
_UNUSUAL_MW = 250  # no cable between turbines carries more, but many carry as many amperes
_ELECTRICAL = ("electric", "cable", "collect", "ohmic")  # in the name of a loss
_BEYOND_SUBSTATION = ("export", "transformer", "transmission", "grid", "availab")


def read_cabling(
    source: FarmSource, site: Site, own: Sequence[Turbine], turbine_names: Collection[str]
) -> Cabling | None:
    """Read all but the given network. `own` are the types that the farm's turbines have, or may get."""
    if (keys := source.keys.cables) is None:
        return None
    cabling = Cabling(
        substations=_read_substations(source, keys, site, turbine_names),
        types=tuple(
            CableType(name, cable.capacity_mw, cable.cost_per_m, cable.ohm_per_km)
            for name, cable in keys.types.items()
        ),
        voltage_kv=keys.voltage_kv,
        feeder_cost=keys.feeder_cost,
        within=site.outline if keys.area == "site" else None,
        closed=_read_closed(source, keys, site, own),
    )
    _check_types(source, cabling, own)
    _check_losses(source, cabling)
    source.reading.tell("cables", None, _describe(cabling))
    return cabling


def _read_substations(
    source: FarmSource, keys: CableKeys, site: Site, turbine_names: Collection[str]
) -> tuple[Substation, ...]:
    whole = source.place("cables", "substations")
    if not keys.substations:
        raise whole.error("`cables.substations` is an empty list", "Give [[x, y], ...], or a file.")
    refuse_many(len(keys.substations), whole)
    found: list[tuple[Substation, Place]] = []
    for i, item in enumerate(keys.substations):
        if isinstance(item, FileKeys):
            spec = source.file(item, "cables", "substations", i)
            found += [(each, Place(spec.file)) for each in read_substations(spec, site, source.reading)]
        else:
            place = source.place("cables", "substations", i)
            found.append((_read_listed(source, item, site, place), place))
    refuse_many(len(found), whole)
    taken = {*turbine_names, *(substation.name for substation, _ in found)}
    substations: list[Substation] = []
    for number, (substation, place) in enumerate(found, 1):
        name = substation.name or (f"Substation {number}" if f"S{number}" in taken else f"S{number}")
        if name in turbine_names:
            remedy = (
                "Give it another name. If the file lists turbines too, pick the substations with `where`."
            )
            raise place.error(f"the substation {quoted(name)} has the name of a turbine", remedy)
        for other in substations:
            if other.name == name:
                raise place.error(f"two substations are named {quoted(name)}", "Give each its own name.")
            if math.dist(other.xy_m, substation.xy_m) < _SAME_SPOT_M:
                cause = f"the substations {other.name} and {name} are in one place"
                raise place.error(cause, "List each once.")
        substations.append(replace(substation, name=name))
    return tuple(substations)


def _read_listed(
    source: FarmSource, item: SubstationKeys | tuple[float, float], site: Site, place: Place
) -> Substation:
    xy = np.array([item if isinstance(item, tuple) else (item.x, item.y)])
    x_m, y_m = place_substations(xy, site.plain_crs, site, place, source.reading)[0].tolist()
    if isinstance(item, tuple):
        return Substation("", (x_m, y_m))
    limits = item.max_feeders or math.inf, item.capacity_mw or math.inf
    return Substation(printable(item.name or ""), (x_m, y_m), *limits)


def _read_closed(
    source: FarmSource, keys: CableKeys, site: Site, own: Sequence[Turbine]
) -> tuple[tuple[str, Area], ...]:
    """Return the exclusions as areas. A setback in diameters or tip heights is that of the largest type."""
    closed = []
    for i, item in enumerate(keys.exclusions):
        exclusion = read_exclusion(source, site, item, "cables", i)
        setback_m = max(map(exclusion.setback.of, own))
        everywhere = shapely.GeometryCollection(list(exclusion.shapes)).envelope
        area = Area(shapely.disjoint_subset_union_all(grown(exclusion.shapes, setback_m, near=everywhere)))
        closed.append((exclusion.name, area))
    return tuple(closed)


def _check_types(source: FarmSource, cabling: Cabling, own: Sequence[Turbine]) -> None:
    largest = max(own, key=lambda turbine: turbine.rated_mw)
    if cabling.largest_mw < largest.rated_mw:
        raise source.place("cables", "types").error(
            f"no cable carries even one turbine: the largest has a capacity of {cabling.largest_mw:g} MW,"
            f" and one {largest.name} is rated {largest.rated_mw:g} MW",
            f"Add a cable whose `capacity_mw` is {largest.rated_mw:g} or more; it counts MW, not turbines.",
        )
    smallest_mw = min(turbine.rated_mw for turbine in own)
    for cable in cabling.types:
        place = source.place("cables", "types", cable.name)
        if cable.capacity_mw < smallest_mw:
            what = f"the cable {quoted(cable.name)} cannot be used: it carries {cable.capacity_mw:g} MW"
            source.reading.leave_out(place, f"{what}, and a turbine has {smallest_mw:g} MW", matters=True)
    if cabling.largest_mw > _UNUSUAL_MW:
        text = f"a cable for {cabling.largest_mw:g} MW is unusual; `capacity_mw` is neither amperes nor kW"
        source.reading.warn(source.place("cables", "types"), text)


def _check_losses(source: FarmSource, cabling: Cabling) -> None:
    """Warn where losses are asked for only in part, or would be counted twice."""
    if cabling.has_losses:
        for name in source.keys.losses:
            words = key_of(name)
            if any(word in words for word in _ELECTRICAL) and not any(w in words for w in _BEYOND_SUBSTATION):
                text = f"{quoted(name)} is taken off on top of the cables' electrical loss, which is computed"
                remedy = "keep only what is lost beyond the substation, and name that `export`"
                source.reading.warn(source.place("losses", name), f"{text}; {remedy}")
        return
    without = [quoted(cable.name) for cable in cabling.types if cable.ohm_per_km is None]
    if cabling.voltage_kv is None and len(without) == len(cabling.types):
        return
    missing = [] if cabling.voltage_kv else ["`cables.voltage_kv`"]
    if without:
        missing.append(f"`ohm_per_km` for {listed(without)}")
    what = f"the cables' electrical losses are not computed, since they also need {' and '.join(missing)}"
    source.reading.leave_out(source.place("cables", "types"), what, matters=True)


def _describe(cabling: Cabling) -> str:
    stations = "; ".join(map(_describe_substation, cabling.substations))
    types = "; ".join(
        f"{cable.name} carries {cable.capacity_mw:g} MW for {cable.cost_per_m:g} a metre"
        + ("" if cable.ohm_per_km is None else f", at {cable.ohm_per_km:g} Ω/km")
        for cable in cabling.types
    )
    feeder = f" A feeder costs {cabling.feeder_cost:,.0f}." if cabling.feeder_cost else ""
    losses = f"computed at {cabling.voltage_kv:g} kV" if cabling.has_losses else "not computed"
    where = "within the boundary" if cabling.within else "anywhere"
    if cabling.closed:
        where += f", except in {listed(name for name, _ in cabling.closed)}"
    return (
        f"{plural('Substation', len(cabling.substations))}: {stations}. Types: {types}.{feeder} Electrical"
        f" losses are {losses}. Cables may run {where}."
    )


def _describe_substation(substation: Substation) -> str:
    limits = [
        f"{limit:g} {unit}"
        for limit, unit in ((substation.max_feeders, "feeders"), (substation.capacity_mw, "MW"))
        if math.isfinite(limit)
    ]
    words = "{} at ({:.1f}, {:.1f})".format(substation.name, *substation.xy_m)
    return f"{words}, for at most {' and '.join(limits)}" if limits else words
