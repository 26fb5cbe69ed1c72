"""Farms for tests, made from values or from a few lines of YAML."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import floris
import numpy as np
import shapely
import yaml

import windscout
from windscout.api.optimize import optimize_farm
from windscout.api.settings import RunSettings
from windscout.farm.layout import Layout, default_names
from windscout.farm.site import Site
from windscout.formats.turbine.turbines import library_turbine
from windscout.formats.wake.wake_models import named_model

ROOT = Path(__file__).resolve().parents[1]
FARMS = ROOT / "farms"
D = 125.88  # of FLORIS's nrel_5MW
turbine = cache(library_turbine)


@cache
def study(name="eight"):
    return windscout.load(FARMS / f"{name}.yaml")


def layout(xy, types=None):
    types = types or [study().catalogue.main] * len(xy)
    return Layout(default_names(len(xy)), tuple(types), np.array(xy, float))


def farm(xy=None, count=None, boundary=None, types=None, site=None, **changes):
    """The 8-turbine study with other turbines or another site."""
    boundary = shapely.box(0, 0, 2666, 2666) if boundary is None else boundary
    initial = None if xy is None else layout(xy, types)
    placement = {name: changes.pop(name) for name in vars(study().placement) if name in changes}
    wake = {name: changes.pop(name) for name in vars(study().wake) if name in changes}
    changed = replace(study(), site=Site(boundary, **site or {}), **changes).with_wake(**wake)
    return changed.with_placement(initial=initial, count=count or len(xy), **placement)


def old_turbopark():
    """FLORIS's first TurbOPark, which is not compiled."""
    model = named_model("gauss")
    model.wake["model_strings"]["velocity_model"] = "turbopark"
    return replace(model, name="turbopark")


def gauss_with_jimenez():
    """A pair of models that is not compiled, and that FLORIS builds far sooner than its first TurbOPark."""
    model = named_model("gauss")
    model.wake["model_strings"]["deflection_model"] = "jimenez"
    return model


def write_farm(folder, **sections):
    """The 8-turbine farm file with some keys changed; a section's keys are merged into it."""
    data = yaml.safe_load((FARMS / "eight.yaml").read_text(encoding="utf-8"))
    data["wind"]["file"] = str(ROOT / "wind_roses" / "north.csv")
    for key, value in sections.items():
        merged = isinstance(value, dict) and isinstance(data.get(key), dict)
        data[key] = {k: v for k, v in (data[key] | value).items() if v is not None} if merged else value
    path = Path(folder) / "farm.yaml"
    path.write_text(yaml.safe_dump(data), encoding="utf-8")
    return path


def optimize(subject, **settings):
    """`windscout.optimize`, with any field of `RunSettings`."""
    return windscout.Result(optimize_farm(subject, RunSettings(**settings)))


def is_no_drawing(name):
    return not name.endswith((".png", ".html"))


def floris_power_w(
    xy, directions, speeds, turbulences, turbines=("nrel_5MW",), configuration="defaults", **flow
):
    """(c, n) from FLORIS, set up without windscout."""
    model = floris.FlorisModel(configuration)
    xy = np.asarray(xy)
    if "reference_wind_height" not in flow:
        flow["reference_wind_height"] = turbine(turbines[0]).hub_height_m
    model.set(
        layout_x=xy[:, 0],
        layout_y=xy[:, 1],
        turbine_type=list(turbines),
        wind_directions=np.array(directions),
        wind_speeds=np.array(speeds),
        turbulence_intensities=np.array(turbulences),
        **flow,
    )
    model.run()
    return model.get_turbine_powers()


def floris_aep_mwh(subject, xy):
    wind = subject.wind.conditions
    power_w = floris_power_w(xy, wind.direction_deg, wind.speed_ms, wind.turbulence)
    return float(wind.weight @ power_w.sum(axis=1)) * 8760 / 1e6


def least_distance_m(xy):
    return min(np.linalg.norm(xy[i] - xy[j]) for i in range(len(xy)) for j in range(i))


def off_pattern_m(pattern, xy):
    """How far the worst turbine is from the rows or the lattice that a result's parameters describe."""
    angle = np.radians(pattern["direction"])
    east, north = (np.asarray(xy) - pattern["origin"]).T
    along, right = east * np.sin(angle) + north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
    off = right - np.round(right / pattern["row_spacing"]) * pattern["row_spacing"]
    if pattern["kind"] == "grid":
        along = along - right * np.tan(np.radians(pattern["skew"]))
        off = np.hypot(off, along - np.round(along / pattern["turbine_spacing"]) * pattern["turbine_spacing"])
    return np.abs(off).max()
