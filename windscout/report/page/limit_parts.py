"""What the page says of houses and limits, as plain values for its templates."""

import base64
import io
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
import shapely
from PIL import Image

from windscout.assessment.result import Evaluation
from windscout.farm.arrays import Floats, Ints
from windscout.farm.limits import class_needed
from windscout.farm.terrain import CellLimit
from windscout.limits.noise_map import noise_contours
from windscout.report.gauges import (
    Gauge,
    Grade,
    describe_verdict,
    flicker_gauges,
    noise_gauges,
    turbulence_gauge,
    worst_first,
    worst_grades,
)
from windscout.report.limit_pictures import LimitPictures
from windscout.report.style import DPI

_MOST_HOUSES = 1000  # in the table and on the map
_MOST_LINES = 3  # of noise limits on the map
_PIXELS_PER_INCH = 112  # on the page
_MARKS = {Grade.BROKEN: "broken", Grade.WAIVED: "waived", Grade.TIGHT: "tight"}  # classes of page.css
_TERRAIN = {
    "slope": ("Slope", "slope_deg", "°", 1),
    "elevation": ("Elevation", "elevation_m", " m", 0),
    "depth": ("Water depth", "depth_m", " m", 1),
    "mean_speed": ("Mean wind", "mean_speed_ms", " m/s", 2),
}


class Standing(NamedTuple):
    """How the layout stands to one limit."""

    title: str
    worst: str
    allowed: str
    verdict: str
    grade: Grade


class Column(NamedTuple):
    title: str
    cells: list[str]
    marks: list[str]


class LimitLine(NamedTuple):
    """Where noise or flicker reaches its limit."""

    rule: str
    label: str
    lines: list[shapely.LineString]


@dataclass(frozen=True, eq=False)
class LimitParts:
    result: Evaluation
    pictures: LimitPictures

    @cached_property
    def of_houses(self) -> list[Gauge]:
        return [*noise_gauges(self.result).values(), *flicker_gauges(self.result)]

    @cached_property
    def standings(self) -> list[Standing]:
        """A row for noise, flicker and turbulence where they were screened, and for each terrain limit."""
        gauges = filter(None, [*self.of_houses, turbulence_gauge(self.result)])
        return [*map(_standing_of, gauges), *starmap(self._standing_on, self.result.farm.site.terrain.limits)]

    @property
    def has_limits(self) -> bool:
        return any(row.grade != Grade.NO_LIMIT for row in self.standings)

    @cached_property
    def listed(self) -> Ints:
        """The houses that the page lists, the worst first."""
        order = worst_first(self.of_houses) if self.of_houses else self.result.screening.distance_m.argsort()
        return order[:_MOST_HOUSES]

    @property
    def house_verdicts(self) -> Column | None:
        """The rules that are broken or waived at each listed house, if any house has a limit."""
        if not any(gauge.binds for gauge in self.of_houses):
            return None
        grades = worst_grades(self.of_houses)[self.listed].tolist()
        words = {Grade.BROKEN: "broken", Grade.WAIVED: "waived", Grade.NO_LIMIT: "none"}
        return Column(
            "Limits", [words.get(grade, "met") for grade in grades], self._marks(grades, Grade.WAIVED)
        )

    @property
    def house_columns(self) -> list[Column]:
        distance_m, plain = self.result.screening.distance_m[self.listed], [""] * len(self.listed)
        columns = [Column("Nearest turbine (m)", [f"{metres:,.0f}" for metres in distance_m], plain)]
        for gauge in self.of_houses:
            marks = self._marks(gauge.grades[self.listed].tolist(), Grade.TIGHT)
            title, is_noise = f"{gauge.title} ({gauge.unit})", gauge.quantity == "Noise"
            if gauge.binds and not is_noise:  # all houses have one limit on flicker
                title += f", limit {gauge.limits[0]:g}"
            columns.append(Column(title, self._cells(gauge, gauge.values), marks))
            if gauge.binds and is_noise:
                limits = [f"{limit:g}" if np.isfinite(limit) else "" for limit in gauge.limits[self.listed]]
                columns.append(Column(f"Limit {gauge.period}", limits, plain))
                columns.append(
                    Column(f"Margin {gauge.period} (dB)", self._cells(gauge, gauge.margins), marks)
                )
        return columns

    @property
    def lines(self) -> list[LimitLine]:
        """The lines of the night's noise limits, or else the day's, and of the hours of flicker."""
        lines = []
        binding = [(period, gauge) for period, gauge in noise_gauges(self.result).items() if gauge.binds]
        for period, gauge in binding[:1]:
            raster, levels_dba = self.pictures.noise_map
            found = noise_contours(raster, levels_dba[period], gauge.usual_limits[:_MOST_LINES])
            levels = ", ".join(f"{level:g}" for level in sorted(found))
            label = f"{levels} dB(A) {gauge.period}"
            lines.append(LimitLine("noise", label, list(shapely.get_parts(list(found.values())))))
        for gauge in flicker_gauges(self.result)[:1]:
            for hours in gauge.usual_limits:
                found = noise_contours(*self.pictures.flicker_map, [hours])
                label = f"{hours:g} h of flicker"
                lines.append(LimitLine("flicker", label, list(shapely.get_parts(list(found.values())))))
        return [each for each in lines if each.lines]

    def picture(self, name: str) -> dict[str, Any]:
        """Return the attributes of the `img` that shows a figure."""
        image, packed = Image.open(io.BytesIO(self.pictures.png(name))), io.BytesIO()
        image.convert("RGB").save(packed, "webp", quality=85, method=2)  # a third as large
        width, height = (round(pixels * _PIXELS_PER_INCH / DPI) for pixels in image.size)
        source = f"data:image/webp;base64,{base64.b64encode(packed.getvalue()).decode()}"
        return {"width": width, "height": height, "src": source}

    def _cells(self, gauge: Gauge, values: Floats) -> list[str]:
        return [gauge.format(value, False) if np.isfinite(value) else "" for value in values[self.listed]]

    def _marks(self, grades: list[int], mildest: Grade) -> list[str]:
        return [_MARKS[Grade(grade)] if grade <= mildest else "" for grade in grades]

    def _standing_on(self, rule: str, limit: CellLimit) -> Standing:
        (title, key, unit, digits), best = _TERRAIN[rule], self.result.best
        values = self.result.screening.terrain[key]
        known = values[np.isfinite(values)]
        span = [f"{value:z,.{digits}f}" for value in (known.min(), known.max())] if len(known) else []
        grades = np.full(len(best.layout), Grade.CLEAR)
        for grade, breaches in ((Grade.WAIVED, best.waived), (Grade.BROKEN, best.breaches)):
            names = {breach.turbines[0] for breach in breaches if breach.rule == rule}
            grades[[name in names for name in best.layout.names]] = grade
        worst = " to ".join(dict.fromkeys(span)) + unit if span else "unknown"
        allowed = _describe_bounds(limit.least, limit.most)
        return Standing(title, worst, allowed, describe_verdict(grades, "turbine"), Grade(grades.min()))


def _standing_of(gauge: Gauge) -> Standing:
    worst = worst_first([gauge])[0]
    value, limit = gauge.values[worst], gauge.limits[worst]
    actual, allowed = gauge.format(value), f"{limit:g}" if np.isfinite(limit) else ""
    if gauge.noun == "turbine":
        actual = f"{actual} ({class_needed(value)})"
    verdict = describe_verdict(gauge.grades, gauge.noun)
    return Standing(gauge.title, actual, allowed, verdict, Grade(gauge.grades[worst]))


def _describe_bounds(low: float, high: float) -> str:
    if np.isfinite(low) and np.isfinite(high):
        return f"{low:.4g} to {high:.4g}"
    return f"≥ {low:.4g}" if np.isfinite(low) else f"{high:.4g}"
