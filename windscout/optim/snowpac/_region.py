"""The trust region: its centre, radius and nodes, and one iteration on them (Algorithms 1 and 4 to 7)."""

import math

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.snowpac._models import Interpolation
from windscout.optim.snowpac._options import Options
from windscout.optim.snowpac._points import Points
from windscout.optim.snowpac._steps import Merit, best_step

_THETA, _OMEGA = 0.5, 0.4  # on the radius: after an infeasible trial, and at a critical point
_ENRICH = 0.4  # radii: the deviation of a random point, per coordinate, in up to six dimensions
_SAME = 0.01  # radii, within which a point is no new node
_REFIT = 25  # evaluations between fits of the kernels' lengths
_TRIES = 8  # for each of the first nodes


class Region:
    def __init__(self, points: Points, options: Options, rng: np.random.Generator) -> None:
        self.points, self._options, self._rng = points, options, rng
        self._d = points.u.shape[1]
        self._max_radius = options.max_radius or (1.0 if np.isfinite(points.box).all() else 1e3)
        self.radius, self.centre = min(options.radius, self._max_radius), 0
        self._nodes = [0]
        self._path = np.zeros(0)
        self._weight, self._last_length, self._fitted_at = 2.0, 1.0, 0

    def open(self) -> bool:
        """Evaluate the start and a point along each axis. Return False if too many of them fail."""
        points = self.points
        around = (self._rng.normal(0, self.radius * tried / _TRIES, self._d) for tried in range(3 * _TRIES))
        if not any(points.add(u) is not None for u in around):
            return False
        for axis, (low, high) in zip(np.eye(self._d), (points.box - points.u[0]).T, strict=True):
            way = self.radius / 2 * (1 if high >= min(self.radius / 2, -low) else -1)
            lengths = [length for n in range(_TRIES) if (length := np.clip(way * (-0.5) ** n, low, high))]
            if not any(points.add(points.u[0] + length * axis) is not None for length in lengths):
                return False
        self._nodes = list(range(len(points.u)))
        values, errors = points.smooth.transpose(1, 0, 2)
        slope = np.linalg.norm(values - values[0], axis=0) / (self.radius / 2)
        units = np.maximum(slope, errors.mean(axis=0))
        points.rescale(np.where(units > 0, units, 1.0))
        self._path = np.full(len(units), self._options.path)
        return True

    def iterate(self) -> None:
        points, options = self.points, self._options
        self._smooth()
        merit, values = self._merit(), points.smooth[self._nodes, 0]
        models = self._interpolation().models(values - points.smooth[self.centre, 0])
        models.c[:] = points.smooth[self.centre, 0]
        step = best_step(models, merit, self._path * self.radius**2, self._box())
        length, promised = float(np.linalg.norm(step)), merit(models.c) - merit(models(step))
        if length < 0.9 and models(step)[points.equalities].max(initial=0) > 1e-9:
            self._weight = min(2 * self._weight, 1e6)
        is_noisy = points.smooth[self.centre, 1, 0] > 0  # then the region cannot shrink onto a short step
        if length < (_SAME**2 if is_noisy else _SAME) or not promised > 0:
            # Critical on these models. Without noise, only a smaller region can refute that.
            self._path /= 2
            self._retreat(1.0 if is_noisy else _OMEGA)
            return
        trial = points.add(points.u[self.centre] + self.radius * step)
        if trial is None:
            if self._rng.random() < 0.5:
                self.radius *= _THETA * max(length, 0.5)
            self._enrich()
            return
        self._smooth(trial)
        if length >= _SAME:
            self._admit(trial)
        (before, before_error), (after, after_error) = points.smooth[[self.centre, trial]]
        noise = before_error + after_error
        excess = np.where(points.equalities, 0, after - np.maximum(before, 0))[1:]
        if (excess > 0).any():
            if not merit.restores:
                self._path[1:][excess > 0] *= 2
            self._retreat(_THETA if (excess > noise[1:]).any() else 1.0)
            return
        self._path[:] = options.path * ((length + self._last_length) / 2) ** 2
        self._last_length = length
        gained = merit(before) - merit(after)
        # A shortfall that noise explains is no fault of the model's, and a smaller region would add to it.
        # Where even a full step promises less than the noise, only a larger one can show anything.
        merit_error = merit.slopes(before) @ noise
        is_fault, is_too_small = promised - gained > merit_error, length > 0.9 and promised < merit_error
        ratio, (shrink, grow) = gained / promised, options.factors
        if ratio <= 1e-6:
            faultless = grow if is_too_small else 1.0
            self._retreat(shrink if is_fault else faultless)
            return
        if length < _SAME:
            self._nodes[self._nodes.index(self.centre)] = trial
        self.centre = trial
        if ratio < options.thresholds[0] and is_fault:
            self._scale(shrink)
        elif is_too_small or (options.thresholds[1] <= ratio and length > 0.5):
            self._scale(grow)

    def _merit(self) -> Merit:
        broken = (self.points.smooth[self.centre, 0] > 0) & ~self.points.equalities
        broken[0] = False
        return Merit(broken, self.points.equalities, self._weight)

    def _box(self) -> Floats:
        return (self.points.box - self.points.u[self.centre]) / self.radius

    def _interpolation(self) -> Interpolation:
        return Interpolation((self.points.u[self._nodes] - self.points.u[self.centre]) / self.radius)

    def _smooth(self, *trial: int) -> None:
        refit = self.points.evaluations >= min(self._fitted_at + _REFIT, 1.5 * self._fitted_at)
        if refit:
            self._fitted_at = self.points.evaluations
        self.points.resmooth(self.centre, [*self._nodes, *trial], self.radius, self._options.smoothing, refit)

    def _scale(self, factor: float) -> None:
        """Scale the radius, but not below the floor that the noise at the centre sets (14.11)."""
        floor = self._options.noise_floor * math.sqrt(self.points.smooth[self.centre, 1].max())
        self.radius = min(max(factor * self.radius, floor), self._max_radius)

    def _admit(self, number: int) -> None:
        """Make a point a node, in place of one that it nearly repeats or of a full set's least useful."""
        u, nodes = self.points.u, self._nodes
        distance = np.linalg.norm(u[nodes] - u[number], axis=1) / self.radius
        if distance.min() < _SAME and nodes[distance.argmin()] != self.centre:
            nodes[distance.argmin()] = number
        elif len(nodes) < (self._d + 1) * (self._d + 2) // 2:
            nodes.append(number)
        else:
            badness = self._interpolation().badness((u[[number]] - u[self.centre]) / self.radius)[0]
            badness[nodes.index(self.centre)] = -1
            nodes[badness.argmax()] = number

    def _retreat(self, factor: float) -> None:
        """After a step that gained nothing, scale the radius, move bad nodes, and sample the noise."""
        before = self.radius, self.points.evaluations
        self._scale(factor)
        for _ in range(max(2, math.ceil(math.sqrt(self._d)))):
            centre = self._nodes.index(self.centre)
            node, place, badness = self._interpolation().worst(centre, self._box(), self._rng)
            if badness <= self._options.poisedness:
                break
            if (moved := self.points.add(self.points.u[self.centre] + self.radius * place)) is not None:
                self._nodes[node] = moved
        is_idle = self.radius >= before[0] and self.points.evaluations == before[1]
        if is_idle or self.points.smooth[self.centre, 1].any():
            self._enrich()

    def _enrich(self) -> None:
        deviation = self.radius * min(_ENRICH, 1 / math.sqrt(self._d))
        number = self.points.add(self._rng.normal(self.points.u[self.centre], deviation))
        if number is not None and len(self._nodes) < (self._d + 1) * (self._d + 2) // 2:
            self._admit(number)
