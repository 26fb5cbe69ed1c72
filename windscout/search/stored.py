"""A snapshot as plain JSON values, and back. The field names are a stored format: add, never rename."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from windscout.search.evolution import Evolution, Member
from windscout.search.regular import Regular
from windscout.search.result import Outcome, Snapshot
from windscout.search.scouting import Descent
from windscout.search.tasks import Candidate, Task

_MOST_ROWS = 1000  # of a history; SCOUT-Nd writes hundreds a second


def to_plain(value: Any) -> Any:
    if isinstance(value, Outcome) and len(value.history) > _MOST_ROWS:
        kept = np.linspace(0, len(value.history) - 1, _MOST_ROWS).astype(int)
        value = replace(value, history=[value.history[row] for row in kept])
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [to_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def from_plain(plain: dict[str, Any], turbines: int) -> Snapshot:
    """Raises ValueError, TypeError or KeyError on what `to_plain` did not make for this farm."""

    def build(kind: type, given: dict[str, Any] | None, **parts: Any) -> Any:
        if given is None:
            return None
        layouts = {
            k: np.array(v, float).reshape(turbines, 2) for k, v in given.items() if k.endswith("_m") and v
        }
        if not all(np.isfinite(xy_m).all() for xy_m in layouts.values()):
            raise ValueError("a layout is not finite")
        return kind(**given | layouts | parts)

    def population(kind: type, given: dict[str, Any] | None, **parts: Any) -> Any:
        return given and build(
            kind,
            given,
            members=[build(Member, member) for member in given["members"]],
            best=build(Candidate, given["best"]),
            pending=[build(Task, task) for task in given["pending"]],
            **parts,
        )

    regular = plain.get("regular")
    return Snapshot(
        float(plain["seconds"]),
        float(plain["evaluations"]),
        build(Outcome, plain["slsqp"]),
        build(Outcome, plain["ours"]),
        population(Evolution, plain["evolution"]),
        build(Descent, plain["descent"]),
        regular and population(Regular, regular, free=population(Evolution, regular["free"])),
    )
