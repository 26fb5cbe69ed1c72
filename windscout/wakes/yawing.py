"""Tells which models and turbines respond to yaw, and which of those the compiled engine can yaw."""

from collections.abc import Sequence

from windscout.farm.farm import IEA37, WakeModel
from windscout.farm.turbine import Turbine
from windscout.wakes.compiled import unsupported
from windscout.wakes.models import compiled_model, sub_model


def cannot_steer(model: WakeModel, turbines: Sequence[Turbine]) -> str | None:
    """Return why yaw would have no effect in this farm, or None if it can be steered."""
    if model.name == IEA37 or sub_model(model, "deflection") == "none":
        return f"the {model.name} model does not deflect wakes"
    for turbine in dict.fromkeys(turbines):
        if turbine.operation_model in ("simple", "simple-derating", "awc", "peak-shaving"):
            return f"the {turbine.operation_model} operation model of {turbine.name} takes no account of yaw"
    return None


def is_compiled_with_yaw(model: WakeModel, turbines: Sequence[Turbine]) -> bool:
    compiled = compiled_model(model)
    return compiled is not None and compiled.yawed_kernel is not None and not unsupported(model, turbines)
