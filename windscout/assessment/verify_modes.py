"""The checked energy of layouts in their modes: that of the day's and the night's farm, weighted by hours."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from threading import Event

import numpy as np

from windscout.assessment.checks.job import Effort
from windscout.assessment.periods import Period, has_modes, periods_of
from windscout.assessment.verification import Bounds, EngineCheck, Verification
from windscout.assessment.verify import verify
from windscout.farm.arrays import Floats
from windscout.farm.layout import Layout, LayoutBatch
from windscout.progress import Listener
from windscout.wakes.energy import Energy

_THOROUGHNESS = ("all", "sample", "none")  # the values of `floris_checked`


@dataclass(frozen=True, eq=False)
class _Checked:
    """One period of one layout, among those that were verified with it."""

    period: Period
    verification: Verification
    k: int


def verify_in_modes(
    fast: Energy, layouts: Sequence[Layout], effort: Effort, listener: Listener, stop: Event
) -> Verification:
    """Compute the energy of layouts of the farm's turbines, and what their modes cost.

    That cost is against the same places in normal modes, beside neighbours that keep their own.
    """
    farm = fast.farm
    batch = LayoutBatch.in_modes(layouts, farm.limits.noise.period_shares)
    if not has_modes(farm, layouts):
        return replace(verify(fast, batch.xy_m, effort, listener, stop), layouts=batch)
    normal = [periods_of(farm, replace(layout, modes=())) for layout in layouts]
    curtailed = [periods_of(farm, layout) for layout in layouts]
    every = [period for periods in normal + curtailed for period in periods]
    checked = _verify_periods(fast, every, effort, listener, stop)
    as_normal, as_run = ([[checked[p] for p in periods] for periods in each] for each in (normal, curtailed))
    aep_mwh = np.array([_weigh(parts, farm.count) for parts in as_run])
    normal_mwh = np.array([_weigh(parts, farm.count) for parts in as_normal])
    weakest = max((part.verification for part in checked.values()), key=lambda each: _doubt(each.engine))
    summary = f"{weakest.engine.summary} Day and night were each computed so, in their modes."
    return Verification(
        layouts=batch,
        by_turbine_mwh=aep_mwh,
        no_wake_mwh=np.array([first.verification.no_wake_mwh[first.k] for first, *_ in as_normal]),
        mode_loss_mwh=normal_mwh - aep_mwh,
        given_bins_mwh=_weigh_totals(as_run, lambda each: each.given_bins_mwh),
        engine=replace(weakest.engine, name=fast.engine.name, summary=summary),
        warnings=weakest.warnings,
        bounds=_bound(as_run),
        squared_mw2h=_weigh_totals(as_run, lambda each: each.squared_mw2h),
    )


def _verify_periods(
    fast: Energy, periods: Sequence[Period], effort: Effort, listener: Listener, stop: Event
) -> dict[Period, _Checked]:
    """Verify the periods that have the same turbines together, and equal ones once."""
    groups: dict[Hashable, list[Period]] = {}
    for period in periods:
        neighbors = period.farm.neighbors
        key = (period.farm.turbines, neighbors.turbines, neighbors.names)
        groups.setdefault(key, []).append(period)
    places = [np.unique([p.xy_m for p in group], axis=0, return_inverse=True) for group in groups.values()]
    total, checked = sum(len(xy_m) for xy_m, _ in places), {}
    for group, (xy_m, index) in zip(groups.values(), places, strict=True):
        energy = Energy.fastest(group[0].farm, fast.executor)
        verification = verify(energy, xy_m, effort.for_share(len(xy_m) / total), listener, stop)
        for period, k in zip(group, index.ravel().tolist(), strict=True):
            checked[period] = _Checked(period, verification, k)
    return checked


def _weigh(parts: Sequence[_Checked], count: int) -> Floats:
    """Return each turbine's energy (n,) in a year of these periods."""
    mwh = np.zeros(count)
    for part in parts:
        mwh[part.period.which] += part.period.share * part.verification.by_turbine_mwh[part.k]
    return mwh


def _weigh_totals(
    layouts: Sequence[Sequence[_Checked]], totals_of: Callable[[Verification], Floats | None]
) -> Floats | None:
    """Return a figure (k,) of whole layouts for a year of their periods, unless a period lacks it."""
    weighed = np.zeros(len(layouts))
    for k, parts in enumerate(layouts):
        for part in parts:
            if (totals := totals_of(part.verification)) is None:
                return None
            weighed[k] += part.period.share * totals[part.k]
    return weighed


def _doubt(check: EngineCheck) -> tuple[int, float]:
    return _THOROUGHNESS.index(check.floris_checked), check.relative_error or 0.0


def _bound(layouts: Sequence[Sequence[_Checked]]) -> Bounds | None:
    """Bound each layout by its worst period. Errors cancel in a gain only where a sample was shared."""

    def bound_aep(part: _Checked) -> float:
        return float(part.verification.bounds.aep[part.k]) if part.verification.bounds else 0.0

    def bound_gain(one: _Checked, other: _Checked) -> float:
        if one.verification is other.verification and one.verification.bounds:
            return float(one.verification.bounds.gain[one.k, other.k])
        return bound_aep(one) + bound_aep(other)

    if not any(part.verification.bounds for parts in layouts for part in parts):
        return None
    aep = [max(map(bound_aep, parts), default=0.0) for parts in layouts]
    gain = [max((bound_gain(*pair) for pair in product(a, b)), default=0.0) for a in layouts for b in layouts]
    return Bounds(np.array(aep), np.reshape(gain, (len(layouts), len(layouts))))
