"""The energy that is reported: FLORIS's own, or the compiled engine's with FLORIS's bound on its error."""

from dataclasses import dataclass
from threading import Event

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import IEA37
from windscout.farm.wind import Conditions
from windscout.progress import Listener, Progress
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler

_ALL_S = 8.0  # FLORIS runs every condition where one core would take no longer
_SAMPLE_S = 3.0
_RESCUE_S = 900.0  # and this long, where the sample leaves doubt
_FEWEST = 12
_GOOD_ERROR = 1e-4  # two layouts' errors then add to 0.02 points of gain at most
_STANDARD_ERRORS = 3


@dataclass(frozen=True, eq=False)
class Assessment:
    """The energy of some layouts of one farm."""

    by_turbine_mwh: Floats  # (k, n)
    no_wake_mwh: Floats  # (k, n)
    given_bins_mwh: Floats  # (k,)
    engine: str
    floris_checked: str  # all, sample or none
    relative_error: float | None  # of the compiled engine's AEP; a bound where FLORIS ran a sample
    summary: str
    warnings: tuple[str, ...] = ()

    @property
    def aep_mwh(self) -> Floats:
        return self.by_turbine_mwh.sum(axis=1)


class _StoppedError(Exception):
    pass


def assess(fast: Energy, xy_m: Floats, full: bool, listener: Listener, stop: Event) -> Assessment:
    """The energy of layouts (k, n, 2). Once `stop` is set, FLORIS is spared."""
    listener(Progress("Computing the energy"))
    judge = _Judge(fast, xy_m, listener, stop)
    if fast.model.name == IEA37:
        return judge.unchecked("FLORIS has no IEA37 model")
    try:
        return judge.checked(full)
    except _StoppedError:
        return judge.unchecked("the run was stopped before FLORIS checked it")


class _Judge:
    def __init__(self, fast: Energy, xy_m: Floats, listener: Listener, stop: Event) -> None:
        self._fast, self._floris = fast, Energy.by_floris(fast.farm, fast.executor)
        self._xy_m, self._listener, self._stop = xy_m, listener, stop
        self._conditions = fast.farm.conditions
        self._compiled = fast.engine.name == "compiled"
        self._fast_mwh = fast.by_turbine_mwh(xy_m, self._conditions) if self._compiled else None

    def checked(self, full: bool) -> Assessment:
        self._progress(0.0)
        count, all_s = len(self._conditions), len(self._xy_m) * self._floris.seconds(len(self._conditions))
        if self._fast_mwh is not None and not full and all_s > _ALL_S:
            sample = WindSampler(self._fast.farm, floor=1.0).draw(
                max(_FEWEST, int(count * _SAMPLE_S / all_s))
            )[1]
            error = self._error_bound(sample, self._fast_mwh.sum(axis=1))
            if error <= _GOOD_ERROR or all_s > _RESCUE_S:
                summary = (
                    f"Energy is the compiled engine's. FLORIS ran {len(sample):,} of the {count:,} "
                    f"conditions, which bounds its error at {100 * error:.4f}%."
                )
                doubt = (f"{summary} Use --verify full before relying on the gain.",) * (error > _GOOD_ERROR)
                return self._assessment(self._fast, self._fast_mwh, "sample", error, summary, doubt)
        mwh = self._floris.by_turbine_mwh(self._xy_m, self._conditions, self._progress)
        ours = mwh if self._fast_mwh is None else self._fast_mwh
        error = float(np.abs(ours.sum(axis=1) / np.maximum(mwh.sum(axis=1), 1e-300) - 1).max())
        summary = f"Energy is FLORIS's own, on every condition in which a turbine runs ({count:,})."
        return self._assessment(self._floris, mwh, "all", error, summary)

    def unchecked(self, why: str) -> Assessment:
        if self._fast_mwh is not None:
            summary = f"Energy is the compiled engine's: {why}."
            return self._assessment(self._fast, self._fast_mwh, "none", None, summary)
        sample = WindSampler(self._fast.farm).draw(_FEWEST)[1]
        free_mwh = self._floris.no_wake_at_mwh(self._xy_m, self._conditions)
        mwh = (
            free_mwh
            - self._floris.no_wake_at_mwh(self._xy_m, sample)
            + self._floris.by_turbine_mwh(self._xy_m, sample)
        )
        summary = f"Energy is a rough estimate from {len(sample)} conditions, since the run was stopped."
        warning = f"{summary} `windscout evaluate --layout` gives the exact figure."
        return Assessment(mwh, free_mwh, mwh.sum(axis=1), "floris", "sample", None, summary, (warning,))

    def _progress(self, fraction: float) -> None:
        if self._stop.is_set():
            raise _StoppedError
        self._listener(Progress("Checking with FLORIS", fraction))

    def _error_bound(self, sample: Conditions, aep_mwh: Floats) -> float:
        floris_mwh = self._floris.by_condition_mwh(self._xy_m, sample, self._progress)
        missed_mwh = floris_mwh - self._fast.by_condition_mwh(self._xy_m, sample)  # (k, sample)
        doubt_mwh = _STANDARD_ERRORS * missed_mwh.std(axis=1) * np.sqrt(len(sample))
        return float(((np.abs(missed_mwh.sum(axis=1)) + doubt_mwh) / aep_mwh).max())

    def _assessment(
        self,
        by: Energy,
        mwh: Floats,
        checked: str,
        error: float | None,
        summary: str,
        warnings: tuple[str, ...] = (),
    ) -> Assessment:
        given = by.farm.given_conditions
        same = np.array_equal(given.direction_deg, self._conditions.direction_deg)
        progress = self._progress if by is self._floris else None
        given_mwh = (mwh if same else by.by_turbine_mwh(self._xy_m, given, progress)).sum(axis=1)
        free_mwh = by.no_wake_at_mwh(self._xy_m, self._conditions)
        return Assessment(mwh, free_mwh, given_mwh, self._fast.engine.name, checked, error, summary, warnings)
