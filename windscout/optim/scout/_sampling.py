"""Standard normal samples: independent or scrambled Sobol points, single or in mirrored pairs."""

import numpy as np
from scipy.special import ndtri

from windscout.optim._checks import Floats

_CELLS = 2**30  # torch's Sobol points are whole multiples of 1 / _CELLS


class Sampler:
    def __init__(self, d: int, rng: np.random.Generator, *, qmc: bool, antithetic: bool) -> None:
        self._d, self._rng, self._qmc, self._antithetic = d, rng, qmc, antithetic
        self._scramble_seed = int(rng.integers(2**31))
        self._net = self._sobol(1) if qmc else np.empty((0, d), np.int64)

    def draw(self, count: int) -> Floats:
        """Return (count, d) samples. Under `antithetic`, each odd row mirrors the row before it."""
        if not self._antithetic:
            return self._normal(count)
        z = np.empty((count, self._d))
        z[0::2] = self._normal(count // 2)
        np.negative(z[0::2], out=z[1::2])
        return z

    def _normal(self, count: int) -> Floats:
        if not self._qmc:
            return self._rng.standard_normal((count, self._d))
        if count > len(self._net):
            self._net = self._sobol(max(count, 2 * len(self._net)))
        # A fresh digital shift keeps the net's balance, for any count, and makes each point uniform.
        cells = self._net[:count] ^ (self._rng.random(self._d) * _CELLS).astype(np.int64)
        return ndtri((cells + 0.5) / _CELLS)

    def _sobol(self, count: int) -> np.ndarray:
        import torch

        engine = torch.quasirandom.SobolEngine
        if self._d > engine.MAXDIM:
            raise ValueError(f"Sobol points reach {engine.MAXDIM} variables, not {self._d}; set qmc=False.")
        with torch.device("cpu"):  # whatever the caller's default is
            points = engine(self._d, scramble=True, seed=self._scramble_seed).draw(count, dtype=torch.float64)
        # The first point passes through single precision, and may round up to 1.
        return np.minimum((points.numpy() * _CELLS).astype(np.int64), _CELLS - 1)
