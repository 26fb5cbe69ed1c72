"""Read `layout.pattern` of a farm file."""

import math
from collections.abc import Sequence

from windscout.farm.layout import Layout
from windscout.farm.lengths import Length
from windscout.farm.pattern import WIDEST_SKEW_DEG, Pattern, Span
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.project.sections.source import FarmSource

_UNITS = {"direction": "°", "row_spacing": " m", "turbine_spacing": " m", "skew": "°"}


def read_pattern(
    source: FarmSource, site: Site, types: Sequence[Turbine], initial: Layout | None, north_deg: float
) -> Pattern | None:
    """Return the pattern, or None for a free layout. A length in diameters refers to the largest rotor."""
    keys = source.keys.layout.pattern
    spans = {name: _read_span(source, name, types) for name in _UNITS}
    given = [name for name in _UNITS if getattr(keys, name)]
    if keys.kind == "free":
        if given:
            cause = f"a free layout has no `{given[0]}`"
            raise source.place("layout", "pattern", given[0]).error(
                cause, "Give `kind: grid` or `kind: rows`."
            )
        return None
    _refuse_conflicts(source, spans, initial, max(min(site.spacing.radii_m(turbine)) for turbine in types))
    words = "; ".join(f"`{name}` {_describe(spans[name], _UNITS[name])}" for name in given)
    shape = "One lattice" if keys.kind == "grid" else "Straight, evenly spaced rows"
    source.reading.tell("pattern", None, f"{shape}: {words or 'all parameters are free'}.")
    turned = Span(*(angle + north_deg for angle in spans["direction"]))
    return Pattern(keys.kind, turned, spans["row_spacing"], spans["turbine_spacing"], spans["skew"])


def _read_span(source: FarmSource, name: str, types: Sequence[Turbine]) -> Span:
    keys, place = getattr(source.keys.layout.pattern, name), source.place("layout", "pattern", name)
    if keys is None:
        return Span()
    low = -math.inf if keys.min is None else _limit(keys.min, types)
    high = math.inf if keys.max is None else _limit(keys.max, types)
    if name == "direction":  # a range may pass north, and one limit alone is meant within 0° to 180°
        if keys.min is None and keys.max is not None:
            low = 180 * (math.ceil(high / 180) - 1)
        elif keys.max is None and keys.min is not None:
            high = 180 * (math.floor(low / 180) + 1)
        elif high < low:
            high += 360
    if low > high:
        raise place.error(f"`{name}` has its `min` above its `max`", "Swap them.")
    if name == "skew" and (low > WIDEST_SKEW_DEG or high < -WIDEST_SKEW_DEG):
        remedy = f"It is 0° where columns cross rows at a right angle; keep it within ±{WIDEST_SKEW_DEG}°."
        raise place.error("`skew` would lay the columns along the rows", remedy)
    if name.endswith("spacing") and high < 1:
        raise place.error(f"`{name}` of {high:g} m leaves no room", "Give metres (800) or diameters (5D).")
    return Span(low, high)


def _limit(limit: Length | float, types: Sequence[Turbine]) -> float:
    return max(map(limit.of, types)) if isinstance(limit, Length) else limit


def _refuse_conflicts(
    source: FarmSource, spans: dict[str, Span], initial: Layout | None, least_m: float
) -> None:
    layout, at = source.keys.layout, ("layout", "pattern")
    if layout.max_move is not None:
        cause = "a pattern places the turbines anew, so it cannot keep `max_move`"
        raise source.place(*at).error(cause, "Remove one of the two; `locked` keeps turbines in place.")
    if initial and set(initial.names) <= {*layout.locked, *layout.pinned}:
        raise source.place(*at).error("all turbines are locked, so none can follow a pattern", "Remove it.")
    along = spans["turbine_spacing"]
    if layout.pattern.kind == "rows" and (layout.pattern.skew or along.high < math.inf):
        name = "skew" if layout.pattern.skew else "turbine_spacing"
        cause = f"turbines are free along rows, so `{name}` cannot be held"
        raise source.place(*at, name).error(
            cause, "Use `kind: grid`; rows take only `turbine_spacing: {min:}`."
        )
    if along.high < least_m - 1e-6:
        cause = f"`turbine_spacing` of {along.high:g} m is below `site.spacing`, which is {least_m:g} m"
        raise source.place(*at, "turbine_spacing").error(cause, "Raise the one, or lower the other.")


def _describe(span: Span, unit: str) -> str:
    if span.low == span.high:
        return f"is {span.low:g}{unit}"
    limits = (("at least", span.low), ("at most", span.high))
    return "is " + " and ".join(f"{word} {limit:g}{unit}" for word, limit in limits if math.isfinite(limit))
