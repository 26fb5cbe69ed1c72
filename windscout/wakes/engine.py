"""The interface of a wake engine, and the choice between the two."""

from collections.abc import Sequence
from typing import Protocol

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.farm import WakeModel
from windscout.farm.turbine import Turbine
from windscout.wakes.compiled import CompiledEngine, unsupported
from windscout.wakes.floris import FlorisEngine


class WakeEngine(Protocol):
    """An engine gives turbine powers. It is built once from turbines and a model, and no call changes it."""

    name: str  # compiled or floris
    batch_size: int  # the most layouts × conditions × turbines that one call should get

    @property
    def is_ready(self) -> bool:
        """Whether a call would run at once, without compiling first."""

    def cost_s(self, turbines: int, conditions: int) -> float:
        """Estimate one core's seconds for one layout, by a formula, so that no plan depends on a clock."""

    def power_w(
        self,
        xy_m: Floats,  # (k, n, 2), east and north
        conditions: Conditions,  # (c,)
        yaw_deg: Floats | None = None,  # broadcasts to (k, c, n); anticlockwise from above, as in FLORIS
    ) -> Floats: ...  # (k, c, n)


def fastest_engine(model: WakeModel, turbines: Sequence[Turbine], wind: Wind) -> WakeEngine:
    """Return the compiled engine where it implements the whole configuration, and FLORIS otherwise."""
    if unsupported(model, turbines):
        return FlorisEngine(model, turbines, wind)
    return CompiledEngine(model, turbines, wind)
