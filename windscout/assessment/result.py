"""The results of `evaluate` and `optimize`. Each is built once, and never changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from windscout.assessment.assessed import Assessed, describe_waiver
from windscout.assessment.screening import Screening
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
    screening: Screening  # of that layout
    engine: EngineCheck
    sections: tuple[Section, ...]
    notes: tuple[str, ...]  # warnings that arose on the way
    provenance: Mapping[str, Any]  # its inputs, command and versions, under the keys of result.json

    @property
    def warnings(self) -> list[str]:
        warnings = [*self.farm.origin.warnings, *self.notes]
        of_limits = [finding for finding in self.best.findings if finding.is_waived]
        for waived, who in ((self.best.verdict.waived, "Locked"), (of_limits, "Standing")):
            warnings += [f"{breach}; {describe_waiver(breach)}." for breach in waived[:_NAMED]]
            if len(waived) > _NAMED:
                warnings.append(f"{who} turbines break {len(waived) - _NAMED} more rules, which are waived.")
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
    variants: tuple[Assessed, ...] = ()  # the best for each type and count that was tried, in that order

    @property
    def custom(self) -> CustomSection | None:
        """What was optimized, where the user gave functions of their own."""
        return next((section for section in self.sections if isinstance(section, CustomSection)), None)

    @property
    def objective_mwh(self) -> float:
        return self.custom.best.objective_mwh if self.custom else self.best.aep_mwh
