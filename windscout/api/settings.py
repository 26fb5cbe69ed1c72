"""How a search is to be run."""

import math
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from threading import Event

from windscout.farm.errors import InputError
from windscout.farm.farm import EVOLVING, METHODS, Farm
from windscout.progress import Listener, silent
from windscout.search.core.outcome import Snapshot


@dataclass(frozen=True)
class RunSettings:
    """How to run. None leaves a setting to the farm file."""

    method: str | None = None
    time_s: float | None = None
    evaluations: int | None = None
    seed: int | None = None
    workers: int | None = None
    baseline: bool = True
    verify: str = "auto"
    progress: Listener = silent
    stop: Event = field(default_factory=Event)
    scheduler: str | None = None  # a Dask scheduler's address
    earlier: Snapshot = field(default_factory=Snapshot)  # of the run that this one resumes
    cross_check: bool = True  # try the gain under other assumptions
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.time_s is not None and self.evaluations is not None:
            raise InputError(
                cause="Both a time and a number of evaluations are given", remedy="Give one of them."
            )
        for name, value, known in (
            ("method", self.method, METHODS),
            ("verify", self.verify, ("auto", "full")),
        ):
            if value is not None and value not in known:
                raise InputError(
                    cause=f"{name} cannot be {value!r}", remedy=f"Choose from {', '.join(known)}."
                )
        for name, least in (("evaluations", 1), ("seed", 0), ("workers", 1)):
            if (number := getattr(self, name)) is not None and not (
                isinstance(number, Integral) and int(number) >= least
            ):
                raise InputError(
                    cause=f"{name} cannot be {number!r}", remedy=f"Give a whole number from {least}."
                )
        if self.time_s is not None and not (isinstance(self.time_s, Real) and 0 < self.time_s < math.inf):
            raise InputError(
                cause=f"time cannot be {self.time_s!r}", remedy="Give a number of seconds above 0."
            )

    @property
    def limit(self) -> float:
        """Of a job that is `settled`: evaluations, or else seconds."""
        return float(self.evaluations or self.time_s or 0)

    def settled(self, farm: Farm) -> "RunSettings":
        """The job with the farm file's values where it has none."""
        method = self.method or farm.search.method
        if farm.placement.pattern and method not in EVOLVING:
            cause = f"the {method} method moves each turbine freely, so it cannot follow layout.pattern"
            raise InputError(
                farm.origin.path, cause=cause, remedy="Use --method auto, or remove the pattern."
            )
        if method == "alpha-dogs" and (
            farm.placement.pattern is None or farm.placement.pattern.kind != "grid"
        ):
            cause = "the alpha-dogs method searches the shape of a lattice"
            raise InputError(
                farm.origin.path, cause=cause, remedy="Set `layout.pattern: grid`, or use --method auto."
            )
        if self.scheduler and method not in EVOLVING:
            cause = f"--scheduler cannot serve --method {method}, whose steps take milliseconds"
            raise InputError(cause=cause, remedy="Use --method auto, or leave out --scheduler.")
        return replace(
            self,
            method=method,
            baseline=self.baseline and farm.placement.pattern is None,  # SLSQP cannot follow one
            seed=int(farm.search.seed if self.seed is None else self.seed),
            time_s=None if self.evaluations else float(self.time_s or farm.search.time_s),
            evaluations=self.evaluations and int(self.evaluations),
        )
