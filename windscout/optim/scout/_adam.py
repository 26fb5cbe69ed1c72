"""Adam as a pure step, on torch's functional form: its optimizer classes import the compiler."""

from dataclasses import dataclass

import numpy as np

from windscout.optim._checks import Floats

_EPS = 1e-8
_SERIAL = 2048  # on longer tensors torch wakes its threads, which then spin against the caller's


@dataclass(frozen=True)
class Adam:
    mean: Floats
    square: Floats
    count: int = 0

    @classmethod
    def cleared(cls, shape: tuple[int, ...]) -> "Adam":
        return cls(np.zeros(shape), np.zeros(shape))

    def step(self, gradient: Floats, momentum: tuple[float, float]) -> tuple[Floats, "Adam"]:
        """Return the move at a learning rate of 1, and the next state."""
        import torch
        from torch.optim.adam import adam

        move, mean, square = np.zeros_like(self.mean), self.mean.copy(), self.square.copy()
        starts = range(0, move.size, _SERIAL)
        moves, gradients, means, squares = (
            [torch.from_numpy(array.reshape(-1)[i : i + _SERIAL]) for i in starts]
            for array in (move, gradient, mean, square)
        )
        counts = [torch.from_numpy(np.array(float(self.count))) for _ in starts]
        adam(
            moves,
            gradients,
            means,
            squares,
            [],
            counts,
            foreach=False,
            amsgrad=False,
            beta1=momentum[0],
            beta2=momentum[1],
            lr=1.0,
            weight_decay=0.0,
            eps=_EPS,
            maximize=False,
        )
        return move, Adam(mean, square, self.count + 1)

    def gain(self, momentum: tuple[float, float]) -> Floats:
        """Return how far the last move went per unit of the last gradient."""
        share = (1 - momentum[0]) / (1 - momentum[0] ** self.count)
        return share / (np.sqrt(self.square / (1 - momentum[1] ** self.count)) + _EPS)
