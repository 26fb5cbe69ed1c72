"""The layouts under check, with their engines, and what each step would cost."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np

from windscout.assessment.checks.losses import SKIPS_FROM_S, wake_losses_mwh
from windscout.assessment.checks.samples import bound_sum, loss_ratio, middle_of
from windscout.assessment.checks.squared_power import sum_squared_power_mw2h
from windscout.assessment.solved_rose import SolvedRose
from windscout.assessment.stopping import in_short_parts, raise_if_set, stoppable_floris
from windscout.assessment.verification import Bounds, EngineCheck, Verification
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.farm.layout import LayoutBatch
from windscout.progress import COMPILING, Listener, Progress
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import stand_in_for

FEWEST = 12  # conditions in a sample, and turbines in a part of the farm
LARGER = 3  # times as long takes a sample that corrects, or that follows one which left doubt
COMPUTING, CHECKING = "Computing the energy", "Checking with FLORIS"
_FEWEST_OF_ROSE = 64  # conditions that the compiled engine runs, however large the farm
_LONG_S = 1.0
_SPREAD_S = 0.5  # to find in which conditions wakes act, where the check has not


@dataclass(frozen=True)
class Effort:
    """How many seconds of one core a check may take."""

    all_s: float = 8.0  # FLORIS runs every condition where that takes no longer
    sample_s: float = 3.0  # and else a sample that takes this long
    longest_sample_s: float = 15.0  # where even the smallest takes longer, it runs on a part of the farm
    whole_rose_s: float = 120.0  # where the compiled engine takes longer, it runs a sample of half of that
    stopped_s: float = 1.5  # for the energy, once the run is stopped
    share: float = 1.0  # of all the farms under check, that this effort is for
    asks_floris: bool = True  # if not, it runs only to correct a model that is not compiled
    skips_from_s: float = SKIPS_FROM_S  # for the whole rose, from which winds without wake losses are skipped

    def for_share(self, share: float) -> "Effort":
        """Return the effort for a share of the farms. All of them then take up to twice the usual time."""
        factor = min(2 * share, 1.0)
        seconds = (self.all_s, self.sample_s, self.longest_sample_s, self.whole_rose_s)
        all_s, sample_s, longest_sample_s, whole_rose_s = (factor * each for each in seconds)
        return replace(
            self,
            all_s=all_s,
            sample_s=sample_s,
            longest_sample_s=longest_sample_s,
            whole_rose_s=whole_rose_s,
            stopped_s=share * self.stopped_s,
            share=share,
        )


@dataclass(frozen=True, eq=False)
class CompiledRose:
    """What the compiled engine gives for k layouts, on every condition or on a large sample."""

    conditions: Conditions
    lost_mwh: Floats  # (k, n), to wakes
    lost_by_condition_mwh: Floats  # (k, c)
    aep_mwh: Floats  # (k, n)
    bounds: Bounds | None  # on the error of a sample


class CheckJob:
    """Some layouts (k, n, 2) of one farm. Whatever takes long raises StoppedError once `stop` is set."""

    def __init__(self, fast: Energy, xy_m: Floats, effort: Effort, listener: Listener, stop: Event) -> None:
        self.fast, self.floris = fast, stoppable_floris(fast.farm, fast.executor, stop)
        self.xy_m, self.effort, self.stop, self._listener = xy_m, effort, stop, listener
        self.farm, self.conditions = fast.farm, fast.farm.conditions
        self.is_compiled = fast.engine.name == "compiled"
        given = fast.farm.given_conditions
        # The wind file's own bins, where they are not those of the rose.
        self.given = None if np.array_equal(given.direction_deg, self.conditions.direction_deg) else given
        self.solved: CompiledRose | None = None  # once `solve_rose` has run

    @cached_property
    def compiled(self) -> Energy:
        """The farm's own energy where that is compiled, and else its stand-in's."""
        if self.is_compiled:
            return in_short_parts(self.fast)
        energy = Energy.fastest(stand_in_for(self.farm), self.fast.executor)
        if not energy.engine.is_ready:
            self._listener(Progress(COMPILING))
        return in_short_parts(energy)

    def compiled_s(self, conditions: int) -> float:
        """Estimate the compiled engine's seconds for all the layouts."""
        return len(self.xy_m) * self.compiled.seconds(conditions)

    def floris_s(self, conditions: int, turbines: int | None = None) -> float:
        """Estimate FLORIS's seconds for all the layouts, or for so many turbines of each."""
        turbines = turbines or self.farm.count + len(self.farm.neighbors)
        return len(self.xy_m) * self.floris.engine.cost_s(turbines, conditions)

    @property
    def all_s(self) -> float:
        """What FLORIS takes for every condition, and for the wind file's own bins."""
        seconds = self.floris_s(len(self.conditions))
        return seconds if self.given is None else seconds + self.floris_s(len(self.given))

    def affords(self, conditions: int, turbines: int | None = None) -> bool:
        """Return whether FLORIS may run a sample of this size."""
        return self.floris_s(conditions, turbines) <= self.effort.longest_sample_s

    def sample_size(self, seconds: float, fewest: int) -> int:
        """Return how many conditions FLORIS runs in so many seconds."""
        sizes = range(len(self.conditions) + 1)
        return max(bisect.bisect(sizes, seconds, key=self.floris_s) - 1, fewest)

    def part_size(self, conditions: int) -> int:
        """Return how many turbines FLORIS can run, whose time grows at least as their number squared."""
        count, seconds = self.farm.count, self.effort.longest_sample_s / 4
        while count > FEWEST and self.floris_s(conditions, count) > seconds:
            count = int(0.9 * count)
        return count

    def solve_rose(self, tell: Callable[[float], None] | None = None) -> CompiledRose:
        """Run the compiled engine on every condition, or where that takes minutes, on a large sample."""
        if self.solved is None:
            energy, rose = self.compiled, self.conditions
            if (whole_s := self.compiled_s(len(rose))) > self.effort.whole_rose_s:
                count = int(len(rose) * self.effort.whole_rose_s / 2 / whole_s)
                rose = WindSampler(self.farm).draw(max(count, _FEWEST_OF_ROSE))[1]
            tell = tell or self.tell_compiled(COMPUTING)
            lost_mwh, by_condition_mwh = wake_losses_mwh(
                energy, self.xy_m, rose, tell, self.effort.skips_from_s
            )
            aep_mwh = energy.no_wake_at_mwh(self.xy_m, self.conditions) - lost_mwh
            bounds = None if rose is self.conditions else bound_sum(by_condition_mwh, aep_mwh.sum(axis=1))
            self.solved = CompiledRose(rose, lost_mwh, by_condition_mwh, aep_mwh, bounds)
        return self.solved

    def solve_given_bins(self, aep_mwh: Floats, tell: Callable[[float], None] | None = None) -> Floats | None:
        """Return the compiled engine's AEP (k,) on the wind file's own bins, unless that takes minutes."""
        if self.given is None:
            return aep_mwh.sum(axis=1)
        if self.compiled_s(len(self.given)) > self.effort.whole_rose_s:
            return None
        tell = tell or self.tell_compiled(f"{COMPUTING} on the file's own bins")
        return self.compiled.by_turbine_mwh(self.xy_m, self.given, tell).sum(axis=1)

    def in_middles(self, compare: Callable[[int, Ints, Farm], tuple[Any, Any]], count: int) -> list[Floats]:
        """Compare the engines on the middle of each layout, and return each result for all the layouts."""
        tell, results = self.begin(CHECKING), []
        middles = [(k, *middle_of(self.farm, xy_m, count)) for k, xy_m in enumerate(self.xy_m)]
        for result in self.fast.executor.map(lambda middle: compare(*middle), middles):
            results.append(result)
            tell(len(results) / len(middles))
        return [np.array(each) for each in zip(*results, strict=True)]

    def begin(self, phase: str) -> Callable[[float], None]:
        """Announce a phase. Return what hears how far it is, and raises StoppedError."""

        def tell(fraction: float) -> None:
            raise_if_set(self.stop)
            self._listener(Progress(phase, fraction))

        tell(0.0)
        return tell

    def tell_compiled(self, phase: str) -> Callable[[float], None]:
        """Begin a phase of the compiled engine. A quick one just runs, unannounced and despite a stop."""
        return ignore if self.compiled_s(len(self.conditions)) < _LONG_S else self.begin(phase)

    def conclude(
        self,
        aep_mwh: Floats,
        free_mwh: Floats,
        given_mwh: Floats | None,
        checked: str,
        error: float | None,
        summary: str,
        bounds: Bounds | None = None,
    ) -> Verification:
        layouts = LayoutBatch.of(self.farm.turbines, self.xy_m)
        engine = EngineCheck(self.fast.engine.name, checked, error, summary)
        energies_mwh = aep_mwh, free_mwh, np.zeros_like(aep_mwh), given_mwh
        squared_mw2h = self._sum_squared_power((free_mwh - aep_mwh).sum(axis=1))
        return Verification(layouts, *energies_mwh, engine, (), bounds, self._tabulate(), squared_mw2h)

    def _sum_squared_power(self, lost_mwh: Floats) -> Floats | None:
        """Where cables have losses, spread the reported wake losses (k,) as the compiled engine does."""
        cabling = self.farm.site.cabling
        if not (cabling and cabling.has_losses):
            return None
        if self.solved:
            sample, spread_mwh = self.solved.conditions, self.solved.lost_by_condition_mwh
        else:
            affordable = max(int(_SPREAD_S / self.compiled_s(1)), FEWEST)
            sample = WindSampler(self.farm).thinned(affordable)[1]
            spread_mwh = wake_losses_mwh(self.compiled, self.xy_m, sample, ignore)[1]
        factors = np.array(list(map(loss_ratio, lost_mwh, spread_mwh)))
        return sum_squared_power_mw2h(self.compiled, self.xy_m, sample, factors[:, None] * spread_mwh)

    def _tabulate(self) -> SolvedRose | None:
        """Keep the power in each condition, where it is the farm's own model's and the site has one wind."""
        if not (self.is_compiled and self.solved) or self.solved.bounds or self.farm.wind.grid is not None:
            return None
        free_mwh = self.compiled.no_wake_mwh(self.conditions).sum(axis=1)
        return SolvedRose.of(self.conditions, free_mwh - self.solved.lost_by_condition_mwh)


def ignore(fraction: float) -> None:
    """Hear of progress, and do nothing."""


def describe_duration(seconds: float) -> str:
    if seconds < 100:
        return f"about {math.ceil(seconds)} s"
    return f"about {seconds / 60:.0f} min" if seconds < 6000 else f"about {seconds / 3600:,.0f} hours"


def describe_bound(share: float) -> str:
    """Return a bound in percent. It is rounded up, so that it still holds."""
    return f"{math.ceil(1e6 * share) / 1e4:.4f}%"


def describe_middle(count: int) -> str:
    return f" on the {count:,} turbines in the middle of the farm"


def describe_rose(rose: CompiledRose) -> str:
    """Return the words for a sample that the compiled engine ran. The whole rose needs none."""
    return "" if rose.bounds is None else f", on a sample of {len(rose.conditions):,} conditions"
