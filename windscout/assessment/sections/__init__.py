"""The parts of a result, each under its own key of result.json."""

from collections.abc import Mapping
from typing import Any

from windscout.assessment.sections.cables import CablesSection
from windscout.assessment.sections.custom import CustomSection
from windscout.assessment.sections.economics import Economics
from windscout.assessment.sections.energy import EnergyTable
from windscout.assessment.sections.limits import LimitsSection
from windscout.assessment.sections.pattern import PatternSection
from windscout.assessment.sections.robustness import Robustness
from windscout.assessment.sections.section import Section

# In the order shown.
SECTIONS: tuple[type[Section], ...] = (
    CustomSection,
    PatternSection,
    LimitsSection,
    Robustness,
    EnergyTable,
    CablesSection,
    Economics,
)


def sections_of(record: Mapping[str, Any]) -> list[Section]:
    """Read the sections back from a result's JSON object."""
    return [kind.model_validate(record[kind.key]) for kind in SECTIONS if record.get(kind.key)]
