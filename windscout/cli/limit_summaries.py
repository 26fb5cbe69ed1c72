"""Noise, flicker, turbulence and modes in a few lines, from JSON in which old results lack these keys."""

from collections import Counter
from collections.abc import Sequence

from windscout.cli.console import Report
from windscout.farm.limits import class_needed
from windscout.farm.turbine import NORMAL

_UNITS = {"deg": "°"}


def describe_screening(report: Report) -> list[tuple[str, str]]:
    """Return a label and a clause for each thing that was screened."""
    clauses = {
        "Noise:": _describe_noise(report),
        "Flicker:": _describe_flicker(report),
        "Turbulence:": _describe_turbulence(report),
        "Modes:": _describe_modes(report),
    }
    return [(label, clause) for label, clause in clauses.items() if clause]


def screening_cells(report: Report) -> dict[str, str]:
    """Return a layout's worst figures by their headings in a table. One that is not known is empty."""
    loudest, turbine = _loudest(report), _most(report["layout"], "required_iref")
    hours, minutes = (_most(report["houses"], key) for key in ("flicker_hours", "flicker_minutes"))
    cells = dict.fromkeys(("Noise, dB(A)", "Flicker", "Class", "Modes (MWh)"), "")
    if loudest:
        cells["Noise, dB(A)"] = f"{loudest['level_dba']:.2f} by {loudest['period']} at {loudest['house']}"
    if hours and minutes:
        cells["Flicker"] = f"{hours['flicker_hours']:.1f} h, {minutes['flicker_minutes']:.0f} min"
    if turbine:
        cells["Class"] = f"{class_needed(turbine['required_iref'])} ({turbine['required_iref']:.4f})"
    if lost_mwh := report["energy"]["mode_loss_mwh"]:
        cells["Modes (MWh)"] = f"{-lost_mwh:+,.0f}"
    return cells


def describe_item(item: Report) -> str:
    """Return a clause for an item of `violations` that is no distance."""
    if "words" in item:
        return str(item["words"])
    who = f"house {item['house']}" if item["house"] else " and ".join(item["turbines"])
    what, limit, actual = item["rule"].replace("_", " "), item["limit"], item["actual"]
    if actual is None or limit is None:
        return f"{who} stands where its {what} is not known, or breaks {item['source']}"
    unit = _UNITS.get(item["unit"]) or f" {item['unit']}".rstrip()
    side = "over" if actual > limit else "under"
    shortfall = f"{abs(actual - limit):.3g} {side} the {limit:g} of {item['source']}"
    return f"{what} at {who} is {actual:.4g}{unit}, which is {shortfall}"


def _describe_noise(report: Report) -> str:
    if not (loudest := _loudest(report)):
        return ""
    level = f"{loudest['level_dba']:.2f} dB(A) by {loudest['period']}"
    if loudest["limit_dba"] is None:
        return f"the loudest house, {loudest['house']}, gets {level}; no limit is given"
    margin_db = loudest["limit_dba"] - loudest["level_dba"]
    size = f"{abs(margin_db):.2f}" if abs(margin_db) >= 0.005 else "less than 0.01"
    margin = f"{size} dB {'over' if margin_db < 0 else 'under'} its limit"
    return f"the worst house, {loudest['house']}, gets {level}, {margin} of {loudest['limit_dba']:g}"


def _describe_flicker(report: Report) -> str:
    year, day = (_most(report.get("houses", ()), key) for key in ("flicker_hours", "flicker_minutes"))
    if not (year and day):
        return ""
    if not year["flicker_hours"]:
        return "no house gets any"
    hours = f"{year['flicker_hours']:.1f} hours a year at {year['name']}"
    return f"at most {hours}, and {day['flicker_minutes']:.0f} minutes a day at {day['name']}"


def _describe_turbulence(report: Report) -> str:
    if not (turbine := _most(report.get("layout", ()), "required_iref")):
        return ""
    iref = turbine["required_iref"]
    return (
        f"class {class_needed(iref)} is needed, for a reference intensity of {iref:.4f} at {turbine['name']}"
    )


def _describe_modes(report: Report) -> str:
    clauses = []
    for period in ("day", "night"):
        counts = Counter(row.get(f"mode_{period}") or NORMAL for row in report.get("layout", ()))
        if reduced := [f"{count} × {mode}" for mode, count in sorted(counts.items()) if mode != NORMAL]:
            clauses.append(f"{', '.join(reduced)} by {period}")
    return "; ".join(clauses)


def _loudest(report: Report) -> Report | None:
    return (report.get("limits") or {}).get("loudest")


def _most(rows: Sequence[Report], key: str) -> Report | None:
    return max((row for row in rows if row.get(key) is not None), key=lambda row: row[key], default=None)
