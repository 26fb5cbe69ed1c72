"""The trust region: its centre, size and nodes, and the moves that both sets of rules make on them."""

import math
from abc import ABC, abstractmethod

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.snowpac._models import Interpolation, Models
from windscout.optim.snowpac._options import Options
from windscout.optim.snowpac._points import Points
from windscout.optim.snowpac._shapes import Ball, Box
from windscout.optim.snowpac._smoother import Smoother
from windscout.optim.snowpac._steps import Merit

THETA, OMEGA = 0.5, 0.4  # on the radius: after an infeasible trial, and at a critical point
ETA_0 = 1e-6  # the least share of its promise that a step must gain
SAME = 0.01  # radii, within which a point is no new node
_TINY = 1e-30  # a radius far below this overflows the models
_TRIES = 8  # for each of the first nodes
_FINE = 3e-3  # of the first radius: below it, the integers are held


class Region(ABC):
    def __init__(self, points: Points, options: Options, rng: np.random.Generator) -> None:
        self.points, self._options, self._rng = points, options, rng
        self.smoother = Smoother(points, options)
        self._d = points.u.shape[1]
        self._max_radius = options.max_radius or (1.0 if np.isfinite(points.box).all() else 1e3)
        self._min_radius = max(options.min_radius, _TINY)
        self._first_radius = min(options.radius, self._max_radius)
        self._shape = Ball(self._d, self._first_radius)
        self.centre, self._nodes = 0, [0]
        self._path = np.zeros(0)
        self._weight, self._last_length, self._fitted_at = 2.0, 1.0, 0

    @property
    def radius(self) -> float:
        return self._shape.radius

    @abstractmethod
    def iterate(self) -> None:
        """Take one trial step, or mend the models where they offer none."""

    @abstractmethod
    def _is_fit_due(self) -> bool:
        """Return whether to fit the kernels anew."""

    def open(self) -> bool:
        """Evaluate the start and a point along each axis. Return False if too many of them fail."""
        points = self.points
        if points.unit.any():
            self._shape = Box(self.radius, points.unit, np.ptp(points.box, axis=0))
        around = (self._rng.normal(0, self.radius * tried / _TRIES, self._d) for tried in range(3 * _TRIES))
        if not any(points.add(u) is not None for u in around) or not self._span_axes():
            return False
        self._path = np.full(len(points.units), self._options.path)
        return True

    def goes_on(self) -> bool:
        """Return whether a step is left to take.

        In a flat box the models' error along the integers drowns the other slopes, so those are held for
        the last digits. After that, a better neighbour opens the box again.
        """
        shape, least = self._shape, self._min_radius
        if not isinstance(shape, Box):
            return self._d > 0 and self.radius >= least
        if shape.moving.all():
            if self.radius >= max(least, _FINE * self._first_radius):
                return True
            shape.moving = ~shape.whole
            if shape.moving.any() and self.radius >= least and not self._span_axes():
                return False
        if shape.moving.any() and self.radius >= least:
            return True
        if not self._move_to_neighbour():
            return False
        radius = max(self._first_radius / 4, least)
        self._shape = Box(radius, self.points.unit, np.ptp(self.points.box, axis=0))
        return self._span_axes()

    def _span_axes(self) -> bool:
        """Make the centre and a new point along each axis the nodes. Return False if an axis has none."""
        points, self._nodes = self.points, [self.centre]
        origin, halves = points.u[self.centre], np.maximum(self._shape.widths / 2, points.unit)
        for i in np.flatnonzero(self._shape.moving):
            low, high = points.box[:, i] - origin[i]
            way = halves[i] * (1 if high >= (1 - 1e-9) * min(halves[i], -low) else -1)
            lengths = [np.clip(way * (-0.5) ** n, low, high) for n in range(_TRIES)]
            if points.unit[i]:
                lengths += list(np.clip([-points.unit[i], points.unit[i]], low, high))
            axis = np.arange(self._d) == i
            tried = (points.add(origin + s * axis) for s in lengths if abs(s) > 0.6 * points.unit[i])
            if (number := next((number for number in tried if number is not None), None)) is None:
                return False
            self._nodes.append(number)
        return True

    def _move_to_neighbour(self) -> bool:
        """Try each integer at ±1, and move to the best of these points if it beats the centre."""
        points = self.points
        moves = np.diag(points.unit)[points.unit > 0]
        tried = [points.add(points.u[self.centre] + move) for move in (*moves, *-moves)]
        allowed = [number for number in tried if number is not None and not self._excess(number).any()]
        merit, before = self._merit(), self.centre
        self.centre = min([before, *allowed], key=lambda number: merit(points.smooth[number, 0]))
        return self.centre != before

    def _merit(self) -> Merit:
        broken = (self.points.smooth[self.centre, 0] > 0) & ~self.points.equalities
        broken[0] = False
        return Merit(broken, self.points.equalities, self._weight, self._options.rules == "published")

    def _excess(self, number: int) -> Floats:
        """Return by how much a point breaks each inequality more than the centre does, (m,)."""
        before, after = self.points.smooth[[self.centre, number], 0]
        return np.where(self.points.equalities, 0, np.maximum(after - np.maximum(before, 0), 0))[1:]

    def _box(self) -> Floats:
        return (self.points.box - self.points.u[self.centre]) / self._shape.widths

    def _offsets(self, numbers: list[int] | slice) -> Floats:
        return (self.points.u[numbers] - self.points.u[self.centre]) / self._shape.widths

    def _interpolation(self) -> Interpolation:
        return Interpolation(self._offsets(self._nodes), self._shape.order)

    def _models(self) -> Models:
        at_centre = self.points.smooth[self.centre, 0]
        models = self._interpolation().models(self.points.smooth[self._nodes, 0] - at_centre)
        models.c[:] = at_centre
        return models

    def _best_step(self, models: Models, merit: Merit) -> Floats:
        step = self._shape.best_step(models, merit, self._path * self.radius**2, self._box())
        if self._shape.norm(step) < 0.9 and models(step)[self.points.equalities].max(initial=0) > 1e-9:
            self._weight = min(2 * self._weight, 1e6)
        return step

    def _evaluate(self, step: Floats) -> int | None:
        step = self._shape.snap(step, self._box())
        return self.points.add(self.points.u[self.centre] + self._shape.widths * step)

    def _smooth(self, *trial: int) -> None:
        if refit := self._is_fit_due():
            self._fitted_at = self.points.evaluations
        offsets = self._offsets(slice(None))
        needed = sorted(self._nodes, key=lambda number: number != self.centre)
        self.smoother([*needed, *trial], offsets, self._shape.norm(offsets), refit)

    def _scale(self, factor: float) -> None:
        """Scale the radius, but not below the floor that the noise at the centre sets (14.11)."""
        floor = self._options.noise_floor * math.sqrt(self.points.smooth[self.centre, 1].max())
        self._shape.resize(min(max(factor * self.radius, floor), self._max_radius))

    def _flatten_path(self, length: float) -> None:
        self._path[:] = self._options.path * ((length + self._last_length) / 2) ** 2
        self._last_length = length

    def _is_full(self) -> bool:
        d = int(self._shape.moving.sum())
        return len(self._nodes) >= (d + 1) * (d + 2) // 2

    def _nearest_node(self, number: int) -> tuple[int, float]:
        """Return the place in the list of the node nearest to a point, and its distance in radii."""
        distance = self._shape.norm(self._offsets(self._nodes) - self._offsets([number]))
        return int(distance.argmin()), float(distance.min())

    def _admit(self, number: int) -> None:
        """Make a point a node, in place of one that it nearly repeats or of a full set's least useful."""
        nodes, (nearest, distance) = self._nodes, self._nearest_node(number)
        if distance < SAME and nodes[nearest] != self.centre:
            nodes[nearest] = number
        elif distance == 0:
            return
        elif not self._is_full():
            nodes.append(number)
        else:
            badness = self._interpolation().badness(self._offsets([number]))[0]
            badness[nodes.index(self.centre)] = -1
            nodes[badness.argmax()] = number

    def _move_to(self, trial: int) -> None:
        if trial not in self._nodes:
            self._nodes[self._nearest_node(trial)[0]] = trial
        self.centre = trial

    def _repair(self) -> None:
        """Move the nodes that spoil the models most."""
        for _ in range(max(2, math.ceil(math.sqrt(self._d)))):
            interpolation = self._interpolation()
            places = self._shape.snap(interpolation.candidates(self._rng), self._box())
            badness = interpolation.badness(places)
            badness[:, self._nodes.index(self.centre)] = 0
            place, node = np.unravel_index(badness.argmax(), badness.shape)
            if badness[place, node] <= self._options.poisedness:
                break
            if (moved := self._evaluate(places[place])) is not None and moved not in self._nodes:
                self._nodes[node] = moved
