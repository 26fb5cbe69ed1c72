"""Data profiles (Moré and Wild 2009): the share of runs solved within a budget of α (d + 1) steps."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats
from windscout.studies.benchmarks.problems import Problem
from windscout.studies.benchmarks.trial import Trace


def first_alpha(problem: Problem, trace: Trace, tolerance: float) -> float:
    """Return the α at which the run's answer first came within the tolerance; infinite if it never did."""
    return trace.cost_to_reach(tolerance) / problem.samples / (problem.d + 1)


def data_profile(first_alphas: Sequence[float] | Floats, alphas: Floats) -> Floats:
    return np.searchsorted(np.sort(first_alphas), alphas, side="right") / len(first_alphas)
