"""What is public can never be taken back. `samples/surface.json` pins it: add to it, never remove."""

import inspect
import json
from dataclasses import fields, is_dataclass

import typer

import windscout
import windscout.optim
from tests.kit import ROOT, write_farm
from windscout.api import steer as steering
from windscout.api.check import checkup
from windscout.api.compare import compare
from windscout.api.evaluate import evaluate
from windscout.cli.commands import app
from windscout.cli.reproduce import _STUDIES
from windscout.formats.project.keys import cable_keys, cost_keys, farm_keys, limit_keys, turbine_keys
from windscout.formats.project.keys import common as section_keys
from windscout.report import figures

PINNED = ROOT / "tests" / "samples" / "surface.json"


def signature(function):
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def own_members(kind):
    """Those of a class, and of its bases within windscout."""
    bases = [base for base in kind.__mro__[::-1] if base is kind or base.__module__ == "windscout.api.result"]
    return {name: held for base in bases for name, held in vars(base).items()}


def python_names():
    for module in (windscout, *(getattr(windscout.optim, name) for name in windscout.optim.__all__)):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path + ("" if value is windscout.Result or is_dataclass(value) else signature(value))
            if is_dataclass(value):
                yield from (f"{path}.{field.name}" for field in fields(value))
            for member, held in own_members(value).items() if inspect.isclass(value) else ():
                if not member.startswith("_") and isinstance(held, property):
                    yield f"{path}.{member}"
                elif not member.startswith("_") and inspect.isroutine(getattr(value, member)):
                    yield f"{path}.{member}{signature(getattr(value, member))}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (
            f"{name} {flag}" for parameter in command.params for flag in parameter.opts if flag[0] == "-"
        )
    yield from (f"reproduce {study}" for study in _STUDIES)


def farm_file_keys():
    modules = (farm_keys, section_keys, limit_keys, turbine_keys, cable_keys, cost_keys)
    for kind in (kind for module in modules for kind in vars(module).values()):
        if inspect.isclass(kind) and issubclass(kind, farm_keys.Keys):
            yield from (f"{kind.__name__}.{key}" for key in kind.names())


def keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list) and value:
        yield from keys(value[0], path)


def json_keys(folder):
    layout = {"turbines": 3, "initial": [[0, 500], [630, 560], [700, 560]]}
    sections = {"wind": {"direction_step": 30}, "losses": {"grid": 2}, "uncertainty": {"energy_percent": 5}}
    farm, objective = (
        windscout.load(write_farm(folder, layout=layout, **sections)),
        steering.YawObjective(5, 1, 25, 0),
    )
    records = {
        "check": checkup(farm),
        "evaluate": evaluate(farm, None),
        "optimize": windscout.optimize(farm, evaluations=600).to_dict(),
        "compare": compare(farm, [None], folder),
        "steer": steering.steer(farm, None, objective, 270, 8, folder),
        "steer --table": steering.steer_table(farm, None, objective, 90, [8], folder),
    }
    grid = windscout.load(write_farm(folder, layout=layout | {"pattern": "grid"}, **sections))
    records["optimize"]["pattern"] = windscout.optimize(grid, evaluations=1).to_dict()["pattern"]
    for command, record in records.items():
        yield from keys(record, command)


def test_the_public_surface_is_the_pinned_one(tmp_path, monkeypatch):
    monkeypatch.setattr("windscout.report.steering.steering_figure", lambda *_: None)
    monkeypatch.setattr(figures, "png", lambda *_: b"")
    parts = {
        "python": python_names(),
        "flags": flags(),
        "farm file": farm_file_keys(),
        "json": json_keys(tmp_path),
    }
    found = {name: sorted(set(part)) for name, part in parts.items()}
    assert found == json.loads(PINNED.read_text("utf-8"))
