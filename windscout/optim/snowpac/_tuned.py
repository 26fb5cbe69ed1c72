"""One iteration by our own rules, which ask before each change of the radius whether noise explains it."""

import math

import numpy as np

from windscout.optim.snowpac._region import ETA_0, OMEGA, SAME, THETA, Region

_ENRICH = 0.4  # radii: the deviation of a random point, per coordinate, in up to six dimensions
_REFIT = 25  # evaluations between fits of the kernels


class TunedRegion(Region):
    def open(self) -> bool:
        """Also measure each function in units of its first slope, or of its error if that is larger."""
        if not super().open():
            return False
        values, errors = self.points.smooth.transpose(1, 0, 2)
        slope = np.linalg.norm(values - values[0], axis=0) / (self.radius / 2)
        units = np.maximum(slope, errors.mean(axis=0))
        self.points.rescale(np.where(units > 0, units, 1.0))
        return True

    def iterate(self) -> None:
        points, options = self.points, self._options
        self._smooth()
        merit, models = self._merit(), self._models()
        step = self._best_step(models, merit)
        length, promised = float(self._shape.norm(step)), merit(models.c) - merit(models(step))
        is_noisy = points.smooth[self.centre, 1, 0] > 0  # then the region cannot shrink onto a short step
        if length < (SAME**2 if is_noisy else SAME) or not promised > 0:
            # Critical on these models. Without noise, only a smaller region can refute that.
            self._path /= 2
            self._retreat(1.0 if is_noisy else OMEGA)
            return
        trial = self._evaluate(step)
        if trial is None:
            if self._rng.random() < 0.5:
                self._shape.resize(self.radius * THETA * max(length, 0.5))
            self._enrich()
            return
        self._smooth(trial)
        if length >= SAME:
            self._admit(trial)
        (before, before_error), (after, after_error) = points.smooth[[self.centre, trial]]
        noise, excess = before_error + after_error, self._excess(trial)
        if excess.any():
            if not merit.restores:
                self._path[1:][excess > 0] *= 2
            self._retreat(THETA if (excess > noise[1:]).any() else 1.0)
            return
        self._flatten_path(length)
        gained = merit(before) - merit(after)
        # A shortfall that noise explains is no fault of the model's, and a smaller region would add to it.
        # Where even a full step promises less than the noise, only a larger one can show anything.
        merit_error = merit.slopes(before) @ noise
        is_fault, is_too_small = promised - gained > merit_error, length > 0.9 and promised < merit_error
        ratio, (shrink, grow) = gained / promised, options.factors
        if ratio <= ETA_0:
            faultless = grow if is_too_small else 1.0
            self._retreat(shrink if is_fault else faultless)
            return
        self._move_to(trial)
        if ratio < options.thresholds[0] and is_fault:
            self._scale(shrink)
        elif is_too_small or (options.thresholds[1] <= ratio and length > 0.5):
            self._scale(grow)

    def _is_fit_due(self) -> bool:
        return self.points.evaluations >= min(self._fitted_at + _REFIT, 1.5 * self._fitted_at)

    def _retreat(self, factor: float) -> None:
        """After a step that gained nothing, scale the radius, move bad nodes, and sample the noise."""
        before = self.radius, self.points.evaluations
        self._scale(factor)
        self._repair()
        is_idle = self.radius >= before[0] and self.points.evaluations == before[1]
        if is_idle or self.points.smooth[self.centre, 1].any():
            self._enrich()

    def _enrich(self) -> None:
        number = self._evaluate(self._rng.normal(0, min(_ENRICH, 1 / math.sqrt(self._d)), self._d))
        if number is not None and not self._is_full():
            self._admit(number)
