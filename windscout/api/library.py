"""The public functions."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windscout.api.custom.functions import Functions
from windscout.api.custom.run import optimize_custom
from windscout.api.evaluate import evaluate_layout
from windscout.api.given_layouts import layout_at, layout_from, network_for
from windscout.api.optimize import optimize_farm
from windscout.api.provenance import provenance
from windscout.api.result import Evaluated, Result
from windscout.api.settings import RunSettings
from windscout.api.workers.executors import threads, usable_cores
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.user_function import Caller
from windscout.formats.documents.durations import parse_duration_s
from windscout.formats.project.farm_file import read_farm
from windscout.formats.project.floris_models import farm_of
from windscout.progress import silent
from windscout.wakes.energy import Energy
from windscout.wakes.one_layout import one_layout_aep

_WORTH_THREADS_S = 0.02


def load(path: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Farm:
    """Read a farm file, a mapping of its keys or a windIO wind energy system, and all the files named.

    `changes` is merged into the keys: mappings are merged, lists are replaced, and None removes a key.
    Raises InputError.
    """
    if not isinstance(path, str | PathLike | Mapping):
        raise InputError(cause=f"A {type(path).__name__} is no farm", remedy="Give a path, or a mapping.")
    if not isinstance(changes, Mapping | None):
        remedy = "Give a mapping, such as {'site': {'spacing': '3D'}}."
        raise InputError(cause=f"changes is a {type(changes).__name__}", remedy=remedy)
    return read_farm(path, changes)


def from_floris(
    fmodel: Any,
    *,
    boundary: Any,
    exclusions: Any = (),
    spacing: Any = "2D",
    direction_step: float | str = "given",
) -> Farm:
    """Make a farm of the layout, turbines, wind and wake model of a `FlorisModel`, which stays as it is.

    The other arguments are those keys of a farm file; areas may also be arrays or shapely polygons. With
    `direction_step=1` the directions are refined, which keeps a search from hiding turbines between coarse
    bins. Raises InputError for what cannot be followed, such as yaw or heterogeneous inflow.
    """
    return farm_of(
        fmodel, {"boundary": boundary, "exclusions": exclusions, "spacing": spacing}, direction_step
    )


def aep(farm: Farm, xy: ArrayLike) -> float | Floats:
    """Compute the AEP in MWh of a layout (n, 2), or of several (k, n, 2), by the engine that searches.

    Coordinates are metres east and north in the working system. All turbines run in their normal modes.
    Legality is not checked.
    """
    xy_m = np.asarray(xy, dtype=np.float64)
    if xy_m.ndim not in (2, 3) or xy_m.shape[-2:] != (farm.count, 2):
        remedy = f"Give ({farm.count}, 2) for one layout of this farm, or (k, {farm.count}, 2) for several."
        raise InputError(cause=f"xy has the shape {xy_m.shape}", remedy=remedy)
    if not np.isfinite(xy_m).all():
        raise InputError(cause="xy holds NaN or infinity", remedy="Give every turbine a place.")
    if xy_m.ndim == 2 and (quick_mwh := _quick_aep(farm)):
        return quick_mwh(xy_m)
    energy, layouts_m, conditions = _energy(farm), xy_m.reshape(-1, farm.count, 2), farm.conditions
    if len(layouts_m) * energy.seconds(len(conditions)) < _WORTH_THREADS_S:
        mwh = energy.aep_mwh(layouts_m, conditions)
    else:
        with threads(usable_cores()) as executor:
            mwh = Energy(farm, energy.engine, farm.wake.model, executor).aep_mwh(layouts_m, conditions)
    return float(mwh[0]) if xy_m.ndim == 2 else mwh


def evaluate(farm: Farm, xy: ArrayLike | Result) -> Evaluated:
    """Give the energy and the legality of any number of places (n, 2), or of a result's layout.

    A result keeps its modes, and plain places run in normal modes. The energy is checked by FLORIS, as a
    result's is. Raises InputError.
    """
    layout, notes = layout_from(xy._run, farm) if isinstance(xy, Result) else layout_at(xy, farm)
    made_from = provenance(farm, "evaluate", [], "auto") | {"command": None}  # no file holds the layout
    network, remarks = network_for(layout, farm, xy._run if isinstance(xy, Result) else None)
    farm, notes = farm.with_bins_for(layout), notes + remarks
    return Evaluated(evaluate_layout(farm, layout, notes, "auto", None, silent, made_from, network=network))


def optimize(
    farm: Farm,
    *,
    method: str | None = None,
    time: float | str | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    baseline: bool = True,
    verify: str = "auto",
    place_cost: Callable[[Floats], ArrayLike] | None = None,
    layout_cost: Callable[[Floats], float] | None = None,
    constraints: Sequence[Callable[[Floats], ArrayLike]] = (),
    simulator: Callable[[Floats], float] | None = None,
    simulator_calls: int | None = None,
) -> Result:
    """Find a legal layout with more energy. Up to `verify`, the arguments are the flags of the command.

    `time` is seconds, or text such as "2min"; if neither it nor the farm gives one, `auto` ends once more
    time has stopped paying, or after 60 s. The rest are functions of places in the working system, and costs
    are in MWh a year: `place_cost` maps (m, 2) to (m,), where infinity forbids a place; `layout_cost` maps a
    layout (n, 2) to a number; each of `constraints` maps it to numbers that must be ≥ 0; `simulator` gives
    its energy in the place of the wake model, at most `simulator_calls` times (100 by default).
    Raises InputError, or NoLegalLayoutError where the turbines do not fit, or a limit or a constraint is
    never met.
    """
    try:
        time_s = parse_duration_s(time) if isinstance(time, str) else time
    except ValueError as error:
        raise InputError(cause=f"time: {error}") from None
    flags = {"method": method, "time_s": time_s, "evaluations": evaluations, "seed": seed, "workers": workers}
    settings = RunSettings.of(**flags, baseline=bool(baseline), verify=verify or "auto")
    caller = Caller(settings.stop)
    functions = Functions.of(caller, place_cost, layout_cost, constraints, simulator, simulator_calls)
    if functions.given:
        return Result(optimize_custom(farm, settings, functions))
    return Result(optimize_farm(farm, settings))


@lru_cache(maxsize=4)
def _energy(farm: Farm) -> Energy:
    return Energy.fastest(farm)


@lru_cache(maxsize=4)
def _quick_aep(farm: Farm) -> Callable[[Floats], float] | None:
    """Return the function for a single layout, unless one is worth several cores."""
    energy = _energy(farm)
    return one_layout_aep(energy) if energy.seconds(len(farm.conditions)) < _WORTH_THREADS_S else None
