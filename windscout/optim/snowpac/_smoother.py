"""Smooths each function of a run with the process that the options ask for, and keeps its fit."""

import numpy as np
from scipy.linalg import orth

from windscout.optim._checks import Floats
from windscout.optim.snowpac._blend import blend
from windscout.optim.snowpac._kernels import KERNELS, Kernel, KernelName
from windscout.optim.snowpac._options import Options
from windscout.optim.snowpac._points import Points
from windscout.optim.snowpac._regression import Observations, fit_kernel, regress
from windscout.optim.snowpac._smoothing import LENGTHS, Process, noise_deviation, trend_terms

_REACH = 3.0  # radii, within which points are smoothed together
_FEWEST_SMOOTHED = 120
_CHOOSE = 50  # evaluations between choices of the kernels


class Smoother:
    def __init__(self, points: Points, options: Options) -> None:
        self._points, self._options = points, options
        self._lengths: dict[int, float] = {}
        self._kernels: dict[int, Kernel] = {}
        self.choices: dict[int, list[str | None]] = {}  # by evaluations spent: each function's kernel

    def __call__(self, needed: list[int], offsets: Floats, distance: Floats, refit: bool) -> None:
        """Smooth the needed points, the centre first. Offsets and distances of all points are in radii."""
        points, options = self._points, self._options
        if options.smoothing == "none" or not points.raw[:, 1].any():
            return
        most = max(_FEWEST_SMOOTHED, 3 * len(needed) // 2)
        if options.approximation or options.rules == "published":
            most = len(distance)
        distance[needed] = 0
        near = np.argsort(distance, kind="stable")[: min(most, (distance <= _REACH).sum())]
        noisy = np.flatnonzero(points.raw[near, 1].any(axis=0)).tolist()
        if options.kernel is None and options.approximation is None:
            self._with_one_length(Process(offsets[near], options.trend), near, noisy, refit)
        else:
            needed = list(dict.fromkeys(needed))
            near = np.append(needed, np.setdiff1d(near, needed))
            self._with_kernels(orth(trend_terms(offsets[near], options.trend)), near, needed, noisy, refit)

    def _with_one_length(self, process: Process, near: np.ndarray, noisy: list[int], refit: bool) -> None:
        points = self._points
        for column in noisy:
            values, errors = points.raw[near, :, column].T
            lengths = LENGTHS if refit or column not in self._lengths else [self._lengths[column]]
            fit = process.smoothed(values, errors, lengths, self._options.smoothing)
            points.smooth[near, 0, column], points.smooth[near, 1, column], self._lengths[column] = fit

    def _with_kernels(
        self, trend: Floats, near: np.ndarray, needed: list[int], noisy: list[int], refit: bool
    ) -> None:
        points, options, count = self._points, self._options, len(needed)
        is_due = points.evaluations // _CHOOSE > max(self.choices, default=0) // _CHOOSE
        chooses = options.kernel == "auto" and is_due
        for column in noisy:
            values, errors = points.raw[near, :, column].T
            seen = Observations(points.u[near], values, noise_deviation(errors) ** 2, trend)
            last = self._kernels.get(column)
            if refit or chooses or last is None:
                names = KERNELS if chooses else [self._name(last)]
                fits = [fit_kernel(seen, name, options.approximation, last) for name in names]
                self._kernels[column] = min(fits, key=lambda fit: round(fit[0], 2))[1]  # ties go to the first
            posterior = regress(seen, self._kernels[column], options.approximation).posterior(count)
            smoothed = blend(values[:count], seen.noise[:count], posterior, options.smoothing)
            points.smooth[needed, 0, column], points.smooth[needed, 1, column] = smoothed
        if chooses:
            self.choices[points.evaluations] = [
                self._kernels[column].name if column in noisy else None for column in range(len(points.units))
            ]

    def _name(self, last: Kernel | None) -> KernelName:
        if last is not None:
            return last.name
        return KERNELS[0] if self._options.kernel in (None, "auto") else self._options.kernel
