"""The JSON of `evaluate` and `optimize`. Its keys are a contract: add to them, and take none away."""

import copy
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from windscout.assessment.assessed import Assessed, gain_percent, loss_percent
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.sections import SECTIONS
from windscout.formats.run.results import FORMAT
from windscout.legality.check import Violation, tightest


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
            "items": items_of(best.verdict.violations),
            "waived": items_of(best.verdict.waived),
        },
        "tightest": items_of(tightest(farm, best.layout)),
        "layout": _turbine_rows(best, farm.finance.net_share),
        "given_bins": {"aep_mwh": best.given_bins_mwh},
        "engine": asdict(result.engine),
    }
    if isinstance(result, RunResult):
        record |= _search_keys(result) | dict.fromkeys(kind.key for kind in SECTIONS)
    for section in result.sections:
        record[section.key] = section.model_dump(mode="json", exclude_unset=True)
    return record | copy.deepcopy(dict(result.provenance))


def items_of(violations: Iterable[Violation]) -> list[dict[str, Any]]:
    return [asdict(violation) | {"turbines": list(violation.turbines)} for violation in violations]


def _turbine_rows(assessed: Assessed, net_share: float) -> list[dict[str, Any]]:
    layout, energies_mwh = assessed.layout, (assessed.by_turbine_mwh.tolist(), assessed.no_wake_mwh.tolist())
    turbines = zip(layout.names, layout.turbines, layout.xy_m.tolist(), *energies_mwh, strict=True)
    return [
        {
            "name": name,
            "x": x,
            "y": y,
            "turbine": turbine.name,
            "gross_mwh": gross_mwh,
            "aep_mwh": aep_mwh,
            "net_mwh": aep_mwh * net_share,
            "wake_loss_percent": loss_percent(aep_mwh, gross_mwh),
        }
        for name, turbine, (x, y), aep_mwh, gross_mwh in turbines
    ]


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
            "by_turbine_mwh": initial.by_turbine_mwh.tolist(),
        },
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
