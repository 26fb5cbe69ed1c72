"""Settings that pydantic checks: their types, and its errors in plain words."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError


def _refuse_words(value: Any) -> Any:
    if isinstance(value, bool | str):  # pydantic would read True and "1" as 1
        raise ValueError("not a number")
    return value


NUMBER = BeforeValidator(_refuse_words)
Positive = Annotated[float | None, Field(gt=0, allow_inf_nan=False, description="a number above 0"), NUMBER]
Count = Annotated[int | None, Field(ge=1, description="a whole number above 0"), NUMBER]


def first_fault(error: ValidationError, settings: Any) -> tuple[str, str]:
    """Return the name of the first bad field of a pydantic dataclass, and what is wrong with its value."""
    fault = error.errors()[0]
    name = str(fault["loc"][0])
    return name, f"{name} must be {settings.__pydantic_fields__[name].description}, not {fault['input']!r}"
