"""The results of `evaluate` and `optimize`. Each is built once, and never changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from windscout.assessment.assessed import Assessed
from windscout.assessment.screening import Screening, screen
from windscout.assessment.sections.custom import CustomSection
from windscout.assessment.sections.section import Section
from windscout.assessment.verification import EngineCheck
from windscout.farm.farm import Farm
from windscout.search.core.outcome import SearchResult

_NAMED = 5  # waived breaches that are spelled out


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """All that is known of one layout."""

    farm: Farm
    best: Assessed  # the layout at issue
    engine: EngineCheck
    sections: tuple[Section, ...]
    notes: tuple[str, ...]  # warnings that arose on the way
    provenance: Mapping[str, Any]  # its inputs, command and versions, under the keys of result.json

    @cached_property
    def screening(self) -> Screening:
        return screen(self.farm, self.best.layout)

    @property
    def warnings(self) -> list[str]:
        waived = self.best.verdict.waived
        warnings = [*self.farm.origin.warnings, *self.notes]
        warnings += [
            f"{breach}; this is waived, since locked turbines stand already." for breach in waived[:_NAMED]
        ]
        if len(waived) > _NAMED:
            warnings.append(f"Locked turbines break {len(waived) - _NAMED} more rules, which are waived.")
        warnings += [warning for section in self.sections for warning in section.warnings()]
        return list(dict.fromkeys(warnings))


@dataclass(frozen=True)
class RunFacts:
    """How a search ran, under the keys of result.json."""

    method: str
    seed: int
    evaluations: int
    seconds: float
    interrupted: bool
    replay: str | None  # the flags that give the same layout again, within this release
    ended: str | None = None  # where no time was given: stalled, or time_limit


@dataclass(frozen=True, eq=False, kw_only=True)
class RunResult(Evaluation):
    """A search's best legal layout, beside those that it is compared with."""

    initial: Assessed  # gains are reported against it
    start: Assessed  # the search began here: the initial layout, its repair, or a first pattern
    found: Assessed  # the method's own best, to which `best` may prefer the start or the baseline
    baseline: Assessed | None  # SLSQP's
    search: SearchResult
    facts: RunFacts

    @property
    def custom(self) -> CustomSection | None:
        """What was optimized, where the user gave functions of their own."""
        return next((section for section in self.sections if isinstance(section, CustomSection)), None)

    @property
    def objective_mwh(self) -> float:
        return self.custom.best.objective_mwh if self.custom else self.best.aep_mwh
