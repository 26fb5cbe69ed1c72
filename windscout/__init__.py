"""windscout: a wind-farm layout optimizer on FLORIS."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windscout.api.library import aep, evaluate, from_floris, load, optimize
    from windscout.api.result import Result
    from windscout.farm.errors import InputError, NoLegalLayoutError

__all__ = ["InputError", "NoLegalLayoutError", "Result", "aep", "evaluate", "from_floris", "load", "optimize"]

# Imported on first use, so that `windscout --help` and `windscout.optim` load no wake code.
_HOMES = {
    "InputError": "farm.errors",
    "NoLegalLayoutError": "farm.errors",
    "Result": "api.result",
    "aep": "api.library",
    "evaluate": "api.library",
    "from_floris": "api.library",
    "load": "api.library",
    "optimize": "api.library",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windscout' has no attribute {name!r}")
    return getattr(import_module(f"windscout.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
