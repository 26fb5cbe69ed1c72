"""Export a farm as FLORIS inputs: one for the day, and one for a night that differs."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from windscout.assessment.periods import differs_by_night
from windscout.farm.climate.local_wind import local_factor
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.farm import Farm
from windscout.farm.layout import DAY, NIGHT, NO_TURBINES, Layout
from windscout.farm.turbine import OFF, Turbine
from windscout.formats.tables.spreadsheets import csv_text
from windscout.wakes.floris import FlorisEngine, surface_files

FLORIS_FILES = {"floris.yaml": DAY, "floris-night.yaml": NIGHT}


def floris_names(farm: Farm) -> list[str]:
    """List the FLORIS inputs of a farm as it starts."""
    has_night = differs_by_night(farm, farm.initial or NO_TURBINES)
    return [name for name, period in FLORIS_FILES.items() if period == DAY or has_night]


def floris_text(farm: Farm, layout: Layout, period: int, folder: Path) -> str:
    """Return the FLORIS input by DAY or by NIGHT. `folder` is where the `surface_files` are kept.

    A stopped turbine stays, without power and thrust, so that both files keep the order of layout.csv.
    """
    everyone, modes = layout.turbines + farm.neighbors.turbines, layout.modes + farm.neighbors.modes
    offered = {turbine: {**turbine.by_mode, OFF: _stop(turbine)} for turbine in set(everyone)}
    turbines = [offered[turbine][mode[period]] for turbine, mode in zip(everyone, modes, strict=True)]
    engine = FlorisEngine(farm.wake.model, turbines, farm.wind)
    xy_m = np.vstack([layout.xy_m, farm.neighbors.xy_m])
    return yaml_text(engine.configuration(xy_m, farm.wind.conditions, folder, surface_files(everyone)))


def frequencies_csv(conditions: Conditions, wind: Wind, layout: Layout) -> str:
    """Return the conditions in the order of floris.yaml with their frequencies, which that file lacks.

    On a wind grid every turbine has a column of its own, and `frequency` is their mean.
    """
    header = ["wind_direction", "wind_speed", "turbulence_intensity", "frequency"]
    columns = [conditions.direction_deg, conditions.speed_ms, conditions.turbulence, conditions.weight]
    if wind.grid is not None:
        local = local_factor(wind, layout.xy_m, conditions) * conditions.weight
        header += [f"frequency_{name}" for name in layout.names]
        columns[3:] = [local.mean(axis=0), *local]
    return csv_text(header, (row.tolist() for row in np.column_stack(columns)))


def yaml_text(contents: Mapping[str, Any]) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(contents, Dumper=dumper, sort_keys=False, default_flow_style=None, width=110)


def _stop(turbine: Turbine) -> Turbine:
    nothing = np.zeros(len(turbine.speed_ms))
    plain = replace(turbine, name=f"{turbine.name} {OFF}", floris=None, surfaces_npz=None)
    return replace(plain, power_w=nothing, thrust_coefficient=nothing)
