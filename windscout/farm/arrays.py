"""Array types. Shape comments use k for layouts, c for conditions and n for turbines."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def freeze(value: object, *fields: str, **replaced: ArrayLike) -> None:
    """Give a frozen dataclass read-only float copies of some of its fields, or of new values for them."""
    for name, array in ({field: getattr(value, field) for field in fields} | replaced).items():
        copy = np.array(array, dtype=np.float64)
        copy.flags.writeable = False
        object.__setattr__(value, name, copy)
