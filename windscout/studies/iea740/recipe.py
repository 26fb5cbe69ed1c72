"""Scores a layout by the published recipe and the benchmark's prices. It shares no formula with windscout."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

from windscout.farm.arrays import Floats
from windscout.studies.iea740.plants import Plant, Published

EXPANSION = 0.05  # of Jensen's wake
SPEEDS_MS = np.arange(4.0, 26.0)
SPACING_M = 396
CABLES = {"95": (30, 206), "240": (50, 287), "500": (70, 406)}  # by mm²: MW, and € per metre
TURBINE, TURBINE_PER_YEAR, FIXED = 33e6, 1.25e6, 600e6
FOUNDATION = ((15, 5.3e6), (45, 7.7e6))  # by depth
RATE_PERCENT, YEARS, PRICE_PER_MWH = 5, 25, 110


@dataclass(frozen=True)
class Score:
    turbines: int
    aep_mwh: float
    cable_m: float
    cables: float
    foundations: float
    capital: float
    lcoe_per_mwh: float
    npv: float
    irr_percent: float


def probabilities(published: Published) -> Floats:
    """Return the probability (360, speeds) of each whole degree and speed. Calms and storms are the rest."""
    direction_deg, *by_sector = published.sectors
    share, scale_ms, shape = (
        np.interp(np.arange(360), direction_deg, each, period=360) for each in by_sector
    )
    above = [np.exp(-(((SPEEDS_MS + half) / scale_ms[:, None]) ** shape[:, None])) for half in (-0.5, 0.5)]
    return share[:, None] * len(direction_deg) / 360 * (above[0] - above[1])


def aep_mwh(published: Published, xy_m: Floats) -> float:
    """Return the energy under Jensen's top hat at the hubs. A waked turbine never stops."""
    angle, radius_m = np.radians(np.arange(360))[:, None], published.rotor_diameter_m / 2
    east_m, north_m = (xy_m - xy_m.mean(axis=0)).T
    down_m, aside_m = (
        -east_m * np.sin(angle) - north_m * np.cos(angle),
        east_m * np.cos(angle) - north_m * np.sin(angle),
    )
    order = down_m.argsort(axis=1)
    down_m, aside_m = np.take_along_axis(down_m, order, 1), np.take_along_axis(aside_m, order, 1)
    squared, power_w = np.zeros((360, len(xy_m), len(SPEEDS_MS))), np.zeros((360, len(SPEEDS_MS)))
    for i in range(len(xy_m)):
        speed_ms = SPEEDS_MS * (1 - np.sqrt(squared[:, i]))
        power_w += np.interp(speed_ms, *published.power_w)
        behind_m, off_m = down_m - down_m[:, [i]], np.abs(aside_m - aside_m[:, [i]])
        wake_m = radius_m + EXPANSION * behind_m.clip(0)
        share = np.where((behind_m > 0) & (off_m < wake_m), (radius_m / wake_m) ** 2, 0)
        squared += (
            share[..., None] * (1 - np.sqrt(1 - np.interp(speed_ms, *published.thrust)))[:, None]
        ) ** 2
    return float(8760 * (probabilities(published) * power_w).sum() / 1e6)


def measure_cables(published: Published, plant: Plant) -> tuple[float, float]:
    """Return the length and the price of a plant's straight cables."""
    nodes_m = np.vstack([plant.xy_m, published.substation_m])
    length_m = np.linalg.norm(nodes_m[plant.edges[:, 0]] - nodes_m[plant.edges[:, 1]], axis=1)
    per_m = np.array([price for _, price in CABLES.values()])[plant.edges[:, 2]]
    return float(length_m.sum()), float(length_m @ per_m)


def score(published: Published, plant: Plant) -> Score:
    count, mwh, (cable_m, cables) = (
        len(plant.xy_m),
        aep_mwh(published, plant.xy_m),
        measure_cables(published, plant),
    )
    depth_m = RegularGridInterpolator((published.y_m, published.x_m), published.depth_m)(plant.xy_m[:, ::-1])
    foundations = float(np.interp(depth_m, *np.transpose(FOUNDATION)).sum())
    capital, running = FIXED + count * TURBINE + foundations + cables, count * TURBINE_PER_YEAR

    def discount(rate_percent: float) -> float:
        return float(((1 + rate_percent / 100) ** -np.arange(1.0, YEARS + 1)).sum())

    def npv(rate_percent: float) -> float:
        return discount(rate_percent) * (PRICE_PER_MWH * mwh - running) - capital

    lcoe = (capital / discount(RATE_PERCENT) + running) / mwh
    return Score(
        count, mwh, cable_m, cables, foundations, capital, lcoe, npv(RATE_PERCENT), brentq(npv, -50, 100)
    )
