"""Read a farm file with the flags of `optimize` that stand for its keys."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.formats.project.farm_file import read_farm

TURBINES, OBJECTIVE = "--turbines", "--objective"


def read_farm_with(path: Path, flags: Mapping[str, str]) -> Farm:
    """Read a farm that a command can still name: its file, with flags such as {"--turbines": "8-16"}."""
    if not flags:
        return read_farm(path)
    changes: dict[str, Any] = {}
    if TURBINES in flags:
        least, _, most = flags[TURBINES].partition("-")
        changes["layout"] = {"turbines": {"min": least, "max": most or least}}
    if OBJECTIVE in flags:
        changes["objective"] = flags[OBJECTIVE]
    farm = read_farm(path, changes)
    is_unread = TURBINES in flags and farm.placement.sizing is None
    if is_unread or flags.get(OBJECTIVE, farm.finance.objective) != farm.finance.objective:
        cause = f"is a windIO system, which has no keys for {' and '.join(flags)} to stand for"
        remedy = "Write a farm file that names its parts as `turbine`, `wind`, `site` and `layout.initial`."
        raise InputError(path, cause=cause, remedy=remedy)
    return replace(farm, origin=replace(farm.origin, path=path, flags=dict(flags)))
