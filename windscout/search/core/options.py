"""`search.options` of a farm file, checked against what a method takes."""

from collections.abc import Mapping, Sequence
from dataclasses import field, fields
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import Field, ValidationError
from pydantic.dataclasses import dataclass

from windscout.farm.checked import Count, Positive, first_fault
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.legality.rules import Rules
from windscout.optim import scout

_NOT_FOR_LAYOUTS = ("covariance", "maxfev")  # the methods are the paper's, and the run has its own budget
_OPTIMIZER = tuple(f.name for f in fields(scout.Options) if f.name not in _NOT_FOR_LAYOUTS)
SCOUT_OPTIONS = ("paper", "ks_rho", "conditions", *_OPTIMIZER)
SLSQP_OPTIONS = ("paper", "ks_rho", "ftol", "maxiter", "eps", "latin_starts")
_KS_RHO = 30.0  # per spacing


@dataclass(frozen=True)
class Options:
    """A method's settings; None leaves one to the search. Lengths are in sides of the site's box."""

    # Start from the published formulation and optimizer, not from the tuned ones.
    paper: Annotated[bool, Field(strict=True, description="true or false")] = False
    ks_rho: Positive = None
    conditions: Count = None  # drawn per step
    ftol: Positive = None
    maxiter: Count = None
    eps: Positive = None
    latin_starts: Count = None
    optimizer: Mapping[str, Any] = field(default_factory=dict)  # fields of scout.Options

    def rho(self, rules: Rules, side_m: float) -> float:
        """Return the ρ of the spacing constraint, per side."""
        return self.ks_rho or _KS_RHO * side_m / rules.radii_m.min()


def read_options(farm: Farm, method: str, known: Sequence[str], levels: int) -> Options:
    """Return the farm's options. Raises InputError on one that is not known, or on a bad value."""
    own: dict[str, Any] = {}
    optimizer: dict[str, Any] = {}
    for name, value in farm.search.options.items():
        if name not in known:
            hint = "".join(f"; is {near!r} meant?" for near in get_close_matches(str(name), known, n=1))
            raise _error(farm, name, f"the {method} method has no option {name!r}{hint}")
        if name in _OPTIMIZER:
            optimizer[name] = tuple(value) if isinstance(value, list) else value
        else:
            own[name] = value
    try:
        options = Options(**own, optimizer=optimizer)
    except ValidationError as error:
        raise _error(farm, *first_fault(error, Options)) from None
    if options.latin_starts and not options.paper:
        raise _error(farm, "latin_starts", "latin_starts needs paper: true")
    try:
        if optimizer:
            settings = (scout.Options.paper if options.paper else scout.Options)(**optimizer)
            scout.Optimizer([0.0], costs=[1.0] * levels, options=settings)  # it checks `samples`
    except (ValueError, TypeError) as error:
        raise _error(farm, next((name for name in optimizer if name in str(error)), ""), str(error)) from None
    return options


def _error(farm: Farm, name: str, cause: str) -> InputError:
    line, remedy = farm.search.option_lines.get(name), "docs/search.md lists the options."
    return InputError(farm.origin.path, line, cause=f"search.options: {cause}", remedy=remedy)
