"""Read what a farm file leaves to the search of the number and the types of its turbines."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import Sizing
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.formats.files.wording import listed, plural, quoted
from windscout.formats.layout.layouts import MOST_TURBINES
from windscout.formats.project.keys.farm_keys import CountKeys
from windscout.formats.project.sections.layout import Fleet
from windscout.formats.project.sections.source import FarmSource

MOST_TYPES = 8

_ROUNDING_MW = 1e-9


def read_sizing(source: FarmSource, fleet: Fleet, initial: Layout | None) -> Sizing | None:
    """Return None where neither a range, a cap nor a list of types is given."""
    keys, types = source.keys.layout, _read_types(source, fleet)
    if keys.mix_types and len(types) < 2:
        what = "`mix_types` was not used, since `layout.types` does not list two or more types"
        source.reading.leave_out(source.place("layout", "mix_types"), what, matters=True)
    if not (isinstance(keys.turbines, CountKeys) or keys.max_capacity_mw or types):
        return None
    staying = _split(source, initial)[0]
    least, most = _read_range(source, initial, len(staying))
    sizing = Sizing(least, most, keys.max_capacity_mw or math.inf, types, keys.mix_types and len(types) > 1)
    sizing = _keep_cap(source, sizing, smallest_capacities_mw(source, fleet, initial, sizing), staying)
    if types and sizing.most == len(staying):
        what = "`layout.types` was not used, since every turbine is locked or pinned, and none may be added"
        source.reading.leave_out(source.place("layout", "types"), what, matters=True)
    source.reading.tell("sizing", None, _describe(sizing, fleet.main, initial, len(staying)))
    return sizing


def start_count(source: FarmSource, sizing: Sizing | None) -> int:
    """Return the number of turbines of a farm without an initial layout."""
    if sizing:
        return sizing.least
    assert isinstance(source.keys.layout.turbines, int)
    return source.keys.layout.turbines


def list_own_types(fleet: Fleet, initial: Layout | None, sizing: Sizing | None) -> list[Turbine]:
    """Return every type that one of the farm's own turbines has, or may get from the search."""
    given = initial.turbines if initial else ()
    if sizing is None:
        return list(dict.fromkeys(given or (fleet.main,)))
    return list(dict.fromkeys(given + (sizing.types or (fleet.main,))))


def smallest_capacities_mw(
    source: FarmSource, fleet: Fleet, initial: Layout | None, sizing: Sizing
) -> Floats:
    """Return the least MW that a farm of 0, 1, ... `sizing.most` turbines has. Those that stay come first."""
    staying, free = _split(source, initial)
    if sizing.types:
        on_offer_mw = [min(turbine.rated_mw for turbine in sizing.types)] * sizing.most
    else:
        on_offer_mw = [turbine.rated_mw for turbine in free]
        if initial is None or isinstance(source.keys.layout.turbines, CountKeys):
            on_offer_mw += [fleet.main.rated_mw] * sizing.most
    return np.cumsum([0, *(turbine.rated_mw for turbine in staying), *sorted(on_offer_mw)])[: sizing.most + 1]


def _split(source: FarmSource, initial: Layout | None) -> tuple[list[Turbine], list[Turbine]]:
    """Return the types of the initial turbines that stay, and of the others."""
    names = {*source.keys.layout.locked, *source.keys.layout.pinned}
    pairs = list(zip(initial.names, initial.turbines, strict=True)) if initial else []
    staying = [kind for name, kind in pairs if name in names]
    return staying, [kind for name, kind in pairs if name not in names]


def _read_types(source: FarmSource, fleet: Fleet) -> tuple[Turbine, ...]:
    names, types = source.keys.layout.types, []
    if len(names) > MOST_TYPES:
        cause = f"{len(names)} types are more than the limit of {MOST_TYPES}"
        raise source.place("layout", "types").error(cause, "Try them in several runs, and compare those.")
    for i, name in enumerate(names):
        place = source.place("layout", "types", i)
        if (turbine := fleet.find(name)) is None:
            raise place.error(*fleet.types.explain_unknown(name))
        if turbine in types:
            raise place.error(f"`layout.types` lists {quoted(turbine.name)} twice", "List each type once.")
        types.append(turbine)
    return tuple(types)


def _read_range(source: FarmSource, initial: Layout | None, staying: int) -> tuple[int, int]:
    """Return the least and the greatest number, before the cap has its say."""
    keys, place = source.keys.layout, source.place("layout", "turbines")
    if not isinstance(keys.turbines, CountKeys):
        count = len(initial) if initial else keys.turbines or 0
        return count, count
    if keys.turbines.max is None and keys.max_capacity_mw is None:
        cause = "the range of `layout.turbines` has no upper end"
        raise place.error(cause, "Give its `max`, or `layout.max_capacity_mw`.")
    most = keys.turbines.max or MOST_TURBINES
    if most < staying:
        cause = f"{staying:,} turbines are locked or pinned, but the farm may have at most {most:,}"
        raise place.error(cause, f"The range counts those too: raise its upper end to {staying:,} or more.")
    return max(keys.turbines.min or 1, staying), most


def _keep_cap(
    source: FarmSource, sizing: Sizing, capacities_mw: Floats, staying: Sequence[Turbine]
) -> Sizing:
    """Return the sizing with no more turbines than the cap has room for. Refuse a cap that none can keep."""
    place, cap_mw = source.place("layout", "max_capacity_mw"), sizing.max_capacity_mw
    staying_mw, free = capacities_mw[len(staying)], sizing.least - len(staying)
    if staying_mw > cap_mw + _ROUNDING_MW:
        cause = f"the locked and pinned turbines have {staying_mw:g} MW, more than the cap of {cap_mw:g} MW"
        raise place.error(cause, "The cap counts those too: raise `max_capacity_mw`.")
    most = int((capacities_mw <= cap_mw + _ROUNDING_MW).sum()) - 1
    if most < sizing.least:
        who = f"{sizing.least:,} turbines have" if sizing.least > 1 else "one turbine has"
        fewer = f", or allow fewer, as with `turbines: {{min: 1, max: {most}}}`" if most else ""
        cause = f"{who} at least {capacities_mw[sizing.least]:g} MW, more than the cap of {cap_mw:g} MW"
        raise place.error(cause, f"Raise `max_capacity_mw`, or list a smaller type{fewer}.")
    for turbine in sizing.types if free else ():
        least_mw = staying_mw + free * turbine.rated_mw
        if sizing.mixes_types:
            least_mw = capacities_mw[sizing.least - 1] + turbine.rated_mw
        if least_mw > cap_mw + _ROUNDING_MW:
            text = f"{turbine.name} cannot be chosen: with it, {sizing.least:,} turbines have {least_mw:g} MW"
            source.reading.warn(place, f"{text}, more than the cap of {cap_mw:g} MW")
    if most == MOST_TURBINES and math.isfinite(cap_mw):
        cause = f"the cap of {cap_mw:,.0f} MW has room for {MOST_TURBINES:,} turbines or more"
        raise place.error(cause, "Give it in MW, or give the range a lower `max`.")
    return replace(sizing, most=most)


def _describe(sizing: Sizing, main: Turbine, initial: Layout | None, staying: int) -> str:
    span = f"{sizing.least:,} to {sizing.most:,}" if sizing.least < sizing.most else f"{sizing.most:,}"
    words = f"{span} {plural('turbine', sizing.most)}"
    if math.isfinite(sizing.max_capacity_mw):
        words += f", with at most {sizing.max_capacity_mw:g} MW"
    if staying:
        words += f", counting the {staying:,} locked or pinned"
    if not sizing.types:
        return f"{words}. {'Those that are added' if initial else 'All'} are of the type {main.name}."
    offered = listed(f"{turbine.name} ({turbine.rated_mw:g} MW)" for turbine in sizing.types)
    who = "the others" if staying else "all"
    if sizing.mixes_types:
        return f"{words}. The search may mix the types {offered}."
    return f"{words}. The search chooses one type for {who}, from {offered}."
