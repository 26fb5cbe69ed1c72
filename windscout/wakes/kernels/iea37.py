"""The simplified Gaussian wake of the IEA Wind Task 37 layout cases (Baker et al. 2019)."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.wakes.jit import Floats3D, Kernel, Written
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels.functions import exp
from windscout.wakes.kernels.lanes import WIDTH, anywhere, load, magnitude, splat, sqrt, where

GROWTH = 0.0324555
THRUST = 8 / 9  # at every speed
_REACH_SIGMAS = 5.5


@Kernel
def solve(model: tuple[float, float], fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]) -> None:
    """Fill `power_w` (k, c, n). The model is the wake's growth and the thrust coefficient."""
    growth, thrust = model
    frame = f.new_frame(fleet, f.FIELDS)
    work = frame.work
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        for j in range(len(fleet.kind)):
            x, y, squared = load(work, j, f.X), load(work, j, f.Y), splat(0.0)
            for i in range(j):
                dx, dy = x - load(work, i, f.X), y - load(work, i, f.Y)
                first_sigma = load(work, i, f.DIAMETER) * (1 / math.sqrt(8))
                sigma = first_sigma + growth * dx
                hit = (magnitude(dy) < sigma * _REACH_SIGMAS) & (dx > 0.0)
                if anywhere(hit):
                    per_variance = 1.0 / (sigma * sigma)
                    drag = thrust * first_sigma * first_sigma * per_variance
                    deficit = drag / (1.0 + sqrt(1.0 - drag)) * exp(-0.5 * dy * dy * per_variance)
                    squared += where(hit, deficit * deficit, 0.0)
            f.operate(frame, fleet, cases, j, where(squared < 1.0, 1.0 - sqrt(squared), 0.0), power_w)


def field(xy_m: Floats, diameters_m: Floats, direction_deg: float, points_m: Floats) -> Floats:
    """Return the model's deficit (p,) at any points (p, 2), for figures."""
    sine, cosine = math.sin(math.radians(direction_deg)), math.cos(math.radians(direction_deg))
    squared = np.zeros(len(points_m))
    for tower_m, diameter_m in zip(xy_m, diameters_m, strict=True):
        dx, dy = ((points_m - tower_m) @ np.array([[-sine, cosine], [-cosine, -sine]])).T
        sigma = diameter_m / math.sqrt(8) + GROWTH * np.maximum(dx, 0)
        centre = 1 - np.sqrt(1 - THRUST * diameter_m**2 / (8 * sigma**2))
        squared += (dx > 0) * centre**2 * np.exp(-((dy / sigma) ** 2))
    return np.sqrt(squared)
