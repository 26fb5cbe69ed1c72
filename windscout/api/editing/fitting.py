"""Make a draft from an earlier day, or from a run, fit the farm as its files are now."""

from typing import Any

from windscout.api.editing.applying import Applier
from windscout.api.editing.draft import Draft
from windscout.farm.farm import Farm
from windscout.farm.turbine import NORMAL, OFF, split_hub
from windscout.formats.files.wording import listed, number_repeats
from windscout.formats.run.results import modes_of, placed_rows

Row = dict[str, Any]


def fit_draft(farm: Farm, stored: dict[str, Any]) -> tuple[Draft, list[str]]:
    """Return the draft with the least changes that the farm asks for, and a sentence on each kind of them."""
    rows = [dict(row) for row in stored["turbines"]]
    notes = [*_fit_types(farm, rows), *_fit_locks(farm, rows), *_fit_names(farm, rows)]
    return Draft.model_validate(stored | {"turbines": rows}), notes


def _fit_types(farm: Farm, rows: list[Row]) -> list[str]:
    types, changed = Applier(farm).types, dict[str, dict[str, None]]()
    default = types.get(farm.catalogue.main.name, farm.turbines[0])
    for row in rows:
        if (turbine := types.get(row["turbine"])) is None:
            turbine = types.get(split_hub(row["turbine"])[0], default)
            words = f"The farm has no type {row['turbine']}, so the type {turbine.name} is used"
            changed.setdefault(words, {})[row["name"]] = None
        row["turbine"] = turbine.name
        for key in ("mode_day", "mode_night"):
            if row[key] not in (OFF, *turbine.by_mode):
                words = f"{turbine.name} has no mode {row[key]}, so the normal one is used"
                changed.setdefault(words, {})[row["name"]] = None
                row[key] = NORMAL
    return [f"{words} for {listed(names)}." for words, names in changed.items()]


def _fit_locks(farm: Farm, rows: list[Row]) -> list[str]:
    by_name, changed = {row["name"]: row for row in rows}, []
    for standing in placed_rows(farm.initial) if farm.initial else ():
        if standing["name"] not in farm.placement.locked:
            continue
        standing["mode_day"], standing["mode_night"] = modes_of(standing)
        if (row := by_name.get(standing["name"])) is None:
            rows.append(row := {})
        if row | standing != row:
            changed.append(standing["name"])
        row.update(standing, pinned=False)
    return [f"These are locked, and so are as the farm has them: {listed(changed)}."] if changed else []


def _fit_names(farm: Farm, rows: list[Row]) -> list[str]:
    substations = farm.site.cabling.substations if farm.site.cabling else ()
    taken = [*farm.neighbors.names, *(each.name for each in substations)]
    changed = []
    for row, name in zip(
        rows, number_repeats(taken + [row["name"] for row in rows])[len(taken) :], strict=True
    ):
        if name != row["name"]:
            changed.append(f"{row['name']} to {name}")
            row["name"] = name
    return [f"Renamed, since a neighbour or substation has the name: {listed(changed)}."] if changed else []
