"""The text of a run's files, and the way back from a run to its farm."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.local_wind import local_factor
from windscout.farm.wind import Conditions, Wind
from windscout.formats.geojson import points_geojson
from windscout.formats.working_system import WorkingSystem

FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def first_files(farm: Farm, record: Mapping[str, Any]) -> dict[str, str | bytes]:
    """What a run must not lose: the layout, and its figures of energy."""
    result = json.dumps(record, indent=1, allow_nan=False, ensure_ascii=False) + "\n"
    return {"layout.csv": layout_csv(farm, record["layout"]), "result.json": result}


def layout_csv(farm: Farm, rows: Sequence[Mapping[str, Any]]) -> str:
    """Coordinates keep every digit, so that the file reads back as the layout that was judged."""
    typed = any(turbine is not farm.turbine for turbine in farm.turbines)
    degrees = _degrees(farm, rows) if farm.site.crs else np.zeros((len(rows), 0))
    # Longitude and latitude also tell the reader that x and y are in the working system.
    located = ["longitude", "latitude"][: degrees.shape[1]]
    header = ["name", "x", "y", *["turbine"] * typed, *located, "aep_mwh", "wake_loss_percent"]
    cells = [
        [
            as_text(row["name"]),
            *(np.format_float_positional(row[axis] + 0.0, trim="-") for axis in "xy"),
            *[as_text(row["turbine"])] * typed,
            *(f"{angle:.9f}" for angle in at_deg),
            f"{row['aep_mwh']:.2f}",
            f"{round(row['wake_loss_percent'], 2) + 0.0:.2f}",
        ]
        for row, at_deg in zip(rows, degrees, strict=True)
    ]
    return _csv(header, cells)


def layout_geojson(farm: Farm, rows: Sequence[Mapping[str, Any]]) -> str:
    """The turbines as points in longitude and latitude, for a farm whose system is known."""
    return points_geojson(_degrees(farm, rows), rows)


def _degrees(farm: Farm, rows: Sequence[Mapping[str, Any]]) -> Floats:
    return WorkingSystem.of(farm.site).degrees(np.array([(row["x"], row["y"]) for row in rows]))


def as_text(cell: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell


def history_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    header = list(dict.fromkeys(["method", "stage", "step", *(key for row in rows for key in row)]))
    cells = ([row.get(key, "") for key in header] for row in rows)
    return _csv(
        header, ([f"{cell:.8g}" if isinstance(cell, float) else cell for cell in row] for row in cells)
    )


def frequencies_csv(conditions: Conditions, wind: Wind, layout: Layout) -> str:
    """The conditions in the order of floris.yaml, which has no place for their frequencies.

    On a wind grid every turbine has a column of its own, and `frequency` is their mean.
    """
    header = ["wind_direction", "wind_speed", "turbulence_intensity", "frequency"]
    columns = [conditions.direction_deg, conditions.speed_ms, conditions.turbulence, conditions.weight]
    if wind.grid is not None:
        local = local_factor(wind, layout.xy_m, conditions) * conditions.weight
        header += [f"frequency_{name}" for name in layout.names]
        columns[3:] = [local.mean(axis=0), *local]
    return _csv(header, (row.tolist() for row in np.column_stack(columns)))


def floris_yaml(configuration: Mapping[str, Any]) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(configuration, Dumper=dumper, sort_keys=False, default_flow_style=None, width=110)


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()


def farm_reference(farm_file: Path | None, run: Path) -> dict[str, str] | None:
    """Two ways to the farm file, of which one holds if the run is moved with it, the other if without."""
    if farm_file is None:
        return None
    absolute = farm_file.resolve()
    same_drive = absolute.drive == run.resolve().drive
    relative = Path(os.path.relpath(absolute, run.resolve())) if same_drive else absolute
    return {"relative": relative.as_posix(), "absolute": str(absolute)}


def run_folder_of(path: Path) -> Path | None:
    """The run that a path names, as its folder or its result.json; None for a farm file."""
    return path if path.is_dir() else path.parent if path.name == "result.json" else None


def read_result(run: Path) -> dict[str, Any]:
    """The result.json of a run, of this release or an earlier one."""
    path = run / "result.json"
    try:
        record = json.loads(path.read_bytes())
        newer = record["format"] > FORMAT
    except OSError as error:
        remedy = "Name a farm file, or a folder that `windscout optimize` wrote."
        raise InputError(path, cause=f"cannot be read ({error.strerror})", remedy=remedy) from None
    except (ValueError, TypeError, KeyError):
        raise InputError(
            path, cause="is not a windscout result", remedy="Name the farm file instead."
        ) from None
    if newer:
        raise InputError(
            path, cause=f"has format {record['format']}, of a later release", remedy="Update windscout."
        )
    return dict(record)


def farm_file_of(run: Path) -> Path:
    reference = read_result(run).get("farm_file") or {}
    for path in (run / reference.get(way, "") for way in ("relative", "absolute")):
        if path.is_file():
            return path
    remedy = f"Name the farm file, with --layout {run / 'layout.csv'}."
    raise InputError(
        run / "result.json", cause="the farm file of this run is not where it was", remedy=remedy
    )
