"""A model that is compiled: FLORIS runs a sample, which bounds the compiled engine's error."""

from windscout.assessment.checks.job import (
    CHECKING,
    FEWEST,
    LARGER,
    CheckJob,
    describe_bound,
    describe_middle,
    describe_rose,
)
from windscout.assessment.checks.samples import bound_missed
from windscout.assessment.checks.whole import run_floris_on_all
from windscout.assessment.stopping import stoppable_floris
from windscout.assessment.verification import GOOD_ERROR, Bounds, Verification
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.wakes.energy import SERIAL, Energy
from windscout.wakes.sampling import WindSampler


def check_engine(job: CheckJob) -> Verification:
    """Give the compiled engine's energy, with the bound that a sample sets on its error."""
    rose, effort = job.solve_rose(), job.effort
    sampler, where = WindSampler(job.farm, floor=1.0), ""
    sample = sampler.draw(job.sample_size(effort.sample_s, FEWEST))[1]
    if job.affords(FEWEST):
        bounds = _bound(job, sample, rose.aep_mwh)
        if bounds.aep.max() > GOOD_ERROR:
            if job.all_s <= effort.longest_sample_s:
                return run_floris_on_all(job)
            larger = sampler.draw(job.sample_size(LARGER * effort.sample_s, FEWEST))[1]
            if len(larger) >= 2 * len(sample):
                sample, bounds = larger, _bound(job, larger, rose.aep_mwh)
    else:
        count = job.part_size(len(sample))
        bounds, where = _bound_in_middle(job, sample, rose.aep_mwh, count), describe_middle(count)
    if rose.bounds:
        bounds += rose.bounds
    error, there = float(bounds.aep.max()), "there " if where and not rose.bounds else ""
    summary = (
        f"Energy is the compiled engine's{describe_rose(rose)}. FLORIS ran {len(sample):,} of the "
        f"{len(job.conditions):,} conditions{where}, which bounds its error {there}at "
        f"{describe_bound(error)}."
    )
    given_mwh, free_mwh = job.solve_given_bins(rose.aep_mwh), rose.aep_mwh + rose.lost_mwh
    return job.conclude(rose.aep_mwh, free_mwh, given_mwh, "sample", error, summary, bounds)


def _bound(job: CheckJob, sample: Conditions, aep_mwh: Floats) -> Bounds:
    floris_mwh = job.floris.by_condition_mwh(job.xy_m, sample, job.begin(CHECKING))
    return bound_missed(floris_mwh - job.fast.by_condition_mwh(job.xy_m, sample), aep_mwh.sum(axis=1))


def _bound_in_middle(job: CheckJob, sample: Conditions, aep_mwh: Floats, count: int) -> Bounds:
    def compare(k: int, which: Ints, part: Farm) -> tuple[Floats, float]:
        part_m, fast = job.xy_m[None, k, which], Energy.fastest(part, model=job.fast.model)
        floris_mwh = stoppable_floris(part, SERIAL, job.stop).by_condition_mwh(part_m, sample)
        return (floris_mwh - fast.by_condition_mwh(part_m, sample))[0], aep_mwh[k, which].sum()

    return bound_missed(*job.in_middles(compare, count))
