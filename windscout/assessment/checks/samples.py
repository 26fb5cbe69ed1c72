"""Samples of conditions and of turbines, and the bounds that follow from them."""

import numpy as np
from scipy.special import ndtr, stdtrit

from windscout.assessment.verification import Bounds
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.farm.layout import NO_TURBINES, Layout

_STANDARD_ERRORS = 3
_ROUNDING = 5e-5  # of an AEP: FLORIS's own, which strikes too few conditions for a sample to show it
_GOLDEN = (5**0.5 - 1) / 2


def bound_missed(missed_mwh: Floats, aep_mwh: Floats) -> Bounds:
    """Bound the errors of AEPs (k,), from what an engine missed in a sample's conditions (k, c)."""

    def bound(shares: Floats) -> Floats:
        return np.abs(shares.sum(axis=-1)) + _STANDARD_ERRORS * _standard_error(shares)

    shares = missed_mwh / aep_mwh[:, None]
    return Bounds(bound(shares), bound(shares[:, None] - shares))


def bound_sum(terms_mwh: Floats, aep_mwh: Floats) -> Bounds:
    """Bound the errors of AEPs (k,) which hold a sum over a sample's terms (k, c).

    Student's factor gives a small sample the confidence that three standard errors give a large one.
    """
    shares = terms_mwh / aep_mwh[:, None]
    factor = stdtrit(shares.shape[1] - 1, ndtr(_STANDARD_ERRORS))
    aep, gain = (factor * _standard_error(each) for each in (shares, shares[:, None] - shares))
    return Bounds(aep + _ROUNDING, gain + 2 * _ROUNDING)


def _standard_error(terms: Floats) -> Floats:
    """Return that of sums over the last axis. It is too large rather than too small for stratified draws."""
    return terms.std(axis=-1) * np.sqrt(terms.shape[-1])


def draw_by_speed(conditions: Conditions, chance: Floats, count: int) -> Conditions:
    """Draw one condition from each of `count` strata of equal chance, which run by speed, then direction.

    The weights make a sum over the sample an estimate of that over all the conditions.
    """
    order, strata = np.lexsort((conditions.direction_deg, conditions.speed_ms)), np.arange(count)
    marks = (strata + (0.5 + _GOLDEN * strata) % 1) / count  # uneven, so as not to beat with a grid's rows
    drawn = order[np.searchsorted(chance[order].cumsum(), marks).clip(max=len(order) - 1)]
    return conditions.take(drawn, conditions.weight[drawn] / (count * chance[drawn]))


def middle_of(farm: Farm, xy_m: Floats, count: int) -> tuple[Ints, Farm]:
    """Return the turbines in the middle of a layout (n, 2), and a farm of these alone."""
    which = np.argsort(np.linalg.norm(xy_m - np.median(xy_m, axis=0), axis=1))[:count]
    names, turbines = (tuple(each[i] for i in which) for each in (farm.names, farm.turbines))
    part = farm.starting_from(Layout(names, turbines, xy_m[which]))
    return which, part.with_placement(neighbors=NO_TURBINES)


def loss_ratio(floris_mwh: Floats, stand_in_mwh: Floats) -> float:
    """Return FLORIS's wake loss over a stand-in's, in one sample."""
    if stand_in_mwh.sum() <= 0:
        return 1.0
    return float(np.clip(floris_mwh.sum() / stand_in_mwh.sum(), 0, 4))
