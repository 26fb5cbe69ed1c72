"""The energy table: from gross to net, and from net to P90."""

from dataclasses import asdict, replace
from typing import ClassVar

from windscout.assessment.assessed import Assessed
from windscout.assessment.estimates import Estimator
from windscout.assessment.sections.section import Part, Section
from windscout.farm.climate.wind import HOURS_PER_YEAR
from windscout.farm.layout import NO_TURBINES, Layout
from windscout.farm.uncertainty import Uncertainty, exceeded_mwh

SPEED_STEP = 0.05  # either way; a smaller one would feel the steps of the rose's speed bins


class Loss(Part, frozen=True):
    name: str
    percent: float
    mwh: float


class Levels(Part, frozen=True):
    """The net energy that is exceeded with a probability of 50, 75 and 90%."""

    sigma_percent: float
    p50_mwh: float
    p75_mwh: float
    p90_mwh: float


class Exceedance(Part, frozen=True):
    wind_speed_percent: float
    interannual_percent: float
    energy_percent: float
    sensitivity: float  # percent of energy per percent of wind speed
    one_year: Levels
    ten_years: Levels


class EnergyTable(Section, frozen=True):
    key: ClassVar[str] = "energy"

    gross_mwh: float
    own_wake_loss_mwh: float
    neighbor_wake_loss_mwh: float
    # Results of earlier releases lack the next three.
    mode_loss_mwh: float = 0.0
    cable_loss_mwh: float | None = None  # None unless the cables have a voltage and resistances
    loss_to_neighbors_mwh: float | None = None  # of their AEP, not of ours; None without neighbours
    losses: tuple[Loss, ...]
    net_mwh: float
    rated_mw: float
    capacity_factor_percent: float
    uncertainty: Exceedance | None

    def summary(self) -> list[str]:
        lines = []
        if self.loss_to_neighbors_mwh is not None:
            lines.append(
                f"The neighbours' wakes take {self.neighbor_wake_loss_mwh:z,.0f} MWh a year from this farm, "
                f"and its wakes take {self.loss_to_neighbors_mwh:z,.0f} MWh from them."
            )
        if self.cable_loss_mwh:
            lines.append(f"The cables lose {self.cable_loss_mwh:,.0f} MWh a year.")
        if self.losses or self.cable_loss_mwh:
            factor = f"a capacity factor of {self.capacity_factor_percent:.1f}%"
            lines.append(f"After the other losses the net energy is {self.net_mwh:,.0f} MWh, {factor}.")
        if self.uncertainty:
            one_mwh, ten_mwh = self.uncertainty.one_year.p90_mwh, self.uncertainty.ten_years.p90_mwh
            lines.append(f"P90 is {one_mwh:,.0f} MWh for one year, and {ten_mwh:,.0f} MWh a year over ten.")
        return lines


def measure_wind_response(own: Estimator, layout: Layout) -> tuple[float, float]:
    """Return the factors on a layout's AEP in a wind that is SPEED_STEP weaker, and as much stronger."""
    factors = (1 + sign * SPEED_STEP for sign in (-1, 0, 1))
    low, middle, high = (float(own.aep_in_modes_mwh([layout], speed_factor=each)[0]) for each in factors)
    return (low / middle, high / middle) if middle else (1.0, 1.0)  # all may be off


def tabulate_energy(own: Estimator, assessed: Assessed, response: tuple[float, float] | None) -> EnergyTable:
    """Make a layout's table. The estimator gives only ratios, so the table adds up to the reported energy.

    Exceedance levels need the `response` to the wind.
    """
    farm, layout, normal_mwh = own.farm, assessed.layout, float(assessed.normal_mwh.sum())
    neighbors_mwh, to_neighbors_mwh = 0.0, None
    if len(farm.neighbors):
        alone = replace(own, farm=farm.with_placement(neighbors=NO_TURBINES))
        normal = [replace(layout, modes=())]  # in the table, wakes come before modes
        ratio = alone.aep_in_modes_mwh(normal)[0] / own.aep_in_modes_mwh(normal)[0]
        neighbors_mwh = normal_mwh * float(ratio - 1)
        to_neighbors_mwh = own.loss_to_neighbors_mwh(layout)
    net_mwh, losses = assessed.aep_mwh - assessed.cable_loss_mwh, []
    for name, percent in farm.finance.losses.items():
        losses.append(Loss(name=name, percent=percent, mwh=net_mwh * percent / 100))
        net_mwh *= 1 - percent / 100
    rated_mw = sum(turbine.rated_power_w for turbine in layout.turbines) / 1e6
    uncertainty, cabling = farm.finance.uncertainty, farm.site.cabling
    return EnergyTable(
        gross_mwh=assessed.gross_mwh,
        own_wake_loss_mwh=assessed.gross_mwh - normal_mwh - neighbors_mwh,
        neighbor_wake_loss_mwh=neighbors_mwh,
        mode_loss_mwh=float(assessed.mode_loss_mwh.sum()),
        cable_loss_mwh=assessed.cable_loss_mwh if cabling and cabling.has_losses else None,
        loss_to_neighbors_mwh=to_neighbors_mwh,
        losses=tuple(losses),
        net_mwh=net_mwh,
        rated_mw=rated_mw,
        capacity_factor_percent=100 * net_mwh / (rated_mw * HOURS_PER_YEAR),
        uncertainty=_exceedance(uncertainty, response, net_mwh) if uncertainty and response else None,
    )


def _exceedance(uncertainty: Uncertainty, response: tuple[float, float], net_mwh: float) -> Exceedance:
    sensitivity = (response[1] - response[0]) / (2 * SPEED_STEP)

    def levels(years: int) -> Levels:
        sigma_percent = uncertainty.total_percent(sensitivity, years)
        p50, p75, p90 = (exceeded_mwh(net_mwh, sigma_percent, chance) for chance in (0.5, 0.75, 0.9))
        return Levels(sigma_percent=sigma_percent, p50_mwh=p50, p75_mwh=p75, p90_mwh=p90)

    return Exceedance(
        **asdict(uncertainty), sensitivity=sensitivity, one_year=levels(1), ten_years=levels(10)
    )
