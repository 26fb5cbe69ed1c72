"""The shape of a trust region: a ball, or a box where there are integers. Steps are in half-widths."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.snowpac._branching import best_whole_step
from windscout.optim.snowpac._models import Models
from windscout.optim.snowpac._steps import Merit, best_step


class Ball:
    order: float = 2  # of the norm

    def __init__(self, d: int, radius: float) -> None:
        self.radius, self.moving = radius, np.ones(d, bool)

    @property
    def widths(self) -> Floats:
        """The half-width along each variable."""
        return np.full(len(self.moving), self.radius)

    def resize(self, radius: float) -> None:
        self.radius = radius

    def norm(self, steps: Floats) -> Floats:
        return np.linalg.norm(steps, self.order, axis=-1)

    def snap(self, steps: Floats, box: Floats) -> Floats:
        """Return the nearest steps that the variables can take, within the bounds (2, d)."""
        return np.clip(steps, *box)

    def best_step(self, models: Models, merit: Merit, path: Floats, box: Floats) -> Floats:
        return best_step(models, merit, path, box)


class Box(Ball):
    """`radius` is the continuous variables' half-width. An integer's stays from 1 to its bounds' width."""

    order = np.inf

    def __init__(self, radius: float, unit: Floats, span: Floats) -> None:
        super().__init__(len(unit), radius)
        self.whole, self._unit, self._span = unit > 0, unit, span
        self._widths = np.clip(radius, unit, span)

    @property
    def widths(self) -> Floats:
        return np.where(self.whole, self._widths, self.radius)

    def resize(self, radius: float) -> None:
        self._widths = np.clip(self._widths * radius / self.radius, self._unit, self._span)
        self.radius = radius

    def snap(self, steps: Floats, box: Floats) -> Floats:
        steps, unit = np.clip(steps * self.moving, *box), (self._unit / self.widths)[self.whole]
        steps[..., self.whole] = np.round(steps[..., self.whole] / unit) * unit
        return steps

    def best_step(self, models: Models, merit: Merit, path: Floats, box: Floats) -> Floats:
        box, unit = np.clip(box, -1, 1) * self.moving, self._unit / self.widths
        box[:, self.whole] = np.trunc((1 + 1e-9) * box[:, self.whole] / unit[self.whole]) * unit[self.whole]
        return best_whole_step(models, merit, path, box, unit)
