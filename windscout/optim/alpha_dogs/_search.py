"""One iteration of α-DOGS (the paper's Algorithm 2), in the unit box."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy.stats import qmc

from windscout.optim._checks import Floats
from windscout.optim.alpha_dogs._averages import Averages
from windscout.optim.alpha_dogs._options import Options
from windscout.optim.alpha_dogs._regression import regression
from windscout.optim.alpha_dogs._remoteness import Spheres, continuous_search

_CAUTION = 0.3  # σ, added to the fit
_ROUNDING = 1e-9  # of the values' spread: where the noise is less, the averages are surer than the fit
_MANY_VARIABLES = 5  # from here, triangulating anew would take most of the time


class Search:
    def __init__(self, averages: Averages, options: Options) -> None:
        self.averages, self._options = averages, options
        self.level, self._k, self._alpha = options.level, options.k, options.alpha
        self._spheres: tuple[int, Spheres] | None = None
        self._fit = np.zeros(0)  # at the points that the last iteration knew, if it smoothed any noise

    @property
    def first_samples(self) -> int:
        return max(self._options.first_samples, 1 if self.averages.knows_noise else 2)

    def first_points(self, start: Floats) -> Iterator[Floats]:
        """Yield the start, the corners, and Halton points rounded to the first grid."""
        d, cells = len(start), 2**self.level
        points = [start, *map(np.array, itertools.product((0.0, 1.0), repeat=d))]
        if d:
            inner = qmc.Halton(d, scramble=False).random(1 + self._options.spread_points * d)[1:]
            points.extend(np.round(inner * cells) / cells)
        for x in points:
            if self.averages.find(x) is None:
                yield x

    def answer(self) -> tuple[Floats, float, float]:
        """Return the point of least y + ασ, with its y and σ. With smoothing, the fit stands in for y."""
        y, sigma = self.averages.means()
        bound = y + self._alpha * sigma
        if self._options.smoothing and len(self._fit):
            bound = np.append(self._fit, y[len(self._fit) :] + 2 * sigma[len(self._fit) :]) + _CAUTION * sigma
        best = np.where(np.isnan(y), np.inf, bound).argmin()
        return self.averages.x[best], float(y[best]), float(sigma[best])

    def next_samples(self) -> tuple[Floats, int] | None:
        """Return where to sample and how often, or None once the finest grid has nothing more to give."""
        averages, options = self.averages, self._options
        y, sigma = averages.means()
        failed, lowest, spread = np.isnan(y), np.nanmin(y), np.nanmax(y) - np.nanmin(y)
        unit = spread or sigma.max() or 1.0
        y = np.where(failed, 1.0, (y - lowest) / unit)
        sigma = np.zeros_like(sigma) if options.equal_sampling else sigma / unit
        p = regression(averages.x, y, sigma, max(options.smoothing * len(y), 1))
        fit, counts = p(averages.x), averages.counts
        self._fit = fit * unit + lowest if sigma.max() > _ROUNDING else np.zeros(0)
        spheres = self._update_spheres()
        while True:
            s_d = np.minimum(fit, 2 * y - fit) - self._alpha * sigma
            j = s_d.argmin()
            z, s_c = continuous_search(p, spheres, self._k, averages.x[j])
            supplement = averages.x[j], max(options.more_samples, math.floor(options.growth * counts[j]))
            if sigma[j] and s_c > s_d[j] and counts[j] < options.gamma * 2**self.level * options.more_samples:
                return supplement
            z = np.round(z * 2**self.level) / 2**self.level
            if averages.find(z) is None:
                return z, self.first_samples
            if self.level == options.max_level:
                return supplement if sigma[j] else None
            self.level += 1
            if not options.equal_sampling:
                self._k, self._alpha = 2 * self._k, self._alpha + options.alpha_step

    def _update_spheres(self) -> Spheres:
        x = self.averages.x
        known, spheres = self._spheres or (0, None)
        if spheres is not None and known == len(x) - 1 and x.shape[1] >= _MANY_VARIABLES:
            spheres = spheres.with_last(x)
        elif spheres is None or known != len(x):
            spheres = Spheres.through(x)
        self._spheres = len(x), spheres
        return spheres
