"""The Lorenz system's two parameters, to be found from the mean and the deviation of Z."""

import math
from functools import cache

import numpy as np

from windscout.farm.arrays import Floats
from windscout.wakes.jit import Floats1D, Kernel, Written, helper

_LOW, _HIGH = np.array([24, 1.8]), np.array([29.15, 4])  # r and b
_MEAN, _DEVIATION = 23.57, 8.67
_STEP = 0.005
_SETTLING, _SAMPLE, _EXACT = 13, 7, 10_000  # time units
EQUAL_SAMPLES = 2500 // _SAMPLE


@helper
def _slope(x: float, y: float, z: float, r: float, b: float) -> tuple[float, float, float]:
    return 10 * (y - x), r * x - y - x * z, x * y - b * z


@Kernel
def _advance(flow: Written[Floats1D], r: float, b: float, steps: int) -> None:
    """Advance `flow` by RK4. It holds X, Y, Z, then the count, the sum and the sum of squares of Z."""
    x, y, z, h = flow[0], flow[1], flow[2], _STEP
    for _ in range(steps):
        p = _slope(x, y, z, r, b)
        q = _slope(x + h / 2 * p[0], y + h / 2 * p[1], z + h / 2 * p[2], r, b)
        s = _slope(x + h / 2 * q[0], y + h / 2 * q[1], z + h / 2 * q[2], r, b)
        t = _slope(x + h * s[0], y + h * s[1], z + h * s[2], r, b)
        x += h / 6 * (p[0] + 2 * (q[0] + s[0]) + t[0])
        y += h / 6 * (p[1] + 2 * (q[1] + s[1]) + t[1])
        z += h / 6 * (p[2] + 2 * (q[2] + s[2]) + t[2])
        flow[3], flow[4], flow[5] = flow[3] + 1, flow[4] + z, flow[5] + z * z
    flow[0], flow[1], flow[2] = x, y, z


class Flows:
    """The objective on the unit box. Each call continues a point's flow, and gives its misfit and error."""

    def __init__(self, rng: np.random.Generator, duration: float = _SAMPLE) -> None:
        self._rng, self._steps = rng, round(duration / _STEP)
        self._flows: dict[bytes, Floats] = {}

    def __call__(self, x: Floats) -> tuple[float, float]:
        r, b = (_LOW + x * (_HIGH - _LOW)).tolist()
        if (flow := self._flows.get(x.tobytes())) is None:
            flow = self._flows[x.tobytes()] = np.append(self._rng.normal([-5, -5, 20]), np.zeros(3))
            _advance(flow, r, b, round(_SETTLING / _STEP))
            flow[3:] = 0
        _advance(flow, r, b, self._steps)
        mean = flow[4] / flow[3]
        deviation = math.sqrt(max(flow[5] / flow[3] - mean**2, 0))
        return abs(mean - _MEAN) + abs(deviation - _DEVIATION), 2 / math.sqrt(flow[3] * _STEP)


def exact(x: Floats) -> float:
    """Return the misfit of a long flow, which is accurate to about 0.01."""
    return _exact(tuple(x))


@cache
def _exact(x: tuple[float, ...]) -> float:
    return Flows(np.random.default_rng(0), _EXACT)(np.array(x))[0]
