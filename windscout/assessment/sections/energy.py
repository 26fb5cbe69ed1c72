"""The energy table: from gross to net, and from net to P90."""

from dataclasses import asdict, replace
from typing import Any

from windscout.assessment.estimates import Estimator
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import NO_TURBINES
from windscout.farm.uncertainty import exceeded_mwh
from windscout.farm.wind import HOURS_PER_YEAR

_SPEED_STEP = 0.05  # either way; a smaller one would feel the steps of the rose's speed bins
_PERIODS = {"one_year": 1, "ten_years": 10}


def energy_table(
    farm: Farm, own: Estimator, xy_m: Floats, gross_mwh: float, aep_mwh: float
) -> dict[str, Any]:
    """For a layout (n, 2). The estimator gives only ratios, so the table adds up to the reported energy."""
    neighbors_mwh = 0.0
    if len(farm.neighbors):
        alone = replace(own, farm=own.farm.with_placement(neighbors=NO_TURBINES))
        neighbors_mwh = aep_mwh * float(alone.aep_mwh(xy_m[None])[0] / own.aep_mwh(xy_m[None])[0] - 1)
    net_mwh, losses = aep_mwh, []
    for name, percent in farm.finance.losses.items():
        losses.append({"name": name, "percent": percent, "mwh": net_mwh * percent / 100})
        net_mwh *= 1 - percent / 100
    rated_mw = sum(turbine.rated_power_w for turbine in own.farm.turbines) / 1e6
    return {
        "gross_mwh": gross_mwh,
        "own_wake_loss_mwh": gross_mwh - aep_mwh - neighbors_mwh,
        "neighbor_wake_loss_mwh": neighbors_mwh,
        "losses": losses,
        "net_mwh": net_mwh,
        "rated_mw": rated_mw,
        "capacity_factor_percent": 100 * net_mwh / (rated_mw * HOURS_PER_YEAR),
        "uncertainty": farm.finance.uncertainty and _exceedance(farm, own, xy_m, net_mwh),
    }


def _exceedance(farm: Farm, own: Estimator, xy_m: Floats, net_mwh: float) -> dict[str, Any]:
    assert farm.finance.uncertainty is not None
    low, middle, high = (own.aep_mwh(xy_m[None], speed_factor=1 + s * _SPEED_STEP)[0] for s in (-1, 0, 1))
    sensitivity = float((high - low) / (2 * _SPEED_STEP * middle))
    table: dict[str, Any] = asdict(farm.finance.uncertainty) | {"sensitivity": sensitivity}
    for name, years in _PERIODS.items():
        sigma_percent = farm.finance.uncertainty.total_percent(sensitivity, years)
        table[name] = {"sigma_percent": sigma_percent} | {
            f"p{level}_mwh": exceeded_mwh(net_mwh, sigma_percent, level / 100) for level in (50, 75, 90)
        }
    return table
