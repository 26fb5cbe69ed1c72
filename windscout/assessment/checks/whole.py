"""One engine alone gives the energy: FLORIS on every condition, or the compiled one, unchecked."""

import math
from dataclasses import replace

import numpy as np

from windscout.assessment.checks.job import (
    CHECKING,
    FEWEST,
    CheckJob,
    describe_duration,
    describe_rose,
    ignore,
)
from windscout.assessment.verification import Verification
from windscout.farm.arrays import Floats
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import describe_stand_in


def run_floris_on_all(job: CheckJob) -> Verification:
    """Have FLORIS run every condition. Where that was asked for or takes long, say first how long."""
    xy_m, conditions, phase = job.xy_m, job.conditions, CHECKING
    if math.isinf(job.effort.all_s) or job.all_s > job.effort.longest_sample_s:
        phase = f"Checking every condition with FLORIS, which takes {describe_duration(job.all_s)}"
    tell = job.begin(phase)
    rose = job.solve_rose(lambda _: tell(0.0)) if job.is_compiled else None  # first, for a stop to find
    mwh = job.floris.by_turbine_mwh(xy_m, conditions, tell)
    fast_mwh = rose.aep_mwh if rose else mwh
    error = float(np.abs(fast_mwh.sum(axis=1) / np.maximum(mwh.sum(axis=1), 1e-300) - 1).max())
    summary = f"Energy is FLORIS's own, on every condition in which a turbine runs ({len(conditions):,})."
    given_mwh = mwh
    if job.given is not None:
        given_mwh = job.floris.by_turbine_mwh(
            xy_m, job.given, job.begin(f"{CHECKING} on the file's own bins")
        )
    free_mwh = job.floris.no_wake_at_mwh(xy_m, conditions)
    return job.conclude(mwh, free_mwh, given_mwh.sum(axis=1), "all", error, summary)


def do_without_floris(job: CheckJob, why: str) -> Verification:
    """Give the compiled engine's energy."""
    rose = job.solve_rose()
    summary = f"Energy is {_name_source(job)}{describe_rose(rose)}: {why}."
    return _conclude(job, rose.aep_mwh, job.solve_given_bins(rose.aep_mwh), summary, rose.bounds is not None)


def do_without_time(job: CheckJob) -> Verification:
    """Give the energy of a stopped run in about a second: what is known, or an estimate on fewer speeds."""
    energy, xy_m, conditions = job.compiled, job.xy_m, job.conditions
    affordable = int(job.effort.stopped_s / job.compiled_s(1))
    why = "the run was stopped before FLORIS checked it"
    if job.solved or affordable >= len(conditions):
        rose = job.solve_rose(ignore)
        mwh, is_rough = rose.aep_mwh, rose.bounds is not None
        summary = f"Energy is {_name_source(job)}{describe_rose(rose)}: {why}."
    else:
        sample, is_rough = WindSampler(job.farm).thinned(max(affordable, FEWEST))[1], True
        lost_mwh = energy.no_wake_at_mwh(xy_m, sample) - energy.by_turbine_mwh(xy_m, sample)
        mwh = energy.no_wake_at_mwh(xy_m, conditions) - lost_mwh
        summary = (
            f"Energy is {_name_source(job)}: {why}. It is a rough estimate, from {len(sample):,} of the "
            f"{len(conditions):,} conditions."
        )
    has_time = job.given is None or len(job.given) <= affordable / 2
    return _conclude(job, mwh, job.solve_given_bins(mwh, ignore) if has_time else None, summary, is_rough)


def _name_source(job: CheckJob) -> str:
    return "the compiled engine's" if job.is_compiled else f"that of {describe_stand_in(job.farm)}"


def _conclude(
    job: CheckJob, mwh: Floats, given_mwh: Floats | None, summary: str, is_rough: bool
) -> Verification:
    free_mwh = job.compiled.no_wake_at_mwh(job.xy_m, job.conditions)
    verification = job.conclude(mwh, free_mwh, given_mwh, "none", None, summary)
    return replace(verification, warnings=(summary,)) if is_rough or not job.is_compiled else verification
