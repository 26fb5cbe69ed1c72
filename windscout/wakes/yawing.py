"""Which models and turbines answer to yaw, and which of those the compiled engine can yaw."""

from collections.abc import Sequence

from windscout.farm.farm import IEA37, WakeModel
from windscout.farm.turbine import Turbine
from windscout.wakes.compiled import chosen, unsupported


def cannot_steer(model: WakeModel, turbines: Sequence[Turbine]) -> str | None:
    """Why yaw would mean nothing in this farm, or None."""
    if model.name == IEA37 or chosen(model, "deflection") == "none":
        return f"the {model.name} model does not deflect wakes"
    for turbine in dict.fromkeys(turbines):
        if turbine.operation_model in ("simple", "simple-derating", "awc", "peak-shaving"):
            return f"the {turbine.operation_model} operation model of {turbine.name} takes no account of yaw"
    return None


def is_compiled_with_yaw(model: WakeModel, turbines: Sequence[Turbine]) -> bool:
    return unsupported(model, turbines) is None and chosen(model, "velocity") == "gauss"
