"""The legal layout from which a search starts."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windscout.farm.area import Area
from windscout.farm.arrays import Floats, Ints
from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.legality.check import check
from windscout.legality.packing import ScaledArea, crowded_packings, pack, pack_nodes
from windscout.legality.repair import is_settled, repair, round_legally, rounded, separate, settle
from windscout.legality.rounding import is_rounded
from windscout.legality.rules import TOLERANCE_M, Rules

_SQUEEZE_WORK = 400_000  # turbine-steps spent on a packing that falls short: a few seconds
_MOST_REPACKED = 8
_MOST_ASSIGNED = 500  # turbines, for which the worst case takes a tenth of a second


def legal_start(farm: Farm) -> Layout:
    """Return the initial layout, repaired and rounded if need be, or a grid. Raises NoLegalLayoutError."""
    rules = Rules.of(farm)
    if farm.initial is not None and check(farm, farm.initial).legal and is_rounded(farm.initial.xy_m, rules):
        return farm.initial
    if any(rules.areas[number].is_empty for number in set(rules.area_of[rules.movable])):
        raise NoLegalLayoutError(0, farm.count, _no_area(farm) + farm.site.remedies)
    refuse_illegal_pins(farm)
    xy_m, fitted = (rules.initial_m, 0) if farm.initial is None else settle(farm.initial.xy_m, rules)
    if fitted < farm.count and (farm.initial is None or farm.placement.max_move is None):
        xy_m, afresh = _place_afresh(rules)
        fitted = max(fitted, afresh)
    if fitted < farm.count:
        remedy = (
            _longer_move(farm, rules) or "Ask for fewer turbines, a smaller site.spacing or a larger site."
        )
        raise NoLegalLayoutError(fitted, farm.count, remedy + farm.site.remedies)
    rounded_m = round_legally(xy_m, rules)
    if rounded_m is None:
        rounded_m = _place_on_nodes(farm, xy_m, rules)
    return (
        Layout(farm.names, farm.turbines, rounded_m) if farm.initial is None else farm.initial.at(rounded_m)
    )


def refuse_illegal_pins(farm: Farm) -> None:
    """Raise NoLegalLayoutError for a breach that only the move of a pinned turbine could mend."""
    if farm.initial is None or not farm.placement.pinned:
        return
    substations = farm.site.cabling.substations if farm.site.cabling else ()
    fixed = farm.placement.staying | {*farm.neighbors.names, *(each.name for each in substations)}
    breaches = [each for each in check(farm, farm.initial).violations if fixed.issuperset(each.turbines)]
    if breaches:
        at_fault = {name for breach in breaches for name in breach.turbines} & farm.placement.pinned
        names = ", ".join(sorted(at_fault))
        remedy = (
            f"{breaches[0]}, and a pinned turbine must be legal where it is. Take {names} "
            "out of layout.pinned; a turbine that already stands belongs under layout.locked."
        )
        raise NoLegalLayoutError(farm.count - len(at_fault), farm.count, remedy)


def _longer_move(farm: Farm, rules: Rules) -> str | None:
    """Say which turbine `max_move` holds back, and how far it must go, if that is what stands in the way."""
    if farm.placement.max_move is None:
        return None

    def repair_within(limit_m: float) -> Floats | None:
        return repair(rules.initial_m, replace(rules, max_move_m=np.where(rules.movable, limit_m, 0)))

    if (xy_m := repair_within(np.inf)) is None:
        return None
    moved_m = np.linalg.norm(xy_m - rules.initial_m, axis=1)
    furthest = int((moved_m - rules.max_move_m).argmax())
    limits_m = np.ceil(moved_m.max() * np.array([1, 1.1, 1.5]))
    enough_m = next((limit_m for limit_m in limits_m if repair_within(limit_m) is not None), None)
    remedy = "Remove layout.max_move" if enough_m is None else f"Raise layout.max_move to {enough_m:.0f}"
    return (
        f"{farm.names[furthest]} must move {moved_m[furthest]:.1f} m to a legal place, but may move only "
        f"{rules.max_move_m[furthest]:g} m. {remedy}."
    )


def _no_area(farm: Farm) -> str:
    causes = [exclusion.name for exclusion in farm.site.exclusions]
    if setback_m := max(map(farm.site.setback.of, farm.turbines)):
        causes.insert(0, f"site.setback ({setback_m:g} m)")
    return f"No area is left after {', '.join(causes)}. Reduce the setbacks or enlarge site.boundary."


def _place_on_nodes(farm: Farm, xy_m: Floats, rules: Rules) -> Floats:
    """Pack the movable turbines anew, where a legal layout cannot be rounded. Raises NoLegalLayoutError."""
    assert rules.round_to_m is not None
    movable, (area, scaled) = np.flatnonzero(rules.movable), _smallest_area(rules)
    cause = f"They fit, but not on multiples of {rules.round_to_m:g} m. Give a smaller layout.round_to"
    if farm.initial is not None and farm.placement.max_move is not None:
        fitted = int((rules.breaches_m(rounded(xy_m, rules)) <= TOLERANCE_M).sum())
        remedy = _longer_move(farm, rules) or "Ask for fewer turbines."
        raise NoLegalLayoutError(min(fitted, farm.count - 1), farm.count, f"{cause}. Or else: {remedy}")
    places_m = pack_nodes(scaled, area, rules.round_to_m, len(movable))
    turbine, place = _assign(rules.initial_m[movable], places_m)
    xy_m = rules.initial_m.copy()
    xy_m[movable[turbine]] = places_m[place]
    if len(place) < len(movable) or (legal_m := repair(xy_m, rules)) is None:
        fitted = min(farm.count - len(movable) + len(place), farm.count - 1)
        raise NoLegalLayoutError(fitted, farm.count, f"{cause}, or ask for fewer turbines.")
    return legal_m


def _smallest_area(rules: Rules) -> tuple[Area, ScaledArea]:
    """Return the smallest area of any movable turbine, also as scaled by the widest spacing."""
    areas = (rules.areas[number] for number in set(rules.area_of[rules.movable]))
    area = min(areas, key=lambda each: each.shape.area)
    taken_m = np.vstack([rules.initial_m[~rules.movable], rules.neighbors_m])
    return area, ScaledArea.of(area, rules.radii_m.max(axis=0), rules.axes, taken_m)


def _place_afresh(rules: Rules) -> tuple[Floats, int]:
    """Pack the movable turbines anew, near their initial places; return the layout and how many fit."""
    movable, fixed = np.flatnonzero(rules.movable), np.flatnonzero(~rules.movable)
    area, scaled = _smallest_area(rules)
    places_m = _squeeze_in(pack(scaled, len(movable)), rules, area.shape)
    places_m = _repack(places_m, rules, scaled)
    turbine, place = _assign(rules.initial_m[movable], places_m)
    xy_m = rules.initial_m.copy()
    xy_m[movable[turbine]] = places_m[place]
    if len(place) == len(movable) and not is_settled(xy_m, rules):  # turbines of several types
        return settle(xy_m, rules)
    return xy_m, len(fixed) + len(place)


def _assign(initial_m: Floats, places_m: Floats) -> tuple[Ints, Ints]:
    """Pair turbines with places, so that they move least."""
    if len(initial_m) > _MOST_ASSIGNED and not np.ptp(initial_m, axis=0).any():
        # Without initial places every pairing ties, which is the solver's worst case: n³ steps.
        in_order = np.arange(min(len(initial_m), len(places_m)))
        return in_order, in_order
    turbine, place = linear_sum_assignment(cdist(initial_m, places_m, "sqeuclidean"))
    return turbine, place


def _repack(places_m: Floats, rules: Rules, scaled: ScaledArea) -> Floats:
    """Add turbines one by one, for as long as some wholly new packing holds one more."""
    order, fixed_m = np.argsort(rules.movable, kind="stable"), rules.initial_m[~rules.movable]
    for count in range(len(places_m) + 1, len(rules) - len(fixed_m) + 1)[:_MOST_REPACKED]:
        some = rules.take(order[: len(fixed_m) + count])
        tries = (separate(np.vstack([fixed_m, xy_m]), some, 400) for xy_m in crowded_packings(scaled, count))
        legal_m = next((xy_m for xy_m in tries if is_settled(xy_m, some)), None)
        if legal_m is None:
            break
        places_m = legal_m[len(fixed_m) :]
    return places_m


def _squeeze_in(places_m: Floats, rules: Rules, shape: shapely.Geometry) -> Floats:
    """Add turbines one by one in the widest gap, for as long as shaking the others makes room."""
    order = np.argsort(rules.movable, kind="stable")  # the locked ones first
    locked = int((~rules.movable).sum())
    xy_m, rng = np.vstack([rules.initial_m[order[:locked]], places_m]), np.random.default_rng(0)
    work, failures = 0, 0
    while locked < len(xy_m) < len(rules) and work < _SQUEEZE_WORK and failures < 6:
        some = rules.take(order[: len(xy_m) + 1])
        drawn_m = rng.uniform(shape.bounds[:2], shape.bounds[2:], (300, 2))
        spots_m = rules.areas[some.area_of[-1]].project(drawn_m)
        trial_m = np.vstack([xy_m, spots_m[cdist(spots_m, xy_m).min(axis=1).argmax()]])
        trial_m += rng.normal(0, 0.08 * failures * rules.radii_m.min(), trial_m.shape) * some.movable[:, None]
        trial_m = separate(trial_m, some, steps=400)
        work += 400 * (len(trial_m) + 30)
        xy_m, failures = (trial_m, 0) if is_settled(trial_m, some) else (xy_m, failures + 1)
    return xy_m[locked:]
