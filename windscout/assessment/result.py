"""The JSON of `evaluate` and `optimize`. Its keys are a contract: add to them, never take away."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from windscout.assessment.estimates import Estimator
from windscout.assessment.sections.energy import energy_table
from windscout.assessment.verify import Assessment
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.run.results import FORMAT
from windscout.legality.check import Violation, check, tightest

_NAMED = 5  # excused breaches that are spelled out


def layout_record(
    farm: Farm, layout: Layout, energy: Assessment, k: int, notes: list[str], own: Estimator
) -> dict[str, Any]:
    """What `evaluate` says of a layout, which is number k of the assessment."""
    verdict = check(farm, layout)
    excused = [f"{breach}; locked turbines are left as they are." for breach in verdict.excused[:_NAMED]]
    if len(verdict.excused) > _NAMED:
        excused.append(f"Locked turbines break {len(verdict.excused) - _NAMED} more rules.")
    turbines = zip(
        layout.names,
        layout.turbines,
        layout.xy_m,
        energy.by_turbine_mwh[k],
        energy.no_wake_mwh[k],
        strict=True,
    )
    return {
        "format": FORMAT,
        "name": farm.name,
        "warnings": list(dict.fromkeys([*farm.origin.warnings, *notes, *excused, *energy.warnings])),
        "turbines": len(layout),
        "crs": farm.site.crs,
        "aep_mwh": float(energy.aep_mwh[k]),
        "no_wake_aep_mwh": float(energy.no_wake_mwh[k].sum()),
        "wake_loss_percent": wake_loss_percent(energy, k),
        "legal": verdict.legal,
        "violations": {
            "spacing_m": verdict.worst_m("spacing"),
            "boundary_m": verdict.worst_m("boundary", "exclusion"),
            "items": items_of(verdict.violations),
        },
        "tightest": items_of(tightest(farm, layout)),
        "energy": energy_table(
            farm, own, layout.xy_m, float(energy.no_wake_mwh[k].sum()), float(energy.aep_mwh[k])
        ),
        "layout": [
            {
                "name": name,
                "x": float(x),
                "y": float(y),
                "turbine": turbine.name,
                "gross_mwh": float(free_mwh),
                "aep_mwh": float(mwh),
                "net_mwh": float(mwh) * farm.finance.net_share,
                "wake_loss_percent": 0.0 - gain_percent(mwh, free_mwh),
            }
            for name, turbine, (x, y), mwh, free_mwh in turbines
        ],
        "given_bins": {"aep_mwh": float(energy.given_bins_mwh[k])},
        "engine": {
            "name": energy.engine,
            "floris_checked": energy.floris_checked,
            "relative_error": energy.relative_error,
            "summary": energy.summary,
        },
    }


def gain_percent(after_mwh: float, before_mwh: float) -> float:
    return float(100 * (after_mwh / before_mwh - 1)) if before_mwh > 0 else 0.0


def wake_loss_percent(energy: Assessment, k: int) -> float:
    return 0.0 - gain_percent(energy.aep_mwh[k], energy.no_wake_mwh[k].sum())


def items_of(violations: Iterable[Violation]) -> list[dict[str, Any]]:
    return [asdict(v) | {"turbines": list(v.turbines)} for v in violations]
