"""General optimizers, and multilevel Monte Carlo. Each is imported on first use."""

from importlib import import_module
from types import ModuleType

__all__ = ["alpha_dogs", "mlmc", "scout", "snowpac"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module 'windscout.optim' has no attribute {name!r}")
    return import_module(f"windscout.optim.{name}")
