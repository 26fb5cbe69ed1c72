"""A model that is not compiled: FLORIS runs a sample, which corrects the nearest compiled model.

The stand-in is a control variate, in a ratio estimator: its wake loss is scaled to FLORIS's in the sample,
and what FLORIS's then differs by is added, for each turbine. All layouts share the sample and the scale, so
that their errors partly cancel in a gain.
"""

from collections.abc import Callable

import numpy as np

from windscout.assessment.checks.job import (
    CHECKING,
    LARGER,
    CheckJob,
    CompiledRose,
    describe_bound,
    describe_middle,
    describe_rose,
)
from windscout.assessment.checks.losses import free_by_case_mwh
from windscout.assessment.checks.samples import bound_missed, bound_sum, draw_by_speed, loss_ratio
from windscout.assessment.checks.whole import run_floris_on_all
from windscout.assessment.stopping import stoppable_floris
from windscout.assessment.verification import Bounds, Verification
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.wakes.energy import SERIAL, Energy
from windscout.wakes.floris_cost import is_slow_turbine
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import describe_stand_in, stand_in_for

FEWEST_TO_CORRECT = 32  # conditions
_BY_LOSS = 0.6  # of the draws follow the stand-in's loss; the rest find what it misses


def correct_stand_in(job: CheckJob) -> Verification:
    """Give the stand-in's wake loss on the whole rose, corrected by FLORIS's on a sample."""
    size = job.sample_size(LARGER * job.effort.sample_s, FEWEST_TO_CORRECT)
    if size >= len(job.conditions) and job.affords(size):
        return run_floris_on_all(job)
    rose, lone, where = job.solve_rose(), _lone(job.floris, job.compiled), ""
    sample, free_mwh = _draw(job, rose, size), lone.no_wake_at_mwh(job.xy_m, job.conditions)
    if job.affords(FEWEST_TO_CORRECT):
        true_mwh, near_mwh = _losses_mwh(job.floris, job.compiled, job.xy_m, sample, job.begin(CHECKING))
        ratio = loss_ratio(true_mwh, near_mwh)
        residual_mwh = true_mwh - ratio * near_mwh  # (k, c, n)
        lost_mwh = ratio * rose.lost_mwh + residual_mwh.sum(axis=1)
        bounds = bound_sum(residual_mwh.sum(axis=2), (free_mwh - lost_mwh).sum(axis=1))
    else:
        count = job.part_size(size)
        ratio, bounds = _correct_by_middle(job, sample, rose.lost_mwh, free_mwh, count)
        lost_mwh, where = ratio * rose.lost_mwh, describe_middle(count)
    if rose.bounds:
        bounds += Bounds(ratio * rose.bounds.aep, ratio * rose.bounds.gain)
    error, aep_mwh = float(bounds.aep.max()), free_mwh - lost_mwh
    summary = (
        f"Energy is that of {describe_stand_in(job.farm)}{describe_rose(rose)}, corrected by FLORIS on "
        f"{size:,} of the {len(job.conditions):,} conditions{where}, which bounds its error at "
        f"{describe_bound(error)}{' if the rest of the farm is like them' if where else ''}."
    )
    given_mwh = job.solve_given_bins(aep_mwh)
    if job.given is not None and given_mwh is not None:  # the loss on these is corrected in proportion
        given_lost_mwh = job.compiled.no_wake_at_mwh(job.xy_m, job.given).sum(axis=1) - given_mwh
        shares = np.array(list(map(loss_ratio, lost_mwh, rose.lost_mwh)))
        given_mwh = lone.no_wake_at_mwh(job.xy_m, job.given).sum(axis=1) - shares * given_lost_mwh
    return job.conclude(aep_mwh, free_mwh, given_mwh, "sample", error, summary, bounds)


def _draw(job: CheckJob, rose: CompiledRose, size: int) -> Conditions:
    """Draw from the conditions that the stand-in ran, mostly where it loses energy."""
    at_stake_mwh = np.abs(rose.lost_by_condition_mwh).sum(axis=0)
    chance = WindSampler(job.farm).importance
    if rose.bounds:  # these were drawn by that importance already
        chance = np.full(len(rose.conditions), 1 / len(rose.conditions))
    if at_stake_mwh.any():
        chance = _BY_LOSS * at_stake_mwh / at_stake_mwh.sum() + (1 - _BY_LOSS) * chance
    return draw_by_speed(rose.conditions, chance, size)


def _correct_by_middle(
    job: CheckJob, sample: Conditions, rough_mwh: Floats, free_mwh: Floats, count: int
) -> tuple[float, Bounds]:
    """Return the factor on the stand-in's losses (k, n) that those of the farm's middle need."""

    def compare(k: int, which: Ints, part: Farm) -> tuple[Floats, Floats]:
        floris, near = stoppable_floris(part, SERIAL, job.stop), Energy.fastest(stand_in_for(part))
        true_mwh, near_mwh = _losses_mwh(floris, near, job.xy_m[None, k, which], sample)
        return true_mwh[0].sum(axis=1), near_mwh[0].sum(axis=1)

    true_mwh, near_mwh = job.in_middles(compare, count)
    ratio = loss_ratio(true_mwh, near_mwh)
    aep_mwh = (free_mwh - ratio * rough_mwh).sum(axis=1)
    to_whole = rough_mwh.sum() / max(near_mwh.sum(), 1e-300)
    bounds = bound_missed((true_mwh - ratio * near_mwh) * to_whole, aep_mwh)
    # The rest of the farm may need none of the correction, or twice as much.
    moved = (ratio - 1) * rough_mwh.sum(axis=1) / aep_mwh
    return ratio, bounds + Bounds(np.abs(moved), np.abs(moved[:, None] - moved))


def _losses_mwh(
    floris: Energy,
    stand_in: Energy,
    xy_m: Floats,
    sample: Conditions,
    progress: Callable[[float], None] | None = None,
) -> tuple[Floats, Floats]:
    """Return the wake losses (k, c, n) by FLORIS, and by the stand-in."""
    free_mwh = free_by_case_mwh(_lone(floris, stand_in), xy_m, sample)
    near_mwh = free_by_case_mwh(stand_in, xy_m, sample) - stand_in.by_case_mwh(xy_m, sample)
    return free_mwh - floris.by_case_mwh(xy_m, sample, progress), near_mwh


def _lone(floris: Energy, stand_in: Energy) -> Energy:
    """Return what gives the energy without wakes."""
    return stand_in if any(map(is_slow_turbine, floris.farm.turbines)) else floris
