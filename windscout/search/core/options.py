"""`search.options` of a farm file, checked against what each method takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from math import isfinite
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import EVOLVING, Farm
from windscout.legality.rules import Rules
from windscout.optim import scout

_OPTIMIZER = tuple(f.name for f in fields(scout.Options))
_SCOUT = ("paper", "ks_rho", "conditions", *_OPTIMIZER)
_SLSQP = ("paper", "ks_rho", "ftol", "maxiter", "eps", "latin_starts")
_KS_RHO = 30.0  # per spacing


@dataclass(frozen=True)
class Options:
    """A method's settings; None leaves one to the search. Lengths are in sides of the site's box."""

    paper: bool = False  # start from the published formulation and optimizer, not from the tuned ones
    ks_rho: float | None = None
    conditions: int | None = None  # drawn per step
    ftol: float | None = None
    maxiter: int | None = None
    eps: float | None = None
    latin_starts: int | None = None
    optimizer: Mapping[str, Any] = field(default_factory=dict)  # fields of scout.Options

    def rho(self, rules: Rules, side_m: float) -> float:
        """The ρ of the spacing constraint, per side."""
        return self.ks_rho or _KS_RHO * side_m / rules.radii_m.min()


def read_options(farm: Farm, method: str) -> Options:
    """The farm's options. Raises InputError on one that the method does not take, or on a bad value."""
    own: dict[str, Any] = {}
    optimizer: dict[str, Any] = {}
    for name, value in farm.search.options.items():
        try:
            _check_name(name, method)
            if name in _OPTIMIZER:
                optimizer[name] = tuple(value) if isinstance(value, list) else value
            else:
                own[name] = _checked(name, value)
        except ValueError as error:
            raise _error(farm, name, error) from None
    options = Options(**own, optimizer=optimizer)
    if options.latin_starts and not options.paper:
        raise _error(farm, "latin_starts", ValueError("latin_starts needs paper: true"))
    try:
        if optimizer:
            _check_optimizer(options, levels=1 if method == "scout" else 2)
    except (ValueError, TypeError) as error:
        raise _error(farm, next((name for name in optimizer if name in str(error)), ""), error) from None
    return options


def _check_name(name: str, method: str) -> None:
    known = _SCOUT + _SLSQP if method in EVOLVING else _SLSQP if method == "slsqp" else _SCOUT
    if name not in known:
        near = get_close_matches(str(name), known, n=1)
        raise ValueError(
            f"the {method} method has no option {name!r}" + (f"; is {near[0]!r} meant?" if near else "")
        )


def _checked(name: str, value: Any) -> Any:
    if name == "paper":
        if not isinstance(value, bool):
            raise ValueError(f"paper must be true or false, not {value!r}")
        return value
    whole = name in ("conditions", "maxiter", "latin_starts")
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)
    if not is_number or value <= 0 or (whole and value != int(value)):
        raise ValueError(f"{name} must be a {'whole ' * whole}number above 0, not {value!r}")
    return int(value) if whole else float(value)


def _check_optimizer(options: Options, levels: int) -> None:
    settings = (scout.Options.paper if options.paper else scout.Options)(**options.optimizer)
    scout.Optimizer([0.0], costs=[1.0] * levels, options=settings)  # it checks `samples` against the levels


def _error(farm: Farm, name: str, error: Exception) -> InputError:
    line = farm.search.option_lines.get(name)
    return InputError(
        farm.origin.path, line, cause=f"search.options: {error}", remedy="docs/search.md lists the options."
    )
