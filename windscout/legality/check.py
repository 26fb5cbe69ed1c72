"""The exact check of a layout, on true distances."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.legality.naming import initial_names
from windscout.legality.rules import TOLERANCE_M, Rules

_AROUND_M = TOLERANCE_M * np.array([[0, 0], [1, 1], [1, -1], [-1, 1], [-1, -1]])
_SUBSTATIONS = "cables.substations"


@dataclass(frozen=True)
class Violation:
    """One broken rule. `actual_m` is negative for a tower on the wrong side of an edge."""

    rule: str  # spacing, boundary, exclusion, max_move, locked, pinned, or that of an `Exclusion`
    turbines: tuple[str, ...]
    source: str  # the key or the exclusion that sets the rule
    required_m: float
    actual_m: float
    limit: float | None = None
    actual: float | None = None  # None where the raster cannot tell it
    unit: str | None = None  # deg, m or m/s for a limit on a raster, whose distances mean nothing

    @property
    def shortfall_m(self) -> float:
        return abs(self.required_m - self.actual_m)

    def __str__(self) -> str:
        return self.describe()

    def describe(self, decimals: int = 3) -> str:
        """Return a clause, whose distances have so many decimals."""
        who = " and ".join(self.turbines)
        if self.unit is not None:
            what, unit = self.rule.replace("_", " "), "°" if self.unit == "deg" else f" {self.unit}"
            if self.actual is None or self.limit is None:
                return f"{who} stands where the {what} is unknown, on the raster's rim or beside missing data"
            end = "most" if self.actual > self.limit else "least"
            bound = f"{self.source} asks for at {end} {self.limit:.5g}{unit}"
            return f"{who} stands where the {what} is {self.actual:.5g}{unit}, and {bound}"
        actual, required = (f"{abs(each):.{decimals}f} m" for each in (self.actual_m, self.required_m))
        if self.rule == "spacing":
            return f"{who} are {actual} apart, where {required} are required"
        if self.rule in ("max_move", "locked", "pinned"):
            return f"{who} has moved {actual}, where {required} are allowed"
        edge = "the boundary" if self.rule == "boundary" else self.source
        if self.actual_m < 0:
            side = "outside" if self.rule == "boundary" else "inside"
            return f"{who} is {actual} {side} {edge}"
        return f"{who} is {actual} from {edge}, where {required} are required"


@dataclass(frozen=True)
class Verdict:
    """The rules that a layout breaks by more than a millimetre."""

    violations: tuple[Violation, ...]
    waived: tuple[Violation, ...]  # those that locked turbines and neighbours cause alone

    @property
    def legal(self) -> bool:
        return not self.violations

    def worst_m(self, *rules: str) -> float:
        return max((v.shortfall_m for v in self.violations if v.rule in rules), default=0.0)


def check(farm: Farm, layout: Layout) -> Verdict:
    """Check a layout's spacing, boundary, setbacks, exclusions, limits on rasters, locks and `max_move`."""
    names = initial_names(farm, layout)
    rules = Rules.of(farm, replace(layout, names=names))
    moved_m = np.linalg.norm(layout.xy_m - rules.initial_m, axis=1)
    fixed = np.array([name in farm.placement.locked for name in names], bool) & (moved_m <= TOLERANCE_M)
    found = [*_spacing(farm, layout, rules, fixed), *_substations(farm, layout, fixed)]
    found += [*_site(farm, layout, fixed), *_cells(farm, layout, fixed)]
    for i in np.flatnonzero(moved_m > rules.max_move_m + TOLERANCE_M):
        rule = "max_move"
        if names[i] in farm.placement.staying:
            rule = "locked" if names[i] in farm.placement.locked else "pinned"
        limits_m = float(rules.max_move_m[i]), float(moved_m[i])
        found.append((Violation(rule, (layout.names[i],), f"layout.{rule}", *limits_m), False))
    found.sort(key=lambda entry: -entry[0].shortfall_m)
    violations = tuple(violation for violation, is_waived in found if not is_waived)
    return Verdict(violations, tuple(violation for violation, is_waived in found if is_waived))


def tightest(farm: Farm, layout: Layout) -> list[Violation]:
    """Return the smallest margin, or the worst breach, of the spacing, the boundary and each exclusion."""
    rules, found = Rules.of(farm, layout), []
    names = layout.names + farm.neighbors.names
    if len(names) > 1:
        nearest_m = KDTree(rules.with_neighbors(layout.xy_m)).query(layout.xy_m, 2)[0][:, 1].min()
        pairs = rules.close_pairs(layout.xy_m, nearest_m)
        actual_m, required_m = rules.gaps_m(layout.xy_m, pairs)
        p = (actual_m - required_m).argmin()
        who = tuple(names[i] for i in pairs[p])
        found.append(Violation("spacing", who, "site.spacing", float(required_m[p]), float(actual_m[p])))
    if farm.site.cabling:
        actual_m, required_m = _substation_gaps_m(farm, layout)
        i, s = np.unravel_index((actual_m - required_m).argmin(), actual_m.shape)
        who = (names[i], farm.site.cabling.substations[s].name)
        found.append(Violation("spacing", who, _SUBSTATIONS, float(required_m[i, s]), float(actual_m[i, s])))
    for rule, source, required_m, actual_m in _edges(farm, layout):
        i = (actual_m - required_m).argmin()
        found.append(Violation(rule, (names[i],), source, float(required_m[i]), float(actual_m[i])))
    return found


def _spacing(farm: Farm, layout: Layout, rules: Rules, fixed: Bools) -> Iterator[tuple[Violation, bool]]:
    names = layout.names + farm.neighbors.names
    fixed = np.append(fixed, np.ones(len(farm.neighbors), bool))
    pairs = rules.close_pairs(layout.xy_m)
    for (i, j), actual_m, required_m in zip(pairs, *rules.gaps_m(layout.xy_m, pairs), strict=True):
        if required_m - actual_m > TOLERANCE_M:
            source = "site.spacing" if j < len(layout) else "layout.neighbors"
            violation = Violation("spacing", (names[i], names[j]), source, float(required_m), float(actual_m))
            yield violation, bool(fixed[i] and fixed[j])


def _substation_gaps_m(farm: Farm, layout: Layout) -> tuple[Floats, Floats]:
    """Return the distances (n, substations), and those that the spacing requires in their directions."""
    assert farm.site.cabling is not None
    spacing, offset_m = farm.site.spacing, farm.site.cabling.substations_m - layout.xy_m[:, None]
    radii_m = np.array([spacing.radii_m(turbine) for turbine in layout.turbines]).reshape(-1, 1, 2)
    actual_m = np.linalg.norm(offset_m, axis=-1)
    share = np.linalg.norm(offset_m @ spacing.axes.T / radii_m, axis=-1)
    is_oval = (share > 0) & (radii_m[..., 0] != radii_m[..., 1])
    return actual_m, np.where(is_oval, actual_m / np.maximum(share, 1e-300), radii_m.min(axis=-1))


def _substations(farm: Farm, layout: Layout, fixed: Bools) -> Iterator[tuple[Violation, bool]]:
    if farm.site.cabling is None:
        return
    actual_m, required_m = _substation_gaps_m(farm, layout)
    for i, s in np.argwhere(required_m - actual_m > TOLERANCE_M):
        who = (layout.names[i], farm.site.cabling.substations[s].name)
        violation = Violation("spacing", who, _SUBSTATIONS, float(required_m[i, s]), float(actual_m[i, s]))
        yield violation, bool(fixed[i])


def _edges(farm: Farm, layout: Layout) -> Iterator[tuple[str, str, Floats, Floats]]:
    """Yield each edge's rule and source, with every turbine's required and actual distance from it."""
    site = farm.site
    edges = [("boundary", "site.boundary", site.setback, site.clearance_m(layout.xy_m))]
    edges += [
        ("exclusion", e.name, e.setback, e.clearance_m(layout.xy_m)) for e in site.exclusions if not e.limit
    ]
    for rule, source, setback, actual_m in edges:
        yield rule, source, np.array([setback.of(turbine) for turbine in layout.turbines]), actual_m


def _site(farm: Farm, layout: Layout, fixed: Bools) -> Iterator[tuple[Violation, bool]]:
    for rule, source, required_m, actual_m in _edges(farm, layout):
        for i in np.flatnonzero(required_m - actual_m > TOLERANCE_M):
            violation = Violation(rule, (layout.names[i],), source, float(required_m[i]), float(actual_m[i]))
            yield violation, bool(fixed[i])


def _cells(farm: Farm, layout: Layout, fixed: Bools) -> Iterator[tuple[Violation, bool]]:
    """Judge each tower by its own cell. On an edge it stands in both, as it does for the allowed area."""
    for exclusion in farm.site.exclusions:
        if (limit := exclusion.limit) is None:
            continue
        rule = str(exclusion.rule)
        values, fails = limit.judge(limit.cells.windows_at(layout.xy_m[:, None] + _AROUND_M))
        is_bound = np.array([exclusion.closes_to(turbine) for turbine in layout.turbines], bool)
        for i in np.flatnonzero(fails.any(axis=1) & is_bound):
            value = float(values[i, fails[i].argmax()])
            bound = limit.least if value < limit.least else limit.most
            actual = None if np.isnan(value) else value
            violation = Violation(rule, (layout.names[i],), exclusion.source, 0, 0, bound, actual, limit.unit)
            yield violation, bool(fixed[i])
