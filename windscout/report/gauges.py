"""What a layout gives each house and turbine, beside its limit and graded by the margin that is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from windscout.assessment.result import Evaluation
from windscout.farm.arrays import Floats, Ints
from windscout.farm.layout import DAY, NIGHT
from windscout.limits.limit import Finding

NOISE_STEPS_DB = (1.0, 3.0)  # the margins below which a house is graded TIGHT and NEAR
FLICKER_STEPS = (0.2, 0.5)  # likewise, as shares of the limit
_IREF_STEPS = (0.002, 0.01)


class Grade(IntEnum):
    """How a house or turbine stands to its limit. The worst comes first."""

    BROKEN = 0
    WAIVED = 1
    TIGHT = 2
    NEAR = 3
    CLEAR = 4
    NO_LIMIT = 5


@dataclass(frozen=True, eq=False)
class Gauge:
    """One quantity at all m houses, or at all m turbines."""

    quantity: str
    period: str  # by night, a year, ...
    unit: str
    digits: int  # after the point
    noun: str  # house or turbine
    names: tuple[str, ...]
    values: Floats  # (m,)
    limits: Floats  # (m,), infinite where there is none
    steps: tuple[float, float]  # the margins below which the grade is TIGHT and NEAR
    findings: Sequence[Finding]  # of this limit alone; they, and no margin, say what is broken

    @property
    def title(self) -> str:
        return f"{self.quantity} {self.period}".strip()

    @property
    def binds(self) -> bool:
        return bool(np.isfinite(self.limits).any())

    @property
    def margins(self) -> Floats:
        return self.limits - self.values

    @property
    def shares_left(self) -> Floats:
        """The margins as shares of the limits, and infinite without one. Noise counts by its intensity."""
        with np.errstate(invalid="ignore"):
            shares = self.margins / np.maximum(self.limits, 1e-9)
        if self.unit == "dB(A)":
            shares = 1 - 10 ** (-self.margins / 10)
        return np.where(np.isfinite(self.limits), shares, np.inf)

    @cached_property
    def grades(self) -> Ints:
        by_margin = Grade.TIGHT + np.digitize(self.margins, self.steps)
        grades = np.where(np.isfinite(self.limits), by_margin, Grade.NO_LIMIT)
        index = {name: i for i, name in enumerate(self.names)}
        for finding in self.findings:
            i = index[finding.turbines[0] if finding.house is None else finding.house]
            grades[i] = min(grades[i], Grade.WAIVED if finding.is_waived else Grade.BROKEN)
        return grades

    @property
    def usual_limits(self) -> list[float]:
        """The limits that are set, the most frequent first."""
        limits, counts = np.unique(self.limits[np.isfinite(self.limits)], return_counts=True)
        return limits[np.argsort(-counts, kind="stable")].tolist()

    def format(self, value: float, with_unit: bool = True) -> str:
        if value == -np.inf:
            return "silence"
        return f"{value:z,.{self.digits}f}".replace("-", "−") + (
            f" {self.unit}" if with_unit and self.unit else ""
        )


def worst_grades(gauges: Sequence[Gauge]) -> Ints:
    return np.min([gauge.grades for gauge in gauges], axis=0)


def describe_verdict(grades: Ints, noun: str) -> str:
    """Say in a few words whether the houses or turbines with these grades meet their limits."""
    broken, waived = (int((grades == grade).sum()) for grade in (Grade.BROKEN, Grade.WAIVED))
    verdict = "no limit" if (grades == Grade.NO_LIMIT).all() else "limit met"
    if broken:
        verdict = f"{broken:,} {noun}s fail" if broken > 1 else f"1 {noun} fails"
    return f"{verdict}, {waived:,} waived" if waived else verdict


def worst_first(gauges: Sequence[Gauge]) -> Ints:
    """Order the houses or turbines by grade, then by margin, and where there is no limit by value."""
    grades = worst_grades(gauges)
    with np.errstate(invalid="ignore"):
        margins = [np.where(np.isfinite(g.limits), g.margins / max(g.steps[0], 1e-9), np.inf) for g in gauges]
    return np.lexsort([*(-gauge.values for gauge in reversed(gauges)), np.min(margins, axis=0), grades])


def noise_gauges(result: Evaluation) -> dict[int, Gauge]:
    """Return the noise by NIGHT and by DAY, or nothing where it cannot be computed."""
    houses, levels_dba = result.farm.site.houses, result.screening.noise_dba
    if levels_dba is None:
        return {}
    return {
        period: Gauge(
            quantity="Noise",
            period=f"by {key}",
            unit="dB(A)",
            digits=2,
            noun="house",
            names=houses.names,
            values=levels_dba[period],
            limits=houses.limit_dba[period],
            steps=NOISE_STEPS_DB,
            findings=[each for each in result.best.findings if each.source == f"limits.noise.{key}"],
        )
        for period, key in ((NIGHT, "night"), (DAY, "day"))
    }


def flicker_gauges(result: Evaluation) -> list[Gauge]:
    """Return the hours a year and the minutes of the worst day, or nothing where they cannot be computed."""
    screening, settings, names = result.screening, result.farm.limits.flicker, result.farm.site.houses.names
    if settings is None or screening.flicker_hours is None or screening.flicker_minutes is None:
        return []
    kinds = (
        ("a year", "h", 1, "hours_per_year", screening.flicker_hours, settings.hours_per_year),
        (
            "a day",
            "min",
            0,
            "minutes_per_day",
            screening.flicker_minutes,
            settings.minutes_per_day,
        ),
    )
    return [
        Gauge(
            quantity="Flicker",
            period=period,
            unit=unit,
            digits=digits,
            noun="house",
            names=names,
            values=values,
            limits=np.full(len(names), limit),
            steps=(FLICKER_STEPS[0] * limit, FLICKER_STEPS[1] * limit),
            findings=[each for each in result.best.findings if each.source == f"limits.flicker.{key}"],
        )
        for period, unit, digits, key, values, limit in kinds
    ]


def turbulence_gauge(result: Evaluation) -> Gauge | None:
    """Return the reference intensity that each turbine needs, beside that of its class."""
    if result.screening.required_iref is None:
        return None
    layout = result.best.layout
    return Gauge(
        quantity="Turbulence",
        period="",
        unit="",
        digits=4,
        noun="turbine",
        names=layout.names,
        values=result.screening.required_iref,
        limits=np.array([turbine.iref or np.inf for turbine in layout.turbines]),
        steps=_IREF_STEPS,
        findings=[each for each in result.best.findings if each.rule == "turbulence"],
    )
