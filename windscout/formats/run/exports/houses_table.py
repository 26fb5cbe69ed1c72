"""houses.csv: what a layout gives each house, beside its limits."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from windscout.assessment.result import Evaluation
from windscout.farm.layout import DAY, NIGHT
from windscout.formats.gis.working_system import WorkingSystem
from windscout.formats.tables.spreadsheets import as_text, csv_text


def houses_csv(result: Evaluation) -> str:
    """Return a row for each house, in the order of its file, with the columns that apply."""
    site, screening, flicker = result.farm.site, result.screening, result.farm.limits.flicker
    houses = site.houses
    columns = {"name": [as_text(name) for name in houses.names]}
    columns["x"], columns["y"] = (_cells(metres, "z.3f") for metres in houses.xy_m.T)
    if site.crs:
        degrees = WorkingSystem.of(site).degrees(houses.xy_m)
        columns["longitude"], columns["latitude"] = (_cells(angles, "z.9f") for angles in degrees.T)
    columns["distance_m"] = _cells(screening.distance_m, ".1f")
    if screening.noise_dba is not None:
        for period, key in ((DAY, "day"), (NIGHT, "night")):
            level_dba, limit_dba = screening.noise_dba[period], houses.limit_dba[period]
            columns[f"noise_{key}_dba"] = _cells(level_dba, "z.2f")
            if np.isfinite(limit_dba).any():
                columns[f"limit_{key}_dba"] = _cells(limit_dba, "g")
                columns[f"margin_{key}_db"] = _cells(limit_dba - level_dba, ".2f")  # -0.00 is over the limit
    if flicker and screening.flicker_hours is not None and screening.flicker_minutes is not None:
        for key, values, style, limit in (
            ("hours", screening.flicker_hours, ".2f", flicker.hours_per_year),
            ("minutes", screening.flicker_minutes, ".0f", flicker.minutes_per_day),
        ):
            columns[f"flicker_{key}"] = _cells(values, style)
            if math.isfinite(limit):
                columns[f"limit_{key}"] = [f"{limit:g}"] * len(houses)
    if any(key.startswith("limit_") for key in columns):
        rules = defaultdict(set)
        for finding in result.best.findings:
            rules[finding.house, finding.is_waived].add(finding.rule)
        for key, is_waived in (("breaches", False), ("waived", True)):
            columns[key] = [" and ".join(sorted(rules[name, is_waived])) for name in houses.names]
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def _cells(values: Iterable[float], style: str) -> list[str]:
    """Format numbers. Silence and a missing limit are infinite, and give an empty cell."""
    return [format(value, style) if math.isfinite(value) else "" for value in values]
