"""An answer as the live map's JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from windscout.assessment.assessed import Breach, describe_waiver
from windscout.assessment.networks import CABLE
from windscout.assessment.result import Evaluation
from windscout.farm.farm import Farm
from windscout.farm.limits import class_needed
from windscout.formats.run.records import house_rows, turbine_rows
from windscout.formats.run.results import placed_rows
from windscout.legality.check import Violation
from windscout.limits.limit import Finding
from windscout.report.gauges import Gauge, Grade, flicker_gauges, noise_gauges, worst_first, worst_grades

Json = dict[str, Any]

_MOST_BREACHES, _WORST_HOUSES = 300, 10
_OF_ENERGY = ("net_mwh", "aep_mwh", "wake_loss_percent", "turbines", "lcoe_per_mwh", "npv")
_OF_CABLES = ("cable_m", "cables", "lcoe_per_mwh", "npv")
_OF_HOUSE = ("noise_day_dba", "noise_night_dba", "flicker_hours", "flicker_minutes", "distance_m")
_UNITS = {"dB(A)": "dB", "deg": "°"}
_NAMES = {"boundary": "Boundary", "max_move": "Longest move", CABLE: "Cables", "capacity": "Capacity"}


def answer_of(result: Evaluation, advice: Sequence[Breach], has_energy: bool, has_cables: bool) -> Json:
    """Return the answer for an evaluation. Where it lacks the measured energy or cables, it says so."""
    best, spacing = result.best, result.farm.site.spacing
    kinds = [(best.breaches, False, False), (advice, True, True), (best.waived, True, False)]
    breaches = [(breach, is_waived, is_advice) for some, is_waived, is_advice in kinds for breach in some]
    radii_m = {turbine: spacing.radii_m(turbine) for turbine in set(best.layout.turbines)}
    ellipses = {
        turbine: {"along_m": along_m, "across_m": across_m, "direction_deg": spacing.direction_deg}
        for turbine, (along_m, across_m) in radii_m.items()
    }
    rows = zip(turbine_rows(best, placed_rows(best.layout)), best.layout.turbines, strict=True)
    answer = {
        "legal": best.legal,
        "capacity_mw": best.capacity_mw,
        "net_mwh": best.net_mwh,
        "aep_mwh": best.aep_mwh,
        "wake_loss_percent": best.wake_loss_percent,
        "cable_m": best.network.length_m if best.network else None,
        "lcoe_per_mwh": best.lcoe_per_mwh,
        "npv": best.npv,
        "turbines": [
            {key: row[key] for key in ("name", "net_mwh", "wake_loss_percent")}
            | {"spacing": ellipses[turbine]}
            for row, turbine in rows
        ],
        "breaches": [_describe_breach(*each) for each in breaches[:_MOST_BREACHES]],
        "breach_count": len(breaches),
        **_describe_houses(result),
        "cables": [
            {"from": link.start, "to": link.end, "cable": link.cable.name, "path": link.path_m.tolist()}
            for link in (best.network.links if best.network else ())
        ],
    }
    estimated = [] if has_energy else list(_OF_ENERGY)
    if not has_cables:
        estimated += [*_OF_CABLES, "net_mwh", "turbines"] if best.cable_loss_mwh else _OF_CABLES
    return answer | {"estimated": [key for key in dict.fromkeys(estimated) if answer[key] is not None]}


def empty_answer(farm: Farm) -> Json:
    """Return the answer for a draft without turbines."""
    house = dict.fromkeys((*_OF_HOUSE, "margin", "grade")) | {"margin_text": ""}
    return {
        "legal": True,
        **dict.fromkeys(("capacity_mw", "net_mwh", "aep_mwh", "wake_loss_percent"), 0.0),
        "cable_m": 0.0 if farm.site.cabling else None,
        **dict.fromkeys(("lcoe_per_mwh", "npv")),
        **{key: [] for key in ("estimated", "turbines", "breaches", "worst_houses", "cables")},
        "breach_count": 0,
        "houses": [house] * len(farm.site.houses),
    }


def _describe_breach(breach: Breach, is_waived: bool, is_advice: bool) -> Json:
    unit, needs, words = breach.unit, None, str(breach)
    missing = math.nan if breach.actual is None or breach.limit is None else abs(breach.actual - breach.limit)
    if isinstance(breach, Violation) and unit is None:
        missing, unit, words = breach.shortfall_m, "m", breach.describe(_decimals_for(breach))
    if isinstance(breach, Finding) and breach.missing:
        missing = breach.missing
    if breach.rule == "turbulence" and breach.actual is not None:
        needs = f"class {class_needed(breach.actual)}"
    if is_advice:
        words += "; a saved variant is not held to this"
    elif is_waived:
        words += f"; {describe_waiver(breach)}"
    return {
        "rule": breach.rule,
        "name": _name_breach(breach),
        "turbines": list(breach.turbines),
        "house": breach.house if isinstance(breach, Finding) else None,
        "missing": missing if math.isfinite(missing) else None,
        "unit": _UNITS.get(unit or "", unit),
        "needs": needs,
        "words": words,
        "waived": is_waived,
        "advisory": is_advice,
    }


def _decimals_for(violation: Violation) -> int:
    """Return the fewest decimals of a metre in which a breach still shows."""
    least_m = -violation.actual_m if violation.actual_m < 0 else violation.shortfall_m
    return next((decimals for decimals in range(3) if least_m > 10**-decimals), 3)


def _name_breach(breach: Breach) -> str:
    """Return what a planner calls the thing that a turbine is too near to, or the limit that it breaks."""
    if isinstance(breach, Finding) and breach.house is not None:
        return breach.house
    if breach.rule == "spacing":
        return breach.turbines[-1]
    if breach.rule == "exclusion":
        return breach.source
    return _NAMES.get(breach.rule, breach.rule.replace("_", " ").capitalize())


def _describe_houses(result: Evaluation) -> Json:
    rows = [
        {key: row[key] for key in _OF_HOUSE} for row in house_rows(result.farm.site.houses, result.screening)
    ]
    gauges = [*noise_gauges(result).values(), *flicker_gauges(result)]
    order = worst_first(gauges) if gauges else result.screening.distance_m.argsort(kind="stable")
    margins = (
        _describe_margins(gauges)
        if gauges
        else [{"margin": None, "margin_text": "", "grade": None}] * len(rows)
    )
    houses = [row | margin for row, margin in zip(rows, margins, strict=True)]
    return {"houses": houses, "worst_houses": order[:_WORST_HOUSES].tolist()}


def _describe_margins(gauges: Sequence[Gauge]) -> list[Json]:
    """Return each house's grade, and what it has left of the limit that sets the grade."""
    shares = np.array([gauge.shares_left for gauge in gauges])
    tightest = np.lexsort((shares, np.array([gauge.grades for gauge in gauges])), axis=0)[0].tolist()
    margins = [gauge.margins.tolist() for gauge in gauges]
    described: list[Json] = []
    for h, (g, grade) in enumerate(zip(tightest, worst_grades(gauges).tolist(), strict=True)):
        if grade == Grade.NO_LIMIT:
            described.append({"margin": None, "margin_text": "", "grade": None})
            continue
        gauge, margin = gauges[g], margins[g][h]
        amount = f"{abs(margin):,.{gauge.digits}f} {_UNITS.get(gauge.unit, gauge.unit)}"
        words = f"{amount} {'over' if margin < 0 else 'left'}" if math.isfinite(margin) else "silence"
        text = f"{gauge.title}: {words}"
        described.append(
            {"margin": float(shares[g, h]), "margin_text": text, "grade": Grade(grade).name.lower()}
        )
    return described
