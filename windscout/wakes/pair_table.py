"""The pair table: the cheapest fidelity, measured from whichever wake model the farm uses.

One wake is tabulated by distance and angle, and wakes add by the rule that the model is seen to follow.
Speeds cost nothing: per direction, a curve gives the yearly energy that a total deficit takes.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import PchipInterpolator

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.local_wind import local_factor
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.wakes.energy import MWH_PER_W, lone_power_w
from windscout.wakes.engine import fastest_engine
from windscout.wakes.kernels.lanes import WIDTH
from windscout.wakes.kernels.pairs import DEEPEST, SUM, TERMS, Table
from windscout.wakes.probe import TYPICAL_DIAMETERS, Inflow, Probe, Trio
from windscout.wakes.resource import Raster, free_mwh

_ROWS_PER_LOG = 25  # distances 4% apart
_PHASES_PER_DEGREE = 8
_UNEVEN_DIRECTIONS = 720  # the even grid that takes a rose which fits no coarser one
_FAINT_FINE, _FAINT_COARSE = 7e-4, 1e-4  # deficits left out; on a coarse rose turbines hide in the gaps
_DEFICITS = DEEPEST * np.linspace(0, 1, 49)[1:] ** 2  # at which loss curves are fitted
_TYPICAL_QUANTILE = 0.4  # of the speeds, by their importance
_MOST_NODES = 16_000
_MOST_TYPES = 4  # the table's time and memory grow with the square of their number


@dataclass(frozen=True)
class Compass:
    """Evenly spaced directions, among which are those of the rose."""

    first_deg: float
    count: int

    @classmethod
    def of(cls, direction_deg: Floats) -> "Compass":
        first_deg = float(direction_deg.min())
        turns = (np.unique(direction_deg) - first_deg) / 360
        for count in range(8, _UNEVEN_DIRECTIONS + 1, 2):
            if np.abs(turns * count - np.round(turns * count)).max() < count * 1e-4:
                break
        return cls(first_deg % (360 / count), count)

    @property
    def slots(self) -> int:
        """The number of directions once each half of the compass is padded to whole blocks of lanes."""
        return 2 * WIDTH * -(-self.count // (2 * WIDTH))

    def slot_of(self, direction_deg: Floats) -> Ints:
        number = np.round((direction_deg - self.first_deg) * self.count / 360).astype(np.int64) % self.count
        side, rest = np.divmod(number, self.count // 2)
        return side * (self.slots // 2) + rest


def pair_table(farm: Farm, origin_m: Floats, importance: Floats) -> Table:
    """Measure the pair table of a farm, for coordinates from `origin_m`.

    `importance` (c,) says which of the farm's conditions the tabulated wake should be typical of.
    """
    (types, kind), conditions = table_types(farm), farm.conditions
    compass = Compass.of(conditions.direction_deg)
    typical = typical_inflow(conditions, importance)
    adding = Trio.of(farm, types[0], types[0], types[0], typical).way_of_adding()
    corners_m = np.vstack([farm.site.outline.bounds_m, farm.neighbors.xy_m])
    first_m = 0.7 * min(min(farm.site.spacing.radii_m(turbine)) for turbine in types)
    rows = 3 + int(_ROWS_PER_LOG * np.log(max(np.linalg.norm(np.ptp(corners_m, axis=0)) / first_m, 1.2)))
    distances_m = first_m * np.exp(np.arange(rows) / _ROWS_PER_LOG)
    probes = [Probe.of(farm, source, target) for source in types for target in types]
    rotor_m = max(turbine.rotor_diameter_m for turbine in types)
    deficits, reach = _wakes(probes, distances_m, rotor_m, typical, compass)
    blocks = compass.slots // WIDTH
    curves, knees = np.zeros((len(types), blocks * WIDTH, TERMS)), np.zeros(len(types))
    for number, target in enumerate(types):
        losses_mwh = _losses_mwh(farm, target, probes[number], TYPICAL_DIAMETERS * rotor_m, typical)
        by_direction = np.zeros((compass.slots, len(_DEFICITS)))
        np.add.at(by_direction, compass.slot_of(conditions.direction_deg), losses_mwh)
        curves[number], knees[number] = _fit_loss_curves(by_direction)
    return Table(
        kind,
        farm.count,
        adding,
        deficits if adding == SUM else deficits**2,
        reach,
        float(np.log(first_m)),
        float(_ROWS_PER_LOG),
        float(np.radians(compass.first_deg)),
        compass.count // 2,
        np.ascontiguousarray(curves.reshape(-1, WIDTH, TERMS).transpose(0, 2, 1), np.float32),
        knees.astype(np.float32),
        *_local_wind(farm, types, origin_m, compass, importance),
    )


def typical_inflow(conditions: Conditions, importance: Floats) -> Inflow:
    """Return the one speed and turbulence at which wakes are tabulated."""
    order = conditions.speed_ms.argsort()
    speed_ms = conditions.speed_ms[order[np.searchsorted(importance[order].cumsum(), _TYPICAL_QUANTILE)]]
    return np.array([speed_ms]), np.array([importance @ conditions.turbulence])


def table_types(farm: Farm) -> tuple[list[Turbine], Ints]:
    """Return the types that the table tells apart, and the one of each turbine and neighbour."""
    everyone = _share_hubs(farm.turbines + farm.neighbors.turbines)
    types = [turbine for turbine, _ in Counter(everyone).most_common()]
    return types, np.array([types.index(turbine) for turbine in everyone], np.int64)


def offsets_deg(phases: int, half_width: int, step_deg: float) -> Floats:
    """Return the angles (phases + 1, width) between wind and pair at which a row of the table is given."""
    return (np.arange(-half_width, half_width + 1) - np.arange(phases + 1)[:, None] / phases) * step_deg


def _share_hubs(turbines: tuple[Turbine, ...]) -> tuple[Turbine, ...]:
    """Where there are many types, let one stand for those of the same machine at nearly the same hub."""
    types = [turbine for turbine, _ in Counter(turbines).most_common()]
    if len(types) <= _MOST_TYPES:
        return turbines
    for band_m in (1e-3, 5, 10, 20, 40, 80):
        by_band: dict[tuple[float, bytes, int], Turbine] = {}
        stand_ins = {
            turbine: by_band.setdefault(
                (turbine.rotor_diameter_m, turbine.power_w.tobytes(), round(turbine.hub_height_m / band_m)),
                turbine,
            )
            for turbine in types
        }
        if len(by_band) <= max(_MOST_TYPES, 2 * len({machine[:2] for machine in by_band})):
            break
    return tuple(stand_ins[turbine] for turbine in turbines)


def _local_wind(
    farm: Farm, types: list[Turbine], origin_m: Floats, compass: Compass, importance: Floats
) -> tuple[Any, Any, Floats, float]:
    """Return the free energy and the factor on wake losses on a raster, then its corner and cell size."""
    if farm.wind.grid is None:
        factor = np.ones((1, compass.slots // WIDTH, WIDTH), np.float32)
        return np.zeros((len(types), 1, 1), np.float32), factor, np.zeros(2), 1.0
    raster = Raster.over(farm, _MOST_NODES)
    maps_mwh = np.array([free_mwh(farm, turbine, raster) for turbine in types])
    matters = importance > 0.05 * importance.mean()
    conditions, slot = farm.conditions.take(matters), compass.slot_of(farm.conditions.direction_deg[matters])
    share = importance[matters] / np.bincount(slot, importance[matters])[slot]
    averaging = sparse.csr_array((share, (slot, np.arange(len(slot)))), shape=(compass.slots, len(slot)))
    factor = np.vstack(
        [(averaging @ local_factor(farm.wind, row_m, conditions).T).T for row_m in raster.nodes_m]
    )
    return (
        (maps_mwh - maps_mwh.mean(axis=(1, 2), keepdims=True)).astype(np.float32),
        np.ascontiguousarray(factor.reshape(len(factor), -1, WIDTH), np.float32),
        raster.corner_m - origin_m,
        raster.cell_m,
    )


def _wakes(
    probes: list[Probe], distances_m: Floats, rotor_m: float, typical: Inflow, compass: Compass
) -> tuple[Any, Any]:
    """Return the deficits and their reach, laid out as the kernel reads them."""
    step_deg = 360 / compass.count
    # A wake is taken to end within 1.6 rotors of its axis, and 0.3 of the distance more.
    spans_deg = np.degrees(np.arcsin(np.minimum(0.3 + 1.6 * rotor_m / distances_m, 0.99)))
    phases = int(np.ceil(step_deg * _PHASES_PER_DEGREE))
    half = int(spans_deg.max() / step_deg) + WIDTH + 2
    off_deg = offsets_deg(phases, half, step_deg)
    tabulated = np.zeros((len(probes), len(distances_m), *off_deg.shape), np.float32)
    reach = np.zeros(tabulated.shape[:2], np.float32)
    faint = _FAINT_FINE if step_deg <= 3 else _FAINT_COARSE
    for pair, probe in enumerate(probes):
        # FLORIS is asked at fewer places, and the rest is interpolated.
        stride, angles = (1, 241) if probe.engine.name == "compiled" else (5, 49)
        shares = np.sinh(np.linspace(-1.5, 1.5, angles)) / np.sinh(1.5)
        rows = np.linspace(0, len(distances_m) - 1, 2 + len(distances_m) // stride)
        asked = np.unique(rows.round().astype(int))
        measured = [probe.deficits(float(distances_m[r]), shares * spans_deg[r], *typical) for r in asked]
        deficits = PchipInterpolator(asked, measured)(np.arange(len(distances_m)))
        for row, across in enumerate(deficits):
            profile = PchipInterpolator(shares * spans_deg[row], across, extrapolate=False)
            deficit = np.nan_to_num(profile(off_deg))
            tabulated[pair, row] = np.where(deficit > faint, deficit, 0)
            reach[pair, row] = np.abs(off_deg[deficit > faint]).max(initial=0) / step_deg
    widest = np.maximum(reach[:, :-1], reach[:, 1:]).max(axis=0)  # a row is read together with the next
    return tabulated, np.append(widest, np.float32(0))


def _losses_mwh(farm: Farm, turbine: Turbine, probe: Probe, behind_m: float, typical: Inflow) -> Floats:
    """Return the energy (c, deficits) that each condition loses to each tabulated deficit."""
    conditions = farm.conditions
    pairs = np.column_stack([conditions.speed_ms, conditions.turbulence.round(3)])
    inflows, which = np.unique(pairs, axis=0, return_inverse=True)
    in_line = np.zeros(1)
    typical_deficit = max(probe.deficits(behind_m, in_line, *typical)[0], 1e-6)
    strength = probe.deficits(behind_m, in_line, *inflows.T) / typical_deficit
    speeds_ms = inflows[:, :1] * np.maximum(1 - strength[:, None] * np.append(0, _DEFICITS), 0)
    known_ms = np.union1d(np.linspace(0, speeds_ms.max(), 1500), inflows[:, 0])
    alone = Conditions(0 * known_ms, known_ms, np.full(len(known_ms), typical[1][0]), 0 * known_ms)
    curve_w = lone_power_w(fastest_engine(farm.wake.model, [turbine], farm.wind), alone)
    power_w = np.interp(speeds_ms, known_ms, curve_w)
    # A wake that keeps a turbine running in a storm counts as no gain: no search should rely on that.
    lost_w = np.maximum(power_w[:, :1] - power_w[:, 1:], 0)
    return lost_w[which.ravel()] * conditions.weight[:, None] * MWH_PER_W


def _fit_loss_curves(losses_mwh: Floats) -> tuple[Floats, float]:
    """Return the terms (directions, TERMS) and the knee that fit the losses best. Deep wakes count less."""
    weight = 1 / (0.02 + _DEFICITS) / (1 + (_DEFICITS / 0.25) ** 4)
    fits = []
    for knee in np.arange(0.01, 0.45, 0.005):
        past = np.maximum(_DEFICITS - knee, 0)
        basis = np.column_stack([_DEFICITS, _DEFICITS**2, _DEFICITS**3, past, past**2]) * weight[:, None]
        terms = np.linalg.lstsq(basis, (losses_mwh * weight).T)[0]
        misfit = ((basis @ terms - (losses_mwh * weight).T) ** 2).sum()
        fits.append((float(misfit), terms.T.astype(float), float(knee)))
    return min(fits, key=lambda fit: fit[0])[1:]
