"""The JSON of `evaluate` and `optimize`. Its keys are a contract: add to them, and take none away."""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from windscout.assessment.assessed import Assessed, Breach, gain_percent, loss_percent
from windscout.assessment.networks import CABLE
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.screening import Screening
from windscout.assessment.sections import SECTIONS
from windscout.assessment.sections.cables import describe_cables
from windscout.assessment.sections.economics import describe_economics
from windscout.assessment.sections.section import Section
from windscout.farm.arrays import Floats
from windscout.farm.houses import Houses
from windscout.farm.layout import Layout
from windscout.formats.run.exports.layout_files import TERRAIN_COLUMNS
from windscout.formats.run.results import FORMAT, placed_rows
from windscout.formats.run.variants import variant_rows
from windscout.legality.check import Violation, tightest
from windscout.limits.limit import Finding


def record_of(result: Evaluation) -> dict[str, Any]:
    """Return a new JSON object of a result."""
    farm, best = result.farm, result.best
    record = {
        "format": FORMAT,
        "name": farm.name,
        "warnings": result.warnings,
        "turbines": len(best.layout),
        "crs": farm.site.crs,
        "aep_mwh": best.aep_mwh,
        "no_wake_aep_mwh": best.gross_mwh,
        "wake_loss_percent": best.wake_loss_percent,
        "legal": best.legal,
        "violations": {
            "spacing_m": best.verdict.worst_m("spacing"),
            "boundary_m": best.verdict.worst_m("boundary", "exclusion"),
            "items": items_of(best.breaches),
            "waived": items_of(best.waived),
        },
        "tightest": items_of(tightest(farm, best.layout)),
        "layout": turbine_rows(best, screened_rows(best.layout, result.screening)),
        "houses": house_rows(farm.site.houses, result.screening),
        "limits": None,
        "cables": None,
        "economics": None,
        "given_bins": {"aep_mwh": best.given_bins_mwh},
        "engine": asdict(result.engine),
    }
    if isinstance(result, RunResult):
        record |= _search_keys(result) | dict.fromkeys(kind.key for kind in SECTIONS)
    for section in result.sections:
        record[section.key] = dump_section(section)
    return record | copy.deepcopy(dict(result.provenance))


def dump_section(section: Section | None) -> dict[str, Any] | None:
    return section.model_dump(mode="json", exclude_unset=True, by_alias=True) if section else None


def items_of(breaches: Iterable[Breach]) -> list[dict[str, Any]]:
    return [_item(breach) for breach in breaches]


def _item(breach: Breach) -> dict[str, Any]:
    """Return a broken distance in metres, and any other limit in its own unit."""
    item = {"rule": breach.rule, "turbines": list(breach.turbines), "source": breach.source}
    if isinstance(breach, Violation) and breach.unit is None:
        return item | {"required_m": breach.required_m, "actual_m": breach.actual_m}
    if breach.rule == CABLE:  # a crossing or a loop has no figures to tell it by
        item["words"] = str(breach)
    return item | {
        "required_m": None,
        "actual_m": None,
        "house": breach.house if isinstance(breach, Finding) else None,
        "limit": _finite(breach.limit),
        "actual": _finite(breach.actual),
        "unit": breach.unit,
    }


def house_rows(houses: Houses, screening: Screening) -> list[dict[str, Any]]:
    """Return `houses`. A level is also null where no turbine runs."""
    day_dba, night_dba = (None, None) if screening.noise_dba is None else screening.noise_dba
    columns = {
        "x": houses.xy_m[:, 0],
        "y": houses.xy_m[:, 1],
        "distance_m": screening.distance_m,
        "noise_day_dba": day_dba,
        "noise_night_dba": night_dba,
        "flicker_hours": screening.flicker_hours,
        "flicker_minutes": screening.flicker_minutes,
    }
    return [{"name": name} | _cells(columns, i) for i, name in enumerate(houses.names)]


def screened_rows(layout: Layout, screening: Screening) -> list[dict[str, Any]]:
    """Return `layout` without its energies."""
    columns = {"required_iref": screening.required_iref}
    columns |= {key: screening.terrain.get(key) for key in TERRAIN_COLUMNS}
    return [row | _cells(columns, i) for i, row in enumerate(placed_rows(layout))]


def turbine_rows(assessed: Assessed, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Add the energies to a layout's rows. The turbines share the cables' loss as they do the AEP."""
    energies_mwh = (assessed.no_wake_mwh, assessed.normal_mwh, assessed.by_turbine_mwh)
    net_share = assessed.finance.net_share
    if assessed.cable_loss_mwh:
        net_share *= 1 - assessed.cable_loss_mwh / assessed.aep_mwh
    return [
        {
            **{key: row[key] for key in ("name", "x", "y", "turbine")},  # these stand first
            "gross_mwh": gross_mwh,
            "aep_mwh": aep_mwh,
            "net_mwh": aep_mwh * net_share,
            "wake_loss_percent": loss_percent(normal_mwh, gross_mwh),
            **row,
        }
        for row, (gross_mwh, normal_mwh, aep_mwh) in zip(
            rows, np.transpose(energies_mwh).tolist(), strict=True
        )
    ]


def _cells(columns: Mapping[str, Floats | None], i: int) -> dict[str, float | None]:
    return {key: None if values is None else _finite(values[i]) for key, values in columns.items()}


def _finite(value: float | None) -> float | None:
    """Return None for what JSON cannot hold."""
    return float(value) if value is not None and math.isfinite(value) else None


def _search_keys(result: RunResult) -> dict[str, Any]:
    initial, best, slsqp, given_bins_percent = result.initial, result.best, None, None
    if result.baseline and result.search.baseline:
        slsqp = {
            "aep_mwh": result.baseline.aep_mwh,
            "gain_percent": result.baseline.gain_percent_over(initial),
            "wake_loss_percent": result.baseline.wake_loss_percent,
            "seconds": result.search.baseline.seconds,
            "legal": result.baseline.legal,
        }
    if best.given_bins_mwh is not None and initial.given_bins_mwh is not None:
        given_bins_percent = gain_percent(best.given_bins_mwh, initial.given_bins_mwh)
    return asdict(result.facts) | {
        "initial": {
            "source": "generated" if result.farm.initial is None else "given",
            "legal": initial.legal,
            "wake_loss_percent": initial.wake_loss_percent,
            "layout": initial.layout.xy_m.tolist(),
            "names": list(initial.layout.names),
            "turbines": [turbine.name for turbine in initial.layout.turbines],
            "modes": list(map(list, initial.layout.modes)) if initial.layout.is_curtailed else None,
            "by_turbine_mwh": initial.by_turbine_mwh.tolist(),
            "net_mwh": initial.net_mwh,
            "cables": dump_section(describe_cables(initial)),
        },
        "objective": result.farm.finance.objective,
        "initial_economics": dump_section(describe_economics(initial)),
        "variants": variant_rows(result.variants, result.farm.placement.staying),
        "initial_aep_mwh": initial.aep_mwh,
        "objective_mwh": result.objective_mwh,
        "gain_percent": best.gain_percent_over(initial),
        "given_bins": {
            "aep_mwh": best.given_bins_mwh,
            "initial_aep_mwh": initial.given_bins_mwh,
            "gain_percent": given_bins_percent,
        },
        "slsqp": slsqp,
        "stages": copy.deepcopy(result.search.best.stages),
    }
