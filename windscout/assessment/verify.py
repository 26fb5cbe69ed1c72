"""Chooses the best check of the energy that an effort allows, and says where it leaves doubt."""

import math
from dataclasses import replace
from threading import Event

from windscout.assessment.checks.correction import FEWEST_TO_CORRECT, correct_stand_in
from windscout.assessment.checks.engine import check_engine
from windscout.assessment.checks.job import (
    COMPUTING,
    FEWEST,
    CheckJob,
    Effort,
    describe_bound,
    describe_duration,
)
from windscout.assessment.checks.whole import do_without_floris, do_without_time, run_floris_on_all
from windscout.assessment.stopping import StoppedError
from windscout.assessment.verification import GOOD_ERROR, Verification
from windscout.farm.arrays import Floats
from windscout.farm.farm import IEA37
from windscout.progress import Listener, Progress
from windscout.wakes.energy import Energy

# By the value of --verify.
EFFORTS = {"auto": Effort(), "full": Effort(all_s=math.inf, whole_rose_s=math.inf)}
UNCHECKED = Effort(whole_rose_s=math.inf, asks_floris=False)  # for the many layouts that are not the result


def verify(fast: Energy, xy_m: Floats, effort: Effort, listener: Listener, stop: Event) -> Verification:
    """Compute the energy of layouts (k, n, 2). Once `stop` is set, it ends within about a second."""
    listener(Progress(COMPUTING))
    job = CheckJob(fast, xy_m, effort, listener, stop)
    try:
        return _check(job)
    except StoppedError:
        return do_without_time(job)


def _check(job: CheckJob) -> Verification:
    if job.farm.wake.model.name == IEA37:
        return do_without_floris(job, "FLORIS has no IEA37 model")
    if job.is_compiled and not job.effort.asks_floris:
        return do_without_floris(job, "FLORIS checks only the chosen layout")
    fewest = FEWEST if job.is_compiled else FEWEST_TO_CORRECT
    how_long = describe_duration(job.all_s / job.effort.share)
    is_small_rose = len(job.conditions) <= fewest and job.all_s <= job.effort.longest_sample_s
    if job.all_s <= job.effort.all_s or is_small_rose:
        return run_floris_on_all(job)
    if job.affords(fewest) or job.affords(fewest, FEWEST):
        verification = check_engine(job) if job.is_compiled else correct_stand_in(job)
    else:
        verification = do_without_floris(job, "even FLORIS's smallest sample would take too long")
    check, error = verification.engine, verification.engine.relative_error
    if check.floris_checked == "all" or (error is not None and error <= GOOD_ERROR):
        return verification
    doubt = check.summary if error is None else f"The energy may be up to {describe_bound(error)} off."
    remedy = f"Use --verify full, which takes {how_long}, for FLORIS's own."
    return replace(verification, warnings=(f"{doubt} {remedy}",))
