"""One iteration by the published rules (Algorithms 1 and 4 to 7), in the functions' own units."""

from dataclasses import replace

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.snowpac._models import Models
from windscout.optim.snowpac._region import ETA_0, OMEGA, SAME, THETA, Region
from windscout.optim.snowpac._steps import Merit

_EPSILON_C, _MU = 1e-3, 1.0  # of the criticality step
_ENRICH = 0.2  # radii: the deviation of a random point, per coordinate
_REFIT = 50  # evaluations between fits of the kernels


class PublishedRegion(Region):
    _rejections = 0  # in a row, since the last fit

    def iterate(self) -> None:
        points, options = self.points, self._options
        merit, models, step = self._propose()
        if self._criticality(merit, models, step, _EPSILON_C) <= _EPSILON_C:
            while self.radius > _MU * self._criticality(merit, models, step, self.radius / _MU):
                radius = self.radius
                self._retreat(OMEGA)
                merit, models, step = self._propose()
                if not self._min_radius <= self.radius <= OMEGA * radius:
                    break  # the noise floor holds the radius, or the run is at its end
        promised, (shrink, grow) = merit(models.c) - merit(models(step)), options.factors
        trial = self._evaluate(step) if promised > 0 else None
        if trial is None:
            self._reject(THETA)
            return
        self._smooth(trial)
        if self._nearest_node(trial)[1] >= SAME:
            self._admit(trial)
        if (excess := self._excess(trial)).any():
            if not merit.restores:
                self._path[1:][excess > 0] *= 2
            self._reject(THETA)
            return
        self._flatten_path(float(self._shape.norm(step)))
        before, after = points.smooth[[self.centre, trial], 0]
        ratio = (merit(before) - merit(after)) / promised
        if ratio < ETA_0:
            self._reject(shrink)
            return
        self._move_to(trial)
        self._rejections = 0
        if ratio < options.thresholds[0]:
            self._scale(shrink)
        else:
            self._scale(grow if options.thresholds[1] <= ratio < 2 else 1.0)

    def _propose(self) -> tuple[Merit, Models, Floats]:
        self._smooth()
        merit, models = self._merit(), self._models()
        return merit, models, self._best_step(models, merit)

    def _criticality(self, merit: Merit, models: Models, step: Floats, enough: float) -> float:
        """Return α (8.7), or the lower bound that the step gives if that is already above `enough`."""
        slope = merit.slopes(models.c) @ models.g
        if (bound := float(-slope @ step) / self.radius) > enough:
            return bound
        linear = Models(
            models.c, np.vstack([slope, models.g[1:]]), np.vstack([0 * models.h[:1], models.h[1:]])
        )
        plain = replace(merit, broken=np.zeros_like(merit.broken), weight=0.0)
        steepest = self._shape.best_step(linear, plain, self._path * self.radius**2, self._box())
        return abs(float(slope @ steepest)) / self.radius

    def _is_fit_due(self) -> bool:
        if self._rejections >= 2 * self._d:
            self._rejections = 0
            return True
        return self.points.evaluations >= min(self._fitted_at + _REFIT, 2 * self._fitted_at)

    def _reject(self, factor: float) -> None:
        self._rejections += 1
        self._retreat(factor)

    def _retreat(self, factor: float) -> None:
        self._scale(factor)
        self._repair()
        if self.points.smooth[self.centre, 1].any():
            self._evaluate(self._rng.normal(0, _ENRICH, self._d))
