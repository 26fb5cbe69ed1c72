"""A regular layout's part of a result."""

from typing import Any

import numpy as np

from windscout.assessment.result import gain_percent
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.pattern import Lattice
from windscout.legality.rules import Rules


def pattern_record(farm: Farm, lattice: Lattice, xy_m: Floats, aep_mwh: Floats) -> dict[str, Any]:
    """`aep_mwh` is of the initial layout, ours and the free one. The first keys are those of a farm file."""
    assert farm.placement.pattern is not None
    is_grid, on_it_m = farm.placement.pattern.kind == "grid", xy_m[Rules.of(farm).movable]
    before_mwh, ours_mwh, free_mwh = aep_mwh[0], aep_mwh[1], aep_mwh[1:].max()  # ours is a free layout too
    return {
        "kind": farm.placement.pattern.kind,
        "direction": round(lattice.direction_deg - farm.wind.north_deg, 9) % 180,
        "row_spacing": round(lattice.row_spacing_m, 6),
        "turbine_spacing": round(lattice.turbine_spacing_m, 6) if is_grid else None,
        "skew": round(lattice.skew_deg, 9) + 0.0 if is_grid else None,
        "rows": len(np.unique(lattice.indices(on_it_m)[:, 1].round())),
        "origin": on_it_m[0].tolist(),
        "steps": lattice.steps_m.tolist() if is_grid else None,
        "lines": lattice.lines_m(on_it_m, is_grid).tolist(),
        "free": {
            "aep_mwh": float(free_mwh),
            "gain_percent": gain_percent(free_mwh, before_mwh),
            "price_percent": 0.0 - gain_percent(ours_mwh, free_mwh),
        },
    }
