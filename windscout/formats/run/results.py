"""The text of a run's files, and the way back from a run to its farm."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import NORMAL
from windscout.formats.run.exports.layout_files import layout_csv
from windscout.formats.tables.spreadsheets import csv_text

FORMAT = 1


def first_files(farm: Farm, record: Mapping[str, Any]) -> dict[str, str | bytes]:
    """Return what a run must not lose: the layout, and its figures of energy."""
    return {"layout.csv": layout_csv(farm, record["layout"]), "result.json": json_text(record)}


def unchecked_layout_csv(farm: Farm, layout: Layout) -> str:
    """Return layout.csv for a layout whose energy is not measured yet, and so without those columns."""
    return layout_csv(farm, placed_rows(layout))


def placed_rows(layout: Layout) -> list[dict[str, Any]]:
    """Return what defines each turbine. Its modes are None where the farm knows neither modes nor sound."""
    has_modes = layout.is_curtailed or any(t.modes or t.sound_power_dba is not None for t in layout.turbines)
    modes = layout.modes if has_modes else [(None, None)] * len(layout)
    turbines = zip(layout.names, layout.xy_m.tolist(), layout.turbines, modes, strict=True)
    return [
        {"name": name, "x": x, "y": y, "turbine": turbine.name, "mode_day": day, "mode_night": night}
        for name, (x, y), turbine, (day, night) in turbines
    ]


def modes_of(row: Mapping[str, Any]) -> tuple[str, str]:
    """Return the modes of a turbine of result.json, by day and by night."""
    return str(row.get("mode_day") or NORMAL), str(row.get("mode_night") or NORMAL)


def json_text(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=1, allow_nan=False, ensure_ascii=False) + "\n"


def history_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    header = list(dict.fromkeys(["method", "stage", "step", *(key for row in rows for key in row)]))
    cells = ([row.get(key, "") for key in header] for row in rows)
    return csv_text(
        header, ([f"{cell:.8g}" if isinstance(cell, float) else cell for cell in row] for row in cells)
    )


def farm_reference(farm_file: Path | None, run: Path) -> dict[str, str] | None:
    """Return two ways to the farm file: one holds if the run is moved with it, the other if without."""
    if farm_file is None:
        return None
    absolute = farm_file.resolve()
    same_drive = absolute.drive == run.resolve().drive
    relative = Path(os.path.relpath(absolute, run.resolve())) if same_drive else absolute
    return {"relative": relative.as_posix(), "absolute": str(absolute)}


def find_farm_file(folder: Path, stored: Mapping[str, Any]) -> Path | None:
    """Return the farm file that one of a folder's files names, if it is still there."""
    reference = stored.get("farm_file") or {}
    paths = (folder / reference.get(way, "") for way in ("relative", "absolute"))
    return next(filter(Path.is_file, paths), None)


def run_folder_of(path: Path) -> Path | None:
    """Return the run that a path names, as its folder or its result.json, or None for a farm file."""
    if path.is_dir():
        return path
    return path.parent if path.name == "result.json" else None


def read_result(run: Path) -> dict[str, Any]:
    """Read the result.json of a run, of this release or an earlier one."""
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
        raise later_release(path, record["format"])
    return dict(record)


def later_release(path: Path, number: int) -> InputError:
    """Return the error for a stored file whose format has a higher number than this release reads."""
    return InputError(path, cause=f"has format {number}, of a later release", remedy="Update windscout.")


def farm_file_of(run: Path) -> Path:
    if path := find_farm_file(run, read_result(run)):
        return path
    remedy = f"Name the farm file, with --layout {run / 'layout.csv'}."
    raise InputError(
        run / "result.json", cause="the farm file of this run is not where it was", remedy=remedy
    )
