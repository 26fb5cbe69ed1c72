"""The energy that is reported: FLORIS's own, or the compiled engine's with FLORIS's bound on its error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from threading import Event

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import IEA37
from windscout.farm.layout import NO_TURBINES, Layout, LayoutBatch
from windscout.progress import Listener, Progress
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler

_RESCUE_S = 900.0  # FLORIS runs every condition for this long, where a sample leaves doubt
_FEWEST = 12
_GOOD_ERROR = 1e-4  # two layouts' errors then add to 0.02 points of gain at most
_STANDARD_ERRORS = 3
_LONG_S = 1.0
_USE_FULL = "Use --verify full before relying on the gain."
_COMPUTING = "Computing the energy"


@dataclass(frozen=True)
class Effort:
    """How many seconds of one core FLORIS gets."""

    all_s: float = 8.0  # it runs every condition where that takes no longer
    sample_s: float = 3.0  # and else a sample that takes this long
    longest_sample_s: float = 15.0  # where even the smallest takes longer, it runs on a part of the farm


EFFORTS = {"auto": Effort(), "full": Effort(all_s=math.inf)}  # by the value of --verify


@dataclass(frozen=True)
class EngineCheck:
    """Where a reported energy comes from, and how far it can be trusted."""

    name: str  # of the engine that searches
    floris_checked: str  # all, sample or none
    relative_error: float | None  # of the compiled engine's AEP; a bound where FLORIS ran a sample
    summary: str

    @property
    def is_verified(self) -> bool:
        return self.relative_error is not None


@dataclass(frozen=True, eq=False)
class Verification:
    """The energy of some layouts of one farm. Goals and limits see it as a `Simulation`."""

    layouts: LayoutBatch
    by_turbine_mwh: Floats  # (k, n)
    no_wake_mwh: Floats  # (k, n)
    given_bins_mwh: Floats | None  # (k,), on the wind file's own directions; None where it was not computed
    engine: EngineCheck
    warnings: tuple[str, ...] = ()

    @property
    def ideal_mwh(self) -> float:
        return float(self.no_wake_mwh[0].sum())

    def aep_mwh(self) -> Floats:
        return self.by_turbine_mwh

    def lost_share(self) -> Floats:
        return 1 - self.by_turbine_mwh.sum(axis=1) / self.ideal_mwh


class _StoppedError(Exception):
    pass


def verify(fast: Energy, xy_m: Floats, effort: Effort, listener: Listener, stop: Event) -> Verification:
    """Compute the energy of layouts (k, n, 2). Once `stop` is set, FLORIS is spared."""
    listener(Progress(_COMPUTING))
    verifier = _Verifier(fast, xy_m, listener, stop)
    if fast.model.name == IEA37:
        return verifier.do_without_floris("FLORIS has no IEA37 model")
    try:
        return verifier.check(effort)
    except _StoppedError:
        return verifier.do_without_floris("the run was stopped before FLORIS checked it")


class _Verifier:
    def __init__(self, fast: Energy, xy_m: Floats, listener: Listener, stop: Event) -> None:
        self._fast, self._floris = fast, Energy.by_floris(fast.farm, fast.executor)
        self._xy_m, self._listener, self._stop = xy_m, listener, stop
        self._layouts, self._conditions = LayoutBatch.of(fast.farm.turbines, xy_m), fast.farm.conditions
        is_compiled = fast.engine.name == "compiled"
        self._fast_mwh = None
        if is_compiled:
            self._fast_mwh = fast.by_turbine_mwh(xy_m, self._conditions, self._tell(_COMPUTING))

    def check(self, effort: Effort) -> Verification:
        self._progress(0.0)
        count, all_s = len(self._conditions), len(self._xy_m) * self._floris.seconds(len(self._conditions))
        if self._fast_mwh is not None and all_s > effort.all_s:
            size = max(_FEWEST, int(count * effort.sample_s / all_s))
            sample = WindSampler(self._fast.farm, floor=1.0).draw(size)[1]
            if len(self._xy_m) * self._floris.seconds(_FEWEST) > effort.longest_sample_s:
                return self._check_part(self._fast_mwh, sample, effort.longest_sample_s / 2)
            floris_mwh = self._floris.by_condition_mwh(self._xy_m, sample, self._progress)
            missed_mwh = floris_mwh - self._fast.by_condition_mwh(self._xy_m, sample)
            error = _bound_error(missed_mwh, self._fast_mwh.sum(axis=1))
            summary = (
                f"Energy is the compiled engine's. FLORIS ran {len(sample):,} of the {count:,} "
                f"conditions, which bounds its error at {100 * error:.4f}%."
            )
            if error <= _GOOD_ERROR:
                return self._conclude(self._fast, self._fast_mwh, "sample", error, summary)
            if all_s > _RESCUE_S:
                doubt = f"{summary} {_USE_FULL}"
                return self._conclude(self._fast, self._fast_mwh, "sample", error, summary, doubt)
        mwh = self._floris.by_turbine_mwh(self._xy_m, self._conditions, self._progress)
        fast_mwh = mwh if self._fast_mwh is None else self._fast_mwh
        error = float(np.abs(fast_mwh.sum(axis=1) / np.maximum(mwh.sum(axis=1), 1e-300) - 1).max())
        summary = f"Energy is FLORIS's own, on every condition in which a turbine runs ({count:,})."
        return self._conclude(self._floris, mwh, "all", error, summary)

    def do_without_floris(self, why: str) -> Verification:
        """Give the compiled engine's energy, or where there is none, an estimate from a few conditions."""
        if self._fast_mwh is not None:
            summary = f"Energy is the compiled engine's: {why}."
            return self._conclude(self._fast, self._fast_mwh, "none", None, summary)
        floris, xy_m, sample = self._floris, self._xy_m, WindSampler(self._fast.farm).draw(_FEWEST)[1]
        free_mwh = floris.no_wake_at_mwh(xy_m, self._conditions)
        mwh = free_mwh - floris.no_wake_at_mwh(xy_m, sample) + floris.by_turbine_mwh(xy_m, sample)
        summary = f"Energy is a rough estimate from {len(sample)} conditions, since the run was stopped."
        warning = f"{summary} `windscout evaluate --layout` gives the exact figure."
        engine = EngineCheck("floris", "sample", None, summary)
        return Verification(self._layouts, mwh, free_mwh, None, engine, (warning,))

    def _progress(self, fraction: float, done: int = 0, parts: int = 1) -> None:
        if self._stop.is_set():
            raise _StoppedError
        self._listener(Progress("Checking with FLORIS", (done + fraction) / parts))

    def _tell(self, phase: str) -> Callable[[float], None] | None:
        """Return what tells the compiled engine's progress, where it takes long enough to be of interest."""
        if len(self._xy_m) * self._fast.seconds(len(self._conditions)) < _LONG_S:
            return None
        return lambda fraction: self._listener(Progress(phase, fraction))

    def _check_part(self, mwh: Floats, sample: Conditions, seconds: float) -> Verification:
        """Run both engines on the middle of each layout, since FLORIS's time grows as turbines squared."""
        farm, executor, layouts = self._fast.farm, self._fast.executor, len(self._xy_m)
        count = farm.count
        while count > _FEWEST and layouts * self._floris.engine.cost_s(count, len(sample)) > seconds:
            count = int(0.9 * count)
        errors = []
        for done, (xy_m, turbine_mwh) in enumerate(zip(self._xy_m, mwh, strict=True)):
            which = np.argsort(np.linalg.norm(xy_m - np.median(xy_m, axis=0), axis=1))[:count]
            names, turbines = (tuple(each[i] for i in which) for each in (farm.names, farm.turbines))
            part = farm.starting_from(Layout(names, turbines, xy_m[which]))
            part, part_m = part.with_placement(neighbors=NO_TURBINES), xy_m[None, which]
            floris_mwh = Energy.by_floris(part, executor).by_condition_mwh(
                part_m, sample, partial(self._progress, done=done, parts=layouts)
            )
            fast = Energy.fastest(part, executor, self._fast.model)
            missed_mwh = floris_mwh - fast.by_condition_mwh(part_m, sample)
            errors.append(_bound_error(missed_mwh, turbine_mwh[None, which].sum(axis=1)))
        error = max(errors)
        summary = (
            f"Energy is the compiled engine's. FLORIS ran {len(sample):,} of the {len(self._conditions):,} "
            f"conditions on the {count:,} turbines in the middle of the farm, which bounds its error "
            f"there at {100 * error:.4f}%."
        )
        doubts = [] if error <= _GOOD_ERROR else [f"{summary} {_USE_FULL}"]
        return self._conclude(self._fast, mwh, "sample", error, summary, *doubts)

    def _conclude(
        self, by: Energy, mwh: Floats, checked: str, error: float | None, summary: str, *warnings: str
    ) -> Verification:
        """Add the energy without wakes and on the wind file's own bins, by the engine that gave `mwh`."""
        given, given_mwh = by.farm.given_conditions, mwh
        if not np.array_equal(given.direction_deg, self._conditions.direction_deg):
            tell = (
                self._progress if by is self._floris else self._tell(f"{_COMPUTING} on the file's own bins")
            )
            given_mwh = by.by_turbine_mwh(self._xy_m, given, tell)
        free_mwh = by.no_wake_at_mwh(self._xy_m, self._conditions)
        engine = EngineCheck(self._fast.engine.name, checked, error, summary)
        return Verification(self._layouts, mwh, free_mwh, given_mwh.sum(axis=1), engine, warnings)


def _bound_error(missed_mwh: Floats, aep_mwh: Floats) -> float:
    """Bound the relative error of AEPs (k,), from what an engine missed in a sample's conditions (k, c)."""
    doubt_mwh = _STANDARD_ERRORS * missed_mwh.std(axis=1) * np.sqrt(missed_mwh.shape[1])
    return float(((np.abs(missed_mwh.sum(axis=1)) + doubt_mwh) / aep_mwh).max())
