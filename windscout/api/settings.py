"""How a search is to be run."""

from dataclasses import field, replace
from threading import Event
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, SkipValidation, ValidationError
from pydantic.dataclasses import dataclass

from windscout.economics.goals import Goal, MostEnergy
from windscout.farm.checked import first_fault
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.limits.limit import Limit
from windscout.progress import Listener, silent
from windscout.search.methods import METHODS, Method
from windscout.search.run import Snapshot

_ANY_METHOD = Field(pattern=f"^({'|'.join(METHODS)})$", description=f"one of {', '.join(METHODS)}")
_SECONDS = Field(gt=0, allow_inf_nan=False, description="a number of seconds above 0")
_COUNT = Field(ge=1, description="a whole number from 1")


@dataclass(frozen=True, config=ConfigDict(arbitrary_types_allowed=True, extra="forbid"))
class RunSettings:
    """How to run. None leaves a setting to the farm file."""

    method: Annotated[str | None, _ANY_METHOD] = None
    time_s: Annotated[float | None, _SECONDS] = None
    evaluations: Annotated[int | None, _COUNT] = None
    may_end_early: bool = False  # no time was given, so the search ends once more of it stops paying
    seed: Annotated[int | None, Field(ge=0, description="a whole number from 0")] = None
    workers: Annotated[int | None, _COUNT] = None
    baseline: bool = True
    verify: Annotated[Literal["auto", "full"], Field(description="auto or full")] = "auto"
    progress: Listener = silent
    stop: Event = field(default_factory=Event)
    scheduler: str | None = None  # a Dask scheduler's address
    earlier: SkipValidation[Snapshot] = field(default_factory=Snapshot)  # of the run that this one resumes
    cross_check: bool = True  # try the gain under other assumptions
    goal: SkipValidation[Goal] = field(default_factory=MostEnergy)
    limits: SkipValidation[tuple[Limit, ...]] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, **given: Any) -> "RunSettings":
        """Return the settings that a user gave. Raises InputError on a bad one."""
        try:
            settings = cls(**given)
        except ValidationError as error:
            raise InputError(cause=first_fault(error, cls)[1].replace("time_s", "time")) from None
        if settings.time_s and settings.evaluations:
            cause = "Both a time and a number of evaluations are given"
            raise InputError(cause=cause, remedy="Give one of them.")
        return settings

    @property
    def limit(self) -> float:
        """The evaluations, or else the seconds, of settings that are complete."""
        return float(self.evaluations or self.time_s or 0)

    def method_for(self, farm: Farm) -> Method:
        return METHODS[self.method or farm.search.method]

    def complete(self, farm: Farm) -> "RunSettings":
        """Return the settings with the farm file's values where they have none. Raises InputError."""
        method = self.method_for(farm)
        method.check_pattern(farm)
        method.check_sizing(farm)
        method.check_modes(farm)
        if self.scheduler and not method.runs_as_tasks:
            cause = f"--scheduler cannot serve --method {method.name}, whose steps take milliseconds"
            raise InputError(cause=cause, remedy="Use --method auto, or leave out --scheduler.")
        is_given = bool(self.time_s or self.evaluations or farm.search.is_time_given)
        return replace(
            self,
            method=method.name,
            baseline=self.baseline and farm.placement.pattern is None,  # SLSQP cannot follow one
            seed=farm.search.seed if self.seed is None else self.seed,
            time_s=None if self.evaluations else self.time_s or farm.search.time_s,
            may_end_early=self.may_end_early or (method.ends_on_stall and not is_given),
        )
