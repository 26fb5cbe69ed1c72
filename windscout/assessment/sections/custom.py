"""The part of a result that says what was optimized, where that was the user's own objective."""

from typing import ClassVar

from windscout.assessment.sections.section import Part, Section


class Terms(Part, frozen=True):
    """One layout's objective, and what it is made of."""

    energy_mwh: float  # by the simulator, if there is one
    place_cost_mwh: float
    layout_cost_mwh: float
    objective_mwh: float


class Calls(Part, frozen=True):
    name: str
    calls: int
    failures: int


class CustomSection(Section, frozen=True):
    key: ClassVar[str] = "custom"

    objective: str  # in words
    start: Terms | None  # None where the start has a forbidden place
    best: Terms
    functions: tuple[Calls, ...]

    def summary(self) -> list[str]:
        return [f"The search made the most of {self.objective}: {self.best.objective_mwh:,.0f} MWh."]
