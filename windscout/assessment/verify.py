"""The energy that is reported: FLORIS's own, or the compiled engine's with FLORIS's bound on its error."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np

from windscout.assessment.samples import (
    Bounds,
    draw_by_speed,
    free_by_case_mwh,
    loss_ratio,
    middle_of,
    wake_losses_mwh,
)
from windscout.assessment.stopping import StoppedError, in_short_parts, raise_if_set, stoppable_floris
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import IEA37, Farm
from windscout.farm.layout import LayoutBatch
from windscout.progress import COMPILING, Listener, Progress
from windscout.wakes.energy import SERIAL, Energy
from windscout.wakes.floris_cost import is_slow_turbine
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import describe_stand_in, stand_in_for

_FEWEST = 12  # conditions in a sample, and turbines in a part of the farm
_FEWEST_TO_CORRECT = 32  # conditions
_LARGER = 3  # times as long takes a sample that corrects, or that follows one which left doubt
_GOOD_ERROR = 1e-4  # two layouts' errors then add to 0.02 points of gain at most
_GOOD_SHARE = 0.1  # of a gain, by which it may be off without a warning
_BY_LOSS = 0.6  # of the draws that correct a stand-in follow its loss; the rest find what it misses
_LONG_S = 1.0
_STOPPED_S = 1.5  # of one core, for the energy once the run is stopped
_USE_FULL = "Use --verify full"
_COMPUTING, _CHECKING = "Computing the energy", "Checking with FLORIS"


@dataclass(frozen=True)
class Effort:
    """How many seconds of one core a check may take."""

    all_s: float = 8.0  # FLORIS runs every condition where that takes no longer
    sample_s: float = 3.0  # and else a sample that takes this long
    longest_sample_s: float = 15.0  # where even the smallest takes longer, it runs on a part of the farm
    whole_rose_s: float = 120.0  # where one layout takes the compiled engine longer, speeds are merged


EFFORTS = {"auto": Effort(), "full": Effort(all_s=math.inf)}  # by the value of --verify


@dataclass(frozen=True)
class EngineCheck:
    """Where a reported energy comes from, and how far it can be trusted."""

    name: str  # of the engine that searches
    floris_checked: str  # all, sample or none
    relative_error: float | None  # of the compiled engine's AEP; after a sample, a bound on the reported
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
    bounds: Bounds | None = None  # where FLORIS ran a sample

    @property
    def ideal_mwh(self) -> float:
        return float(self.no_wake_mwh[0].sum())

    def aep_mwh(self) -> Floats:
        return self.by_turbine_mwh

    def lost_share(self) -> Floats:
        return 1 - self.by_turbine_mwh.sum(axis=1) / self.ideal_mwh

    def with_gain(self, after: int, before: int) -> "Verification":
        """Return the verification with what its sample says of one layout's gain over another."""
        if self.bounds is None or after == before:
            return self
        aep_mwh = self.by_turbine_mwh.sum(axis=1)
        ratio = aep_mwh[after] / aep_mwh[before]
        error, verification = self.bounds.gain[after, before] * ratio, self
        if self.engine.name == "floris":
            summary = f"{self.engine.summary} The gain is within {100 * error:.3f} points of FLORIS's."
            verification = replace(self, engine=replace(self.engine, summary=summary))
        if error <= max(2 * _GOOD_ERROR, _GOOD_SHARE * abs(ratio - 1)):
            return verification
        doubt = (
            f"FLORIS's sample leaves the gain of {100 * (ratio - 1):+z.2f}% in doubt by {100 * error:.2f} "
            f"points. {_USE_FULL} before relying on it."
        )
        return replace(verification, warnings=(*self.warnings, doubt))

    def only(self, k: int) -> "Verification":
        """Return what concerns one of the layouts."""
        layouts, one = self.layouts, slice(k, k + 1)
        return replace(
            self,
            layouts=replace(layouts, xy_m=layouts.xy_m[one], kind=layouts.kind[one]),
            by_turbine_mwh=self.by_turbine_mwh[one],
            no_wake_mwh=self.no_wake_mwh[one],
            given_bins_mwh=None if self.given_bins_mwh is None else self.given_bins_mwh[one],
            bounds=None,
        )


def verify(fast: Energy, xy_m: Floats, effort: Effort, listener: Listener, stop: Event) -> Verification:
    """Compute the energy of layouts (k, n, 2). Once `stop` is set, it ends within about a second."""
    listener(Progress(_COMPUTING))
    verifier = _Verifier(fast, xy_m, effort, listener, stop)
    try:
        return verifier.check()
    except StoppedError:
        return verifier.do_without_floris("the run was stopped before FLORIS checked it", _STOPPED_S)


def _describe_duration(seconds: float) -> str:
    if seconds < 100:
        return f"about {math.ceil(seconds)} s"
    return f"about {seconds / 60:.0f} min" if seconds < 6000 else f"about {seconds / 3600:,.0f} hours"


class _Verifier:
    """Checks some layouts of one farm, in the best way that the effort allows."""

    def __init__(self, fast: Energy, xy_m: Floats, effort: Effort, listener: Listener, stop: Event) -> None:
        self._fast, self._floris = fast, stoppable_floris(fast.farm, fast.executor, stop)
        self._xy_m, self._effort, self._listener, self._stop = xy_m, effort, listener, stop
        self._farm, self._conditions = fast.farm, fast.farm.conditions
        self._is_compiled = fast.engine.name == "compiled"
        given = fast.farm.given_conditions
        self._given = None if np.array_equal(given.direction_deg, self._conditions.direction_deg) else given
        self._compiled_mwh: Floats | None = None  # (k, n), once the compiled engine has run the whole rose

    def check(self) -> Verification:
        effort, layouts = self._effort, len(self._xy_m)
        if self._farm.wake.model.name == IEA37:
            self._solve_whole_rose()
            return self.do_without_floris("FLORIS has no IEA37 model", math.inf)
        if self._all_s <= effort.all_s:
            return self._run_all()
        fewest = _FEWEST if self._is_compiled else _FEWEST_TO_CORRECT
        if len(self._conditions) <= fewest and self._all_s <= effort.longest_sample_s:
            return self._run_all()
        too_long = f"FLORIS would take {_describe_duration(self._all_s)}"
        if self._compiled.seconds(len(self._conditions)) > effort.whole_rose_s:
            verification = self.do_without_floris(too_long, layouts * effort.whole_rose_s / 4)
        elif self._floris_s(fewest, _FEWEST) > effort.longest_sample_s and not self._affords(fewest):
            verification = self.do_without_floris(too_long, math.inf)
        else:
            verification = self._check_engine() if self._is_compiled else self._correct_stand_in()
        check, error = verification.engine, verification.engine.relative_error
        if check.floris_checked == "all" or (error is not None and error <= _GOOD_ERROR):
            return verification
        how_long = f", which takes {_describe_duration(self._all_s)}," if check.is_verified else ""
        return replace(verification, warnings=(f"{check.summary} {_USE_FULL}{how_long} for FLORIS's own.",))

    def do_without_floris(self, why: str, most_s: float) -> Verification:
        """Give the compiled engine's energy, or where that takes too long, its estimate on fewer speeds."""
        energy, xy_m, conditions = self._compiled, self._xy_m, self._conditions
        whose = "the compiled engine's" if self._is_compiled else f"that of {describe_stand_in(self._farm)}"
        summary, warnings = f"Energy is {whose}: {why}.", []
        affordable = most_s / (len(xy_m) * energy.seconds(1))
        tell = self._tell(_COMPUTING, energy, is_stoppable=not self._stop.is_set())
        mwh, free_mwh = self._compiled_mwh, energy.no_wake_at_mwh(xy_m, conditions)
        if mwh is None and affordable >= len(conditions):
            mwh = energy.by_turbine_mwh(xy_m, conditions, tell)
        elif mwh is None:
            sample = WindSampler(self._farm).thinned(max(int(affordable), _FEWEST))[1]
            mwh = free_mwh - energy.no_wake_at_mwh(xy_m, sample) + energy.by_turbine_mwh(xy_m, sample, tell)
            summary += f" It is a rough estimate, from {len(sample):,} of the {len(conditions):,} conditions."
            warnings = [summary]
        if not self._is_compiled:
            warnings = [summary]
        given_mwh = None
        if self._given is None or not self._stop.is_set() or len(self._given) <= affordable / 2:
            given_mwh = self._on_given_bins(energy, mwh, tell)
        engine = EngineCheck(self._fast.engine.name, "none", None, summary)
        return Verification(self._layouts, mwh, free_mwh, given_mwh, engine, tuple(warnings))

    @cached_property
    def _compiled(self) -> Energy:
        """The farm's own energy where that is compiled, and else its stand-in's."""
        if self._is_compiled:
            return in_short_parts(self._fast)
        energy = Energy.fastest(stand_in_for(self._farm), self._fast.executor)
        if not energy.engine.is_ready:
            self._listener(Progress(COMPILING))
        return in_short_parts(energy)

    @property
    def _layouts(self) -> LayoutBatch:
        return LayoutBatch.of(self._farm.turbines, self._xy_m)

    @property
    def _all_s(self) -> float:
        """What FLORIS takes for every condition, and for the wind file's own bins."""
        seconds = self._floris_s(len(self._conditions))
        return seconds if self._given is None else seconds + self._floris_s(len(self._given))

    def _floris_s(self, conditions: int, turbines: int | None = None) -> float:
        """Estimate FLORIS's seconds for all the layouts, or for so many turbines of each."""
        turbines = turbines or self._farm.count + len(self._farm.neighbors)
        return len(self._xy_m) * self._floris.engine.cost_s(turbines, conditions)

    def _affords(self, conditions: int) -> bool:
        return self._floris_s(conditions) <= self._effort.longest_sample_s

    def _sample_size(self, seconds: float, fewest: int) -> int:
        sizes = range(len(self._conditions) + 1)
        return max(bisect.bisect(sizes, seconds, key=self._floris_s) - 1, fewest)

    def _part_size(self, conditions: int) -> int:
        """Return how many turbines FLORIS can run, whose time grows at least as their number squared."""
        count, seconds = self._farm.count, self._effort.longest_sample_s / 2
        while count > _FEWEST and self._floris_s(conditions, count) > seconds:
            count = int(0.9 * count)
        return count

    def _solve_whole_rose(self) -> Floats:
        if self._compiled_mwh is None:
            tell = self._tell(_COMPUTING, self._compiled)
            self._compiled_mwh = self._compiled.by_turbine_mwh(self._xy_m, self._conditions, tell)
        return self._compiled_mwh

    def _run_all(self) -> Verification:
        """Have FLORIS run every condition."""
        phase = _CHECKING
        if self._all_s > self._effort.longest_sample_s:
            phase = f"Checking every condition with FLORIS, which takes {_describe_duration(self._all_s)}"
        tell = self._tell(phase)
        tell(0.0)
        if self._is_compiled and self._compiled_mwh is None:  # first, so that a stop finds it ready
            self._compiled_mwh = self._compiled.by_turbine_mwh(
                self._xy_m, self._conditions, lambda _: tell(0)
            )
        mwh = self._floris.by_turbine_mwh(self._xy_m, self._conditions, tell)
        fast_mwh = self._solve_whole_rose() if self._is_compiled else mwh
        error = float(np.abs(fast_mwh.sum(axis=1) / np.maximum(mwh.sum(axis=1), 1e-300) - 1).max())
        summary = (
            f"Energy is FLORIS's own, on every condition in which a turbine runs ({len(self._conditions):,})."
        )
        given_mwh = self._on_given_bins(self._floris, mwh, self._tell(f"{_CHECKING} on the file's own bins"))
        free_mwh = self._floris.no_wake_at_mwh(self._xy_m, self._conditions)
        engine = EngineCheck(self._fast.engine.name, "all", error, summary)
        return Verification(self._layouts, mwh, free_mwh, given_mwh, engine)

    def _check_engine(self) -> Verification:
        """Give the compiled engine's energy, with the bound that a sample sets on its error."""
        energy, effort, mwh = self._compiled, self._effort, self._solve_whole_rose()
        sampler, where = WindSampler(self._farm, floor=1.0), ""
        sample = sampler.draw(self._sample_size(effort.sample_s, _FEWEST))[1]
        if self._affords(_FEWEST):
            bounds = self._bound_engine(sample, mwh)
            if bounds.aep.max() > _GOOD_ERROR:
                if self._all_s <= effort.longest_sample_s:
                    return self._run_all()
                larger = sampler.draw(self._sample_size(_LARGER * effort.sample_s, _FEWEST))[1]
                if len(larger) >= 2 * len(sample):
                    sample, bounds = larger, self._bound_engine(larger, mwh)
        else:
            count = self._part_size(len(sample))
            bounds, where = self._bound_engine_in_middle(sample, mwh, count), _middle(count)
        error = float(bounds.aep.max())
        summary = (
            f"Energy is the compiled engine's. FLORIS ran {len(sample):,} of the {len(self._conditions):,} "
            f"conditions{where}, which bounds its error {'there ' if where else ''}at {100 * error:.4f}%."
        )
        tell = self._tell(f"{_COMPUTING} on the file's own bins", energy)
        given_mwh = self._on_given_bins(energy, mwh, tell)
        free_mwh = energy.no_wake_at_mwh(self._xy_m, self._conditions)
        engine = EngineCheck("compiled", "sample", error, summary)
        return Verification(self._layouts, mwh, free_mwh, given_mwh, engine, bounds=bounds)

    def _bound_engine(self, sample: Conditions, mwh: Floats) -> Bounds:
        tell = self._tell(_CHECKING)
        tell(0.0)
        floris_mwh = self._floris.by_condition_mwh(self._xy_m, sample, tell)
        return Bounds.of_engine(floris_mwh - self._fast.by_condition_mwh(self._xy_m, sample), mwh.sum(axis=1))

    def _bound_engine_in_middle(self, sample: Conditions, mwh: Floats, count: int) -> Bounds:
        def compare(k: int, which: Ints, part: Farm) -> tuple[Floats, float]:
            part_m, fast = self._xy_m[None, k, which], Energy.fastest(part, model=self._fast.model)
            floris_mwh = stoppable_floris(part, SERIAL, self._stop).by_condition_mwh(part_m, sample)
            return (floris_mwh - fast.by_condition_mwh(part_m, sample))[0], mwh[k, which].sum()

        return Bounds.of_engine(*self._in_middles(compare, count))

    def _in_middles(self, compare: Callable[[int, Ints, Farm], tuple[Any, Any]], count: int) -> list[Floats]:
        """Compare the engines on the middle of each layout, and return each result for all the layouts."""
        tell, results = self._tell(_CHECKING), []
        tell(0.0)
        middles = [(k, *middle_of(self._farm, xy_m, count)) for k, xy_m in enumerate(self._xy_m)]
        for result in self._fast.executor.map(lambda middle: compare(*middle), middles):
            results.append(result)
            tell(len(results) / len(middles))
        return [np.array(each) for each in zip(*results, strict=True)]

    def _correct_stand_in(self) -> Verification:
        """Give the stand-in's wake loss on the whole rose, corrected by FLORIS's on a sample.

        The stand-in is a control variate (Cochran 1977, the ratio estimator): its loss is scaled to FLORIS's
        in the sample, and what FLORIS's then differs by is added, for each turbine. All layouts share the
        sample and the scale, so that their errors partly cancel in a gain.
        """
        energy, xy_m, conditions = self._compiled, self._xy_m, self._conditions
        tell = self._tell(_COMPUTING, energy)
        rough_mwh, by_condition_mwh = wake_losses_mwh(energy, xy_m, conditions, tell)
        self._compiled_mwh = energy.no_wake_at_mwh(xy_m, conditions) - rough_mwh
        at_stake_mwh = np.abs(by_condition_mwh).sum(axis=0)
        chance = WindSampler(self._farm).importance
        if at_stake_mwh.any():
            chance = _BY_LOSS * at_stake_mwh / at_stake_mwh.sum() + (1 - _BY_LOSS) * chance
        size = self._sample_size(_LARGER * self._effort.sample_s, _FEWEST_TO_CORRECT)
        if size >= len(conditions):
            return self._run_all()
        sample, where = draw_by_speed(conditions, chance, size), ""
        free_mwh = self._lone(self._floris, energy).no_wake_at_mwh(xy_m, conditions)
        if self._affords(_FEWEST_TO_CORRECT):
            self._tell(_CHECKING)(0.0)
            true_mwh, near_mwh = self._losses_mwh(self._floris, energy, xy_m, sample, self._tell(_CHECKING))
            ratio = loss_ratio(true_mwh, near_mwh)
            residual_mwh = true_mwh - ratio * near_mwh  # (k, c, n)
            lost_mwh = ratio * rough_mwh + residual_mwh.sum(axis=1)
            bounds = Bounds.of_correction(residual_mwh.sum(axis=2), (free_mwh - lost_mwh).sum(axis=1))
        else:
            count = self._part_size(size)
            (lost_mwh, bounds), where = (
                self._correct_by_middle(sample, rough_mwh, free_mwh, count),
                _middle(count),
            )
        error = float(bounds.aep.max())
        summary = (
            f"Energy is that of {describe_stand_in(self._farm)}, corrected by FLORIS on {size:,} of the "
            f"{len(conditions):,} conditions{where}, which bounds its error at {100 * error:.4f}%"
            f"{' if the rest of the farm is like them' if where else ''}."
        )
        given_mwh = (free_mwh - lost_mwh).sum(axis=1)
        if self._given is not None:  # the stand-in's loss there, corrected in the same proportion
            shares = np.array(list(map(loss_ratio, lost_mwh, rough_mwh)))
            given_lost_mwh = wake_losses_mwh(energy, xy_m, self._given, tell)[0].sum(axis=1)
            given_free_mwh = self._lone(self._floris, energy).no_wake_at_mwh(xy_m, self._given).sum(axis=1)
            given_mwh = given_free_mwh - shares * given_lost_mwh
        engine = EngineCheck("floris", "sample", error, summary)
        return Verification(self._layouts, free_mwh - lost_mwh, free_mwh, given_mwh, engine, bounds=bounds)

    def _correct_by_middle(
        self, sample: Conditions, rough_mwh: Floats, free_mwh: Floats, count: int
    ) -> tuple[Floats, Bounds]:
        """Return the stand-in's losses (k, n), scaled as those of the farm's middle have to be."""

        def compare(k: int, which: Ints, part: Farm) -> tuple[Floats, Floats]:
            floris, near = stoppable_floris(part, SERIAL, self._stop), Energy.fastest(stand_in_for(part))
            true_mwh, near_mwh = self._losses_mwh(floris, near, self._xy_m[None, k, which], sample)
            return true_mwh[0].sum(axis=1), near_mwh[0].sum(axis=1)

        true_mwh, near_mwh = self._in_middles(compare, count)
        ratio = loss_ratio(true_mwh, near_mwh)
        aep_mwh = (free_mwh - ratio * rough_mwh).sum(axis=1)
        to_whole = rough_mwh.sum() / max(near_mwh.sum(), 1e-300)
        bounds = Bounds.of_engine((true_mwh - ratio * near_mwh) * to_whole, aep_mwh)
        moved = (
            (ratio - 1) * rough_mwh.sum(axis=1) / aep_mwh
        )  # the rest may need none of it, or twice as much
        widened = Bounds(bounds.aep + np.abs(moved), bounds.gain + np.abs(moved[:, None] - moved))
        return ratio * rough_mwh, widened

    def _losses_mwh(
        self,
        floris: Energy,
        stand_in: Energy,
        xy_m: Floats,
        sample: Conditions,
        progress: Callable[[float], None] | None = None,
    ) -> tuple[Floats, Floats]:
        """Return the wake losses (k, c, n) by FLORIS, and by the stand-in."""
        free_mwh = free_by_case_mwh(self._lone(floris, stand_in), xy_m, sample)
        near_mwh = free_by_case_mwh(stand_in, xy_m, sample) - stand_in.by_case_mwh(xy_m, sample)
        return free_mwh - floris.by_case_mwh(xy_m, sample, progress), near_mwh

    def _lone(self, floris: Energy, stand_in: Energy) -> Energy:
        """Return what gives the energy without wakes."""
        return stand_in if any(map(is_slow_turbine, self._farm.turbines)) else floris

    def _on_given_bins(self, by: Energy, mwh: Floats, tell: Callable[[float], None]) -> Floats:
        """Return the AEP (k,) on the wind file's own directions, by the engine that gave `mwh`."""
        if self._given is None:
            return mwh.sum(axis=1)
        return by.by_turbine_mwh(self._xy_m, self._given, tell).sum(axis=1)

    def _tell(
        self, phase: str, compiled: Energy | None = None, is_stoppable: bool = True
    ) -> Callable[[float], None]:
        """Return what hears how far a phase is, and raises StoppedError. Quick compiled work just runs."""
        if compiled and len(self._xy_m) * compiled.seconds(len(self._conditions)) < _LONG_S:
            return lambda fraction: None

        def tell(fraction: float) -> None:
            if is_stoppable:
                raise_if_set(self._stop)
            self._listener(Progress(phase, fraction))

        return tell


def _middle(count: int) -> str:
    return f" on the {count:,} turbines in the middle of the farm"
