"""Assesses a layout while it is being edited."""

import math

import numpy as np
from scipy.spatial import KDTree

from windscout.assessment.assessed import Breach, Judged, price
from windscout.assessment.networks import CABLE, find_cable_faults
from windscout.assessment.result import Evaluation
from windscout.assessment.screening import Screening
from windscout.assessment.verification import Verification
from windscout.farm.arrays import Floats
from windscout.farm.cables import Network
from windscout.farm.farm import Farm, Sizing
from windscout.farm.layout import Layout
from windscout.legality.check import Violation, check
from windscout.legality.free_places import free_area
from windscout.legality.rules import TOLERANCE_M, Rules
from windscout.limits.limit import Finding
from windscout.limits.places import mark_within_limits
from windscout.limits.watch import Watch
from windscout.wakes.energy import Executor
from windscout.wakes.resource import Raster
from windscout.wakes.survey import Survey

_MOST_NODES, _FEWEST_NODES = 40_000, 4000
_MOST_PAIRS = 16_000_000  # of nodes and turbines
_LONGEST_SIDE = 1000  # nodes
_CLEAR_M = 0.05  # the land that cables cannot reach is drawn a little too wide


def evaluate_live(
    farm: Farm, layout: Layout, watch: Watch, energy: Verification, network: Network | None, is_routed: bool
) -> Evaluation:
    """Judge a layout exactly, and price it with this energy and network. Only a routed one is checked."""
    exposure = watch.measure(layout)
    faults = find_cable_faults(network, layout) if network and is_routed else _find_stranded(farm, layout)
    judged = Judged(layout, check(farm, layout), (*exposure.findings, *faults))
    hours, minutes = (None, None) if exposure.flicker is None else exposure.flicker
    distance_m = KDTree(layout.xy_m).query(farm.site.houses.xy_m)[0]
    return Evaluation(
        farm=farm,
        best=price(farm, judged, energy, network, math.nan),
        screening=Screening(distance_m, exposure.noise_dba, hours, minutes, None, {}),
        engine=energy.engine,
        sections=(),
        notes=(),
        provenance={},
    )


def advise(layout: Layout, rules: Rules | None, sizing: Sizing | None) -> list[Breach]:
    """Return what a layout breaks of the bounds that a farm sets its search: `max_move` and the cap."""
    advice: list[Breach] = []
    if rules:
        moved_m = np.linalg.norm(layout.xy_m - rules.initial_m, axis=1)
        for i in np.flatnonzero(moved_m > rules.max_move_m + TOLERANCE_M):
            limits_m = float(rules.max_move_m[i]), float(moved_m[i])
            advice.append(Violation("max_move", (layout.names[i],), "layout.max_move", *limits_m))
    if sizing and layout.capacity_mw > sizing.max_capacity_mw:
        limits_mw = sizing.max_capacity_mw, layout.capacity_mw
        advice.append(Finding("capacity", (), "layout.max_capacity_mw", *limits_mw, "MW"))
    return advice


def map_worth(
    farm: Farm, layout: Layout, i: int, rules: Rules, watch: Watch, survey: Survey, executor: Executor
) -> tuple[Raster, Floats, bool]:
    """Return what turbine i adds to the net energy at nodes (rows, columns); NaN where it is not legal.

    Where no node meets the limits, only the distances count. The last value says whether the limits did.
    """
    area = free_area(layout.xy_m, i, rules)
    if area.is_empty or layout.names[i] in farm.placement.locked:
        return Raster(layout.xy_m[i], 1.0, (1, 1)), np.full((1, 1), np.nan), True
    size_m, count = np.ptp(area.bounds_m, axis=0), len(layout) + len(farm.neighbors)
    nodes = np.clip(_MOST_PAIRS / count, _FEWEST_NODES, _MOST_NODES)
    cell_m = max(np.sqrt(size_m.prod() / nodes), size_m.max() / _LONGEST_SIDE)
    raster = Raster.covering(area.bounds_m[0], size_m, cell_m)
    nodes_m, worth_mwh = raster.nodes_m, np.full(raster.shape, np.nan)
    is_legal = area.holds(nodes_m)
    if (fits := mark_within_limits(watch, layout, i, nodes_m[is_legal])).any():
        is_legal[is_legal] = fits
    worth_mwh[is_legal] = farm.finance.net_share * survey.worth_mwh(layout, i, nodes_m[is_legal], executor)
    return raster, worth_mwh, bool(fits.any())


def _find_stranded(farm: Farm, layout: Layout) -> list[Finding]:
    """Return the one fault of the cables that is certain before they are routed."""
    if farm.site.unreachable is None:
        return []
    names = np.array(layout.names)[farm.site.unreachable.signed_distance_m(layout.xy_m) > _CLEAR_M].tolist()
    return [
        Finding(CABLE, (name,), "cables", math.nan, math.nan, "", words=f"no cable can reach {name}")
        for name in names
    ]
