"""Checks of options and arguments. Each failure is one ValueError that names what is wrong."""

import inspect
from collections.abc import Mapping
from functools import cache
from numbers import Integral, Real
from typing import Annotated, Any, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field, NonNegativeInt, TypeAdapter, ValidationError
from pydantic.dataclasses import dataclass

Floats = NDArray[np.float64]
Share = Annotated[float, Field(gt=0, lt=1)]
_Class = TypeVar("_Class")

_STRICT = ConfigDict(strict=True, allow_inf_nan=False)
_REQUIREMENTS = {  # by pydantic's type of error
    "int_type": "be a whole number",
    "float_type": "be a finite number",
    "finite_number": "be a finite number",
    "bool_type": "be true or false",
    "literal_error": "be one of {expected}",
    "greater_than": "be above {gt:g}",
    "greater_than_equal": "be at least {ge:g}",
    "less_than": "be below {lt:g}",
    "less_than_equal": "be at most {le:g}",
    "too_short": "hold at least one number",
} | dict.fromkeys(("tuple_type", "missing", "too_long"), "be two numbers")


@dataclass_transform(kw_only_default=True, frozen_default=True)
def checked_options(cls: type[_Class]) -> type[_Class]:
    """Make a class a frozen dataclass whose values pydantic checks against their annotations."""
    options: Any = dataclass(cls, frozen=True, kw_only=True, config=_STRICT)
    validate, signature = options.__init__, inspect.signature(options)

    def initialize(self: Any, **given: Any) -> None:
        signature.bind(**given)  # an unknown name is a TypeError, as in any dataclass
        try:
            validate(self, **{name: _built_in(value) for name, value in given.items()})
        except ValidationError as error:
            raise _plain_error(error, given) from None

    options.__init__ = initialize
    return options


def checked(name: str, value: Any, annotation: Any) -> Any:
    """Return an argument as a built-in value, if it fits the annotation."""
    try:
        return _adapter(annotation).validate_python({name: _built_in(value)})[name]
    except ValidationError as error:
        raise _plain_error(error, {name: value}) from None


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(dict[str, annotation], config=_STRICT)


def _built_in(value: Any) -> Any:
    """Convert NumPy's scalars, arrays and lists to the types that strict validation takes."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, list | tuple) or np.ndim(value):
        return tuple(map(_built_in, value))
    return None if value is None else repr(value)  # as text, a Decimal or a complex number is refused


def _plain_error(error: ValidationError, given: Mapping[str, Any]) -> ValueError:
    # A union fails once per member. The member that got furthest is the one that the caller meant.
    found = max(error.errors(), key=lambda each: (len(each["loc"]), not each["type"].endswith("_type")))
    if not found["loc"]:  # raised by __post_init__
        return found["ctx"]["error"]
    name, requirement = str(found["loc"][0]), _REQUIREMENTS[found["type"]].format(**found.get("ctx", {}))
    return ValueError(f"{name} must {requirement}, not {given[name]!r}.")


def generator(seed: Any) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(checked("seed", seed, NonNegativeInt))


def floats(name: str, value: Any) -> Floats:
    """Return a copy as real numbers, with NaN where they are masked.

    NumPy alone would read None as NaN, drop imaginary parts, and take whatever lies under a mask.
    """
    try:
        if value is not None and not np.iscomplexobj(value):
            if isinstance(value, np.ma.MaskedArray):
                value = np.where(value.mask, np.nan, value.data)
            return np.asarray(value, dtype=np.float64).copy()
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be a real number or an array of them, not {value!r:.80}.")


def positive_vector(name: str, value: Any, size: int | None = None) -> Floats:
    """Return a flat array of positive numbers. Where `size` is given, one number stands for all."""
    vector = np.atleast_1d(floats(name, value))
    if vector.ndim != 1 or not vector.size or not (np.isfinite(vector) & (vector > 0)).all():
        raise ValueError(f"{name} must be finite numbers above 0, not {value!r:.80}.")
    if size is not None and vector.size not in (1, size):
        raise ValueError(f"{name} has {vector.size} values, but x0 has {size}.")
    return vector if size is None else np.resize(vector, size)
