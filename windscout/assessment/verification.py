"""The energy that is reported, with where it comes from and how far it can be trusted."""

from dataclasses import dataclass, replace

from windscout.assessment.solved_rose import SolvedRose
from windscout.farm.arrays import Floats
from windscout.farm.layout import LayoutBatch

GOOD_ERROR = 1e-4  # two layouts' errors then add to 0.02 points of gain at most
_GOOD_SHARE = 0.1  # of a gain, by which it may be off without a warning


@dataclass(frozen=True, eq=False)
class Bounds:
    """How far the figures of k layouts may be from FLORIS's on the whole rose, as shares of an AEP."""

    aep: Floats  # (k,)
    gain: Floats  # (k, k), of the difference between two

    def __add__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.aep + other.aep, self.gain + other.gain)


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
    by_turbine_mwh: Floats  # (k, n), after wakes and modes
    no_wake_mwh: Floats  # (k, n), in normal modes
    mode_loss_mwh: Floats  # (k, n)
    given_bins_mwh: Floats | None  # (k,), on the wind file's own directions; None where it was not computed
    engine: EngineCheck
    warnings: tuple[str, ...] = ()
    bounds: Bounds | None = None  # where FLORIS ran a sample
    solved: SolvedRose | None = None  # by the compiled engine, where it has the farm's own model
    squared_mw2h: Floats | None = None  # (k,), the yearly sum of the squared power, where cables have losses

    @property
    def ideal_mwh(self) -> float:
        return float(self.no_wake_mwh[0].sum())

    def aep_mwh(self) -> Floats:
        return self.by_turbine_mwh

    def lost_share(self) -> Floats:
        return 1 - self.by_turbine_mwh.sum(axis=1) / self.ideal_mwh

    def with_gain(self, after: int, before: int) -> "Verification":
        """Return the verification with what its sample says of one layout's gain over another."""
        aep_mwh = self.by_turbine_mwh.sum(axis=1)
        if self.bounds is None or after == before or not aep_mwh[before]:
            return self
        ratio = aep_mwh[after] / aep_mwh[before]
        error, verification = self.bounds.gain[after, before] * ratio, self
        if self.engine.name == "floris":
            summary = f"{self.engine.summary} The gain is within {100 * error:.3f} points of FLORIS's."
            verification = replace(self, engine=replace(self.engine, summary=summary))
        if error <= max(2 * GOOD_ERROR, _GOOD_SHARE * abs(ratio - 1)):
            return verification
        doubt = (
            f"FLORIS's sample leaves the gain of {100 * (ratio - 1):+z.2f}% in doubt by {100 * error:.2f} "
            f"points. Use --verify full before relying on it."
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
            mode_loss_mwh=self.mode_loss_mwh[one],
            given_bins_mwh=None if self.given_bins_mwh is None else self.given_bins_mwh[one],
            bounds=None,
            solved=self.solved and self.solved.only([k]),
            squared_mw2h=None if self.squared_mw2h is None else self.squared_mw2h[one],
        )
