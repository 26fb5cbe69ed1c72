"""Read the `costs`, `finance` and `objective` of a farm file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from windscout.farm.costs import ENERGY, NPV, ByType, Costs, Foundation, Roads
from windscout.farm.site import Site
from windscout.farm.terrain import CellLimit
from windscout.farm.turbine import Turbine, split_hub
from windscout.formats.files.wording import choices, listed, printable, quoted
from windscout.formats.gis import placing
from windscout.formats.project.keys.cost_keys import CostKeys
from windscout.formats.project.sections.cost_remarks import describe_costs, warn_of_slips
from windscout.formats.project.sections.layout import Fleet
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.site.raster_areas import exclude_failing_cells

T = TypeVar("T")


def read_costs(source: FarmSource, fleet: Fleet, site: Site, own: Sequence[Turbine]) -> Costs | None:
    """Return the costs, or None without all that money needs. `own` are the types that need a price."""
    keys, finance = source.keys.costs, source.keys.finance
    if keys.turbine is None or finance.discount_rate_percent is None or finance.years is None:
        _account_for_missing(source)
        return None
    _check_price(source)
    left_out = [f"costs.{key}" for key in CostKeys.names() if key not in {*keys.model_fields_set, "currency"}]
    foundation = Foundation((0.0,)) if keys.foundation is None else keys.foundation
    per_year = 0.0 if keys.turbine_per_year is None else keys.turbine_per_year
    costs = Costs(
        turbine=_read_by_type(source, fleet, own, "turbine", keys.turbine),
        discount_rate_percent=finance.discount_rate_percent,
        years=finance.years,
        price_per_mwh=finance.price_per_mwh,
        currency=printable(keys.currency),
        foundation=_read_by_type(source, fleet, own, "foundation", foundation),
        turbine_per_year=_read_by_type(source, fleet, own, "turbine_per_year", per_year),
        fixed=keys.fixed,
        fixed_per_year=keys.fixed_per_year,
        per_mwh=keys.per_mwh,
        roads=_read_roads(source, site),
        left_out=tuple(left_out if site.cabling else [*left_out, "cables"]),
    )
    warn_of_slips(source, costs, site.cabling, own)
    source.reading.tell("costs", None, describe_costs(costs, own, source.keys.objective))
    return costs


def exclude_unpriced_depths(source: FarmSource, site: Site, costs: Costs | None) -> Site:
    """Return the site less the depths that lie beyond a table of foundations, for the types that have it."""
    if costs is None:
        return site
    priced, place = costs.foundation, source.place("costs", "foundation")
    tables = [priced.for_all] if priced.for_all else priced.by_name.values()
    for ends_m in dict.fromkeys(filter(None, map(_ends_m, tables))):
        if site.terrain.depth is None:
            cause = "`costs.foundation` is a table by depth, but the site has no depths"
            raise place.error(cause, "Add `site.depth: FILE`, or give one price.")
        holds = {name: _ends_m(table) == ends_m for name, table in priced.by_name.items()}
        types = ByType(priced.key, True) if all(holds.values()) else ByType(priced.key, False, holds)
        limit = CellLimit(site.terrain.depth, *ends_m, "m")
        site = exclude_failing_cells(site, "depth", limit, place, source.reading, types)
    return site


def _ends_m(foundation: Foundation) -> tuple[float, float] | None:
    return (foundation.depths_m[0], foundation.depths_m[-1]) if foundation.depths_m else None


def _account_for_missing(source: FarmSource) -> None:
    """Refuse a money objective without its inputs, and else warn of those that are of no use alone."""
    keys = source.keys
    needed = {
        "costs.turbine": keys.costs.turbine,
        "finance.discount_rate_percent": keys.finance.discount_rate_percent,
        "finance.years": keys.finance.years,
    }
    if keys.objective == NPV:
        needed["finance.price_per_mwh"] = keys.finance.price_per_mwh
    missing = [f"`{key}`" for key, value in needed.items() if value is None]
    if keys.objective != ENERGY:
        remedy = f"Add {'it' if len(missing) == 1 else 'them'}, or use the objective energy."
        raise source.place("objective").error(
            f"the objective {keys.objective} needs {listed(missing)}", remedy
        )
    if given := [section for section in ("costs", "finance") if getattr(keys, section).model_fields_set]:
        sections = " and ".join(map(quoted, given))
        what = f"nothing of {sections} was used, since money also needs {listed(missing)}"
        source.reading.leave_out(source.place(given[0]), what, matters=True)


def _check_price(source: FarmSource) -> None:
    price, per_mwh = source.keys.finance.price_per_mwh, source.keys.costs.per_mwh
    place = source.place("finance", "price_per_mwh")
    if price is None and source.keys.objective == NPV:
        remedy = "Give what a MWh sells for, or use the objective lcoe."
        raise place.error("the objective npv needs `finance.price_per_mwh`", remedy)
    if price is not None and price <= per_mwh:
        cause = f"a MWh sells for {price:g} and costs {per_mwh:g} to make, so energy earns nothing"
        if source.keys.objective == NPV:
            remedy = "Raise `finance.price_per_mwh` above `costs.per_mwh`, or use the objective lcoe."
            raise place.error(cause, remedy)
        source.reading.warn(place, cause)


def _read_by_type(
    source: FarmSource, fleet: Fleet, own: Sequence[Turbine], key: str, given: T | Mapping[str, T]
) -> ByType[T]:
    costs: ByType[T] = ByType(f"costs.{key}")
    if not isinstance(given, Mapping):
        return replace(costs, for_all=given)
    by_name = {}
    for name, cost in given.items():
        place = source.place("costs", key, name)
        if (turbine := fleet.find(name)) is None:
            cause = f"in `costs.{key}`, {quoted(name)} is not a turbine type of this farm"
            raise place.error(cause, choices(name, fleet.types.named))
        if turbine.name in by_name:
            raise place.error(f"`costs.{key}` has two prices for {turbine.name}", "Keep one.")
        by_name[turbine.name] = cost
    if missing := [t.name for t in own if not by_name.keys() & {t.name, split_hub(t.name)[0]}]:
        cause = f"`costs.{key}` gives no price for the type {listed(missing)}"
        raise source.place("costs", key).error(cause, "Add that type, or give one price for all.")
    return replace(costs, by_name=by_name)


def _read_roads(source: FarmSource, site: Site) -> Roads | None:
    if (keys := source.keys.costs.roads) is None:
        return None
    if keys.entry is None:
        return Roads(keys.cost_per_m)
    xy, place = np.array([keys.entry]), source.place("costs", "roads", "entry")
    x_m, y_m = placing.move_to_site(xy, site.plain_crs, site, place, source.reading)[0].tolist()
    placing.warn_if_far("the roads' entry lies", xy, site.plain_crs, site, place, source.reading)
    return Roads(keys.cost_per_m, (x_m, y_m))
