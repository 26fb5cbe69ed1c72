"""How long FLORIS takes, by a formula, so that no plan depends on a clock."""

from collections.abc import Sequence
from dataclasses import dataclass

from windscout.farm.farm import WakeModel
from windscout.farm.turbine import Turbine

_POINT_S = 0.5e-6  # of one core, for one wake of GCH at one point
_SHARES = {"jensen": 0.25, "turboparkgauss": 0.3, "empirical_gauss": 0.5, "turbopark": 0.5}  # of that
_VORTEX_SHARE = 0.25
# Under cumulative curl, each wake goes through all those upwind of it again.
_CURL_POINT_S, _CURL_STEP_S = 16e-9, 30e-6
# These operation models solve equations for each turbine in each condition.
_OPERATING_S = {"controller-dependent": 0.25, "unified-momentum": 0.003}
_SLOW_S = 0.1


def is_slow_turbine(turbine: Turbine) -> bool:
    """Return whether FLORIS takes seconds for this turbine even alone, and in few conditions."""
    return _OPERATING_S.get(turbine.operation_model, 0) > _SLOW_S


@dataclass(frozen=True)
class FlorisCost:
    """The seconds of one core that FLORIS 4.7 takes for one model, to within a factor of about two."""

    point_s: float  # for one wake at one point
    rotor_points: int
    is_cumulative: bool
    operating_s: float  # for one turbine in one condition

    @classmethod
    def of(cls, model: WakeModel, turbines: Sequence[Turbine]) -> "FlorisCost":
        velocity = str(model.velocity_model).lower()
        share = _SHARES.get(velocity, 1 - _VORTEX_SHARE)
        if model.wake.get("enable_transverse_velocities"):
            share += _VORTEX_SHARE
        operating_s = sum(_OPERATING_S.get(turbine.operation_model, 0) for turbine in turbines)
        points = model.solver.get("turbine_grid_points", 3) ** 2
        return cls(_POINT_S * share, points, velocity == "cc", operating_s / max(len(turbines), 1))

    def call_s(self, turbines: int) -> float:
        """Estimate what a call takes, however few its conditions."""
        return 0.02 + 0.003 * turbines + self.is_cumulative * _CURL_STEP_S * turbines**2 / 2

    def condition_s(self, turbines: int) -> float:
        points = (turbines + 8) * max(self.rotor_points, 4)  # a turbine costs as much as eight pairs
        return turbines * self.operating_s + self.points_s(turbines, points)

    def points_s(self, turbines: int, points: int) -> float:
        """Estimate what it takes to lay all wakes over so many points."""
        return points * turbines * (self.point_s + self.is_cumulative * _CURL_POINT_S * turbines / 2)
