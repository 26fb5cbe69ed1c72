"""See that a farm's substations can serve it: that cables reach them, and that they take its power."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from windscout.economics.cables.reach import reachable_area
from windscout.farm.area import Area, polygons_of
from windscout.farm.arrays import Floats
from windscout.farm.cables import Cabling
from windscout.farm.farm import Placement
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.files.wording import listed
from windscout.formats.project.sections.source import FarmSource

_ON_EDGE_M = 0.001
_CLEARANCE_M = 0.02  # so that a tower on the allowed area's edge is clear of what is closed
_SLIVER_M2 = 1
_NOTABLE_SHARE = 0.001  # of the site
_ROUNDING = 1e-9


def check_capacity(source: FarmSource, cabling: Cabling, least: int, capacities_mw: Floats) -> None:
    """Refuse substations that cannot take the least number of turbines, and warn if they cannot take all.

    `capacities_mw` are the least that 0, 1, ... turbines have, up to the most that the farm may have.
    """
    by_count = cabling.count_room(float(np.diff(capacities_mw).min()))
    most = int(min(by_count, (capacities_mw <= cabling.most_mw + _ROUNDING).sum() - 1))
    place = source.place("cables", "substations")
    if most < least:
        raise place.error(
            f"the substations can take only {most:,} of the {least:,} turbines, which have at least"
            f" {capacities_mw[least]:g} MW, on cables for up to {cabling.largest_mw:g} MW",
            "Raise their `capacity_mw` or `max_feeders`, add a larger cable, or ask for fewer turbines.",
        )
    if most < len(capacities_mw) - 1:
        text = f"the substations can take only {most:,} turbines, fewer than the range allows"
        source.reading.warn(place, text)


def close_unreachable(source: FarmSource, site: Site, own: Sequence[Turbine], placement: Placement) -> Site:
    """Return the site less the land from which no cable can reach a substation."""
    cabling = site.cabling
    if cabling is None or not (cabling.within or cabling.closed):
        return site
    _refuse_shut_in(source, cabling)
    land = Area(shapely.union_all([site.allowed(turbine).shape for turbine in own]))
    for i, substation in enumerate(cabling.substations if not land.is_empty else ()):
        if reachable_area(replace(cabling, substations=(substation,)), land).shape.area < _SLIVER_M2:
            raise source.place("cables", "substations", i).error(
                f"no cable can reach the substation {substation.name} from where turbines may stand",
                f"Move it, or open a way through {_name_barriers(cabling)}.",
            )
    _refuse_stranded(source, cabling, placement)
    lost = site.outline.shape.difference(reachable_area(cabling, site.outline).shape)
    if not (parts := [part for part in polygons_of([lost]) if part.area > _SLIVER_M2]):
        return site
    unreachable = Area(shapely.MultiPolygon(parts))
    _tell_loss(source, site, land, unreachable)
    return replace(site, unreachable=Area(unreachable.shape.buffer(_CLEARANCE_M, join_style="mitre")))


def _refuse_shut_in(source: FarmSource, cabling: Cabling) -> None:
    for i, substation in enumerate(cabling.substations):
        place, xy_m = source.place("cables", "substations", i), np.array([substation.xy_m])
        for name, area in cabling.closed:
            if area.signed_distance_m(xy_m)[0] > _ON_EDGE_M:
                cause = f"no cable can reach the substation {substation.name}: it lies inside {name}"
                raise place.error(cause, "Move it, or make that item of `cables.exclusions` smaller.")
        if cabling.within and (outside_m := -cabling.within.signed_distance_m(xy_m)[0]) > _ON_EDGE_M:
            raise place.error(
                f"no cable can reach the substation {substation.name}: it lies {outside_m:,.3f} m outside the"
                " boundary, which `cables.area: site` keeps cables within",
                "Move it onto the site, or use `area: anywhere`.",
            )


def _refuse_stranded(source: FarmSource, cabling: Cabling, placement: Placement) -> None:
    """Refuse turbines that may not move from where no cable can reach them."""
    if (initial := placement.initial) is None or not placement.staying:
        return
    about = Area(shapely.multipoints(initial.xy_m).envelope.buffer(1))
    is_reached = shapely.dwithin(
        reachable_area(cabling, about).shape, shapely.points(initial.xy_m), _ON_EDGE_M
    )
    if names := [
        initial.names[i] for i in np.flatnonzero(~is_reached) if initial.names[i] in placement.staying
    ]:
        raise source.place("cables").error(
            f"no cable can reach a substation from {listed(names)}, which may not move",
            f"Open a way through {_name_barriers(cabling)}, or add a substation there. Turbines with cables"
            " of their own belong under `layout.neighbors`.",
        )


def _tell_loss(source: FarmSource, site: Site, land: Area, unreachable: Area) -> None:
    """Say how much land is lost, and warn where that is more than the exclusions themselves."""
    assert site.cabling is not None
    lost, site_m2 = land.shape.intersection(unreachable.shape), site.outline.shape.area
    if lost.area > _SLIVER_M2:
        words = f"No turbine may stand on a further {lost.area / 1e6:.3g} km², which no cable can reach."
        source.reading.tell("exclusion", None, words)
    cut_off_m2 = lost.difference(shapely.union_all([area.shape for _, area in site.cabling.closed])).area
    if cut_off_m2 > _NOTABLE_SHARE * site_m2:
        text = f"{cut_off_m2 / 1e6:.3g} km² of the site ({cut_off_m2 / site_m2:.1%}) is cut off"
        text += f" from every substation by {_name_barriers(site.cabling)}, and is excluded"
        source.reading.warn(source.place("cables"), text)


def _name_barriers(cabling: Cabling) -> str:
    keys = (("`cables.exclusions`", cabling.closed), ("the boundary (`cables.area: site`)", cabling.within))
    return " and ".join(key for key, is_given in keys if is_given)
