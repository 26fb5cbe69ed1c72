"""Copies arrays within a kernel."""

from typing import Any

from windscout.wakes.jit import helper


@helper
def copy_into(target: Any, source: Any) -> None:
    """Copy element by element, since a slice assignment would take numba seconds to compile."""
    for k in range(source.size):
        target.flat[k] = source.flat[k]
