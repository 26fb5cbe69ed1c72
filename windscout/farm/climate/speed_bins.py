"""Speed bins that fit the turbines' power curves.

A bin that lies across cut-in or cut-out counts wholly as running or as standing, which moves the energy by a
percent or more. So bins end where a curve steps, and each stands at the speed that gives its mean power.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Wind
from windscout.farm.turbine import ROTOR_GRID, Turbine

_BIN_MS = 1.0
# A light wake costs power only just above rated speed, and hardly any wake does far above it.
_NEAR_RATED_MS, _NARROW_MS = 2.0, 0.5
_FAR_ABOVE_RATED, _WIDE_MS = 1.5, 1.5
_FINE_MS = 0.26  # classes up to this width are regrouped; wider ones are the user's bins, and stay
_STEP_SLOPE = 1.0  # of rated power per m/s; no curve rises half as steeply by itself
_NEAREST_MS = 0.1  # two types' edges closer than this are one
_SLIVER = 0.02  # of a class: a step so near its edge does not divide it
_MOST_TYPES = 4  # that get edges of their own, each of which adds a few bins


@dataclass(frozen=True, eq=False)
class _Curve:
    """A turbine's power against the speed of the rose. A steep ramp has become a step at its middle."""

    speed_ms: Floats
    power_w: Floats
    steps_ms: list[float]
    count: int  # of such turbines

    @classmethod
    def of(cls, turbine: Turbine, count: int, wind: Wind) -> "_Curve":
        heights_m = turbine.hub_height_m + ROTOR_GRID * turbine.rotor_diameter_m
        cubed = (
            ((heights_m / wind.height_m) ** (3 * wind.shear)).mean() * wind.air_density / turbine.air_density
        )
        speed_ms, power_w = np.pad(turbine.speed_ms, 1, "edge") / np.cbrt(cubed), np.pad(turbine.power_w, 1)
        is_steep = np.abs(np.diff(power_w)) > _STEP_SLOPE * turbine.rated_power_w * np.diff(speed_ms)
        steps_ms = []
        for (ramp,) in ndimage.find_objects(ndimage.label(is_steep)[0]):
            steps_ms.append(float(speed_ms[ramp.start] + speed_ms[ramp.stop]) / 2)
            speed_ms[ramp.start : ramp.stop + 1] = steps_ms[-1]
        return cls(speed_ms, power_w, steps_ms, count)

    @property
    def rated_ms(self) -> float:
        return float(self.speed_ms[(self.power_w >= 0.995 * self.power_w.max()).argmax()])

    @property
    def corners_ms(self) -> list[float]:
        """The speeds at which the power steps, begins, ends and reaches rated."""
        running = np.flatnonzero(self.power_w)
        ends = [running[0] - 1, running[-1] + 1] if len(running) else []
        return [*self.steps_ms, *self.speed_ms[ends].tolist(), self.rated_ms]


def fit_speed_bins(wind: Wind, turbines: Sequence[Turbine]) -> Wind:
    """Return the wind on bins that suit these turbines. A rose of listed speeds stays as it is."""
    rose = wind.rose.fitted_from or wind.rose
    if rose.class_ms is None:
        return wind
    curves = [_Curve.of(turbine, count, wind) for turbine, count in Counter(turbines).most_common()]
    if np.ptp(rose.class_ms, axis=1).max() > _FINE_MS:
        steps_ms = _distinct([step for curve in curves[:_MOST_TYPES] for step in curve.steps_ms])
        return replace(wind, rose=_divide(rose, rose.class_ms, steps_ms))
    corners_ms = _distinct([corner for curve in curves[:_MOST_TYPES] for corner in curve.corners_ms])
    top_ms = rose.class_ms.max() + _NEAREST_MS
    corners_ms = [0.0, *(corner for corner in corners_ms if 0 < corner < top_ms), top_ms]
    edges_ms = _edges_ms(corners_ms, [curve.rated_ms for curve in curves[:_MOST_TYPES]])
    fitted = _regroup(rose, rose.class_ms, edges_ms, curves)
    if wind.grid is not None:
        return replace(wind, rose=fitted, grid=replace(wind.grid, edges_ms=np.append(edges_ms[:-1], np.inf)))
    occurs = fitted.frequency.any(axis=0)
    frequency, turbulence = fitted.frequency[:, occurs], fitted.turbulence[:, occurs]
    fitted = replace(fitted, speed_ms=fitted.speed_ms[occurs], frequency=frequency, turbulence=turbulence)
    return replace(wind, rose=fitted)


def _distinct(speeds_ms: list[float]) -> list[float]:
    """Return the speeds in order, without those that lie very near an earlier one."""
    kept: list[float] = []
    for speed_ms in speeds_ms:
        if all(abs(speed_ms - other_ms) > _NEAREST_MS for other_ms in kept):
            kept.append(speed_ms)
    return sorted(kept)


def _edges_ms(corners_ms: list[float], rated_ms: Sequence[float] = ()) -> Floats:
    """Return the corners, with steps of about one bin between them. Rated speeds make the steps uneven."""
    edges_ms = [corners_ms[0]]
    for low, high in pairwise(corners_ms):
        speed_ms, width_ms = np.linspace(low, high, 401), np.full(400, _BIN_MS)
        width_ms[speed_ms[1:] > _FAR_ABOVE_RATED * max(rated_ms, default=np.inf)] = _WIDE_MS
        for rated in rated_ms:
            width_ms[(speed_ms[1:] > rated) & (speed_ms[1:] < rated + _NEAR_RATED_MS)] = _NARROW_MS
        bins = np.append(0, np.cumsum(np.diff(speed_ms) / width_ms))
        edges_ms += np.interp(
            np.linspace(0, bins[-1], 1 + max(1, round(bins[-1])))[1:], bins, speed_ms
        ).tolist()
    return np.round(edges_ms, 12)


def _divide(rose: Rose, class_ms: Floats, steps_ms: list[float]) -> Rose:
    """Divide the classes that are wide or hold a step. Within a class, the wind is spread evenly."""
    bins = []  # the speed of each, the class that it is part of, and its share of that
    for number, (low, high) in enumerate(class_ms.tolist()):
        margin_ms = _SLIVER * (high - low)
        edges_ms = _edges_ms([low, *(s for s in steps_ms if low + margin_ms < s < high - margin_ms), high])
        if len(edges_ms) == 2:
            bins.append((rose.speed_ms[number], number, 1.0))
        else:
            bins += [((a + b) / 2, number, (b - a) / (high - low)) for a, b in pairwise(edges_ms)]
    speed_ms, which = np.unique([speed for speed, _, _ in bins], return_inverse=True)
    share = np.zeros((len(class_ms), len(speed_ms)))
    share[[number for _, number, _ in bins], which] = [part for _, _, part in bins]
    return _on_bins(rose, speed_ms, share)


def _regroup(rose: Rose, class_ms: Floats, edges_ms: Floats, curves: list[_Curve]) -> Rose:
    """Gather fine classes into bins, each at the speed that gives the turbines' mean power in it."""

    def power_w(speed_ms: Floats) -> Floats:
        each_w = [curve.count * np.interp(speed_ms, curve.speed_ms, curve.power_w) for curve in curves]
        return np.sum(each_w, axis=0)

    low, high = class_ms[:, :1], np.maximum(class_ms[:, 1:], class_ms[:, :1] + 1e-9)
    piece_low, piece_high = np.maximum(low, edges_ms[:-1]), np.minimum(high, edges_ms[1:])  # (classes, bins)
    share = (piece_high - piece_low).clip(0) / (high - low)
    piece_ms = np.where(share == 1, rose.speed_ms[:, None], (piece_low + piece_high) / 2)
    weight = rose.frequency.sum(axis=0)[:, None] * share
    total = np.maximum(weight.sum(axis=0), 1e-300)
    mean_ms = np.where(weight.any(axis=0), (weight * piece_ms).sum(axis=0) / total, edges_ms[:-1])
    mean_w = (weight * power_w(piece_ms)).sum(axis=0) / total
    room_ms = np.minimum(mean_ms - edges_ms[:-1], edges_ms[1:] - mean_ms)
    shifts_ms = np.linspace(-0.5, 0.5, 2001)[:, None] * room_ms
    rated_w = sum(curve.count * curve.power_w.max() for curve in curves)
    # Where the curve is flat any speed gives the mean power, so a shift costs a little too.
    misfit = np.abs(power_w(mean_ms + shifts_ms) - mean_w) + 1e-3 * rated_w * np.abs(shifts_ms)
    return _on_bins(rose, mean_ms + shifts_ms[misfit.argmin(axis=0), np.arange(len(mean_ms))], share)


def _on_bins(rose: Rose, speed_ms: Floats, share: Floats) -> Rose:
    """Return the rose on other speeds, given the share (classes, bins) of each class that a bin takes."""
    weight = rose.frequency + 1e-15  # a cell without wind has no say beside one with
    turbulence = (weight * rose.turbulence) @ share / np.maximum(weight @ share, 1e-300)
    values = {"speed_ms": speed_ms, "frequency": rose.frequency @ share, "turbulence": turbulence.round(12)}
    return replace(rose, **values, class_ms=None, fitted_from=rose)
