"""Look up and convert coordinate systems with PROJ. A system is named by a text, and x runs east."""

import re
import warnings
from functools import lru_cache

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from windscout.farm.arrays import Floats
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import printable, quoted
from windscout.formats.gis import WGS84
from windscout.formats.gis.datums import Operation, choose_operation
from windscout.formats.tables.columns import key_of

_SCALE_ERROR = 0.001
_STEP_M = 10.0

pyproj.network.set_network_enabled(False)  # PROJ may be set to fetch datum grids


def parse_crs(text: str, place: Place) -> str:
    """Return a typed system's name in the form that this module takes. Refuse an unknown system."""
    if code := re.fullmatch(r"(?:epsg)?[\s:_-]*(\d{4,6})", text.strip(), re.IGNORECASE):
        text = f"EPSG:{code[1]}"
    elif key_of(text) in ("wgs84", "wgs1984", "crs84", "ogccrs84", "urnogcdefcrsogc13crs84"):
        text = WGS84
    try:
        crs = _crs(text)
        # PROJ answers a loose name with the nearest that it has, which may lie on another continent.
        is_exact = re.search(r"[:=\[]", text) or key_of(crs.name) == key_of(text)
        if is_exact and (crs.is_projected or crs.is_geographic):
            _transformer(text, WGS84)
            return text
    except (ProjError, ValueError):
        pass
    raise place.error(
        f"{quoted(text)} is not a known map projection or system of longitude and latitude",
        "Give `crs` as an EPSG code, such as EPSG:32632 for UTM zone 32 north or EPSG:4326 for degrees.",
    )


@lru_cache(maxsize=64)
def name_of(crs: str) -> str:
    code = _crs(crs).to_authority("EPSG") or _crs(crs).to_authority()
    name = _crs(crs).name
    if code:
        return ":".join(code)
    return printable(crs if name == "unknown" and crs[0] == "+" else name)


def is_same(crs: str, other: str) -> bool:
    return crs == other or _crs(crs).equals(_crs(other), ignore_axis_order=True)


def is_in_degrees(crs: str) -> bool:
    return bool(_crs(crs).is_geographic)


def unit_m(crs: str) -> float:
    """Return the length of a projection's unit, in metres."""
    return float(_crs(crs).axis_info[0].unit_conversion_factor)


def transform(xy: Floats, source: str, target: str, at_deg: tuple[float, float] | None = None) -> Floats:
    """Return points (n, 2) in the target system. A point that has no place in it becomes infinite.

    With `at_deg`, a site's place, one datum shift serves both ways. Without, points are only roughly placed.
    """
    if is_same(source, target):
        return xy
    x, y = xy.T
    if is_in_degrees(source):
        # The two halves of an area that was cut at the antimeridian must meet again exactly.
        x = np.where(np.abs(x) > 360, np.inf, np.where(x == -180, 180, x))
    if at_deg is None:
        return np.column_stack(_transformer(source, target).transform(x.tolist(), y.tolist()))
    transformer = _operation(*sorted((source, target)), at_deg).transformer
    direction = "FORWARD" if source < target else "INVERSE"
    return np.column_stack(transformer.transform(x.tolist(), y.tolist(), direction=direction))


def why_rough(crs: str, other: str, at_deg: tuple[float, float]) -> str | None:
    """Return why the datum shift between two systems is rough at a site, or None if it is not."""
    if is_same(crs, other) or not (doubt := _operation(*sorted((crs, other)), at_deg).doubt):
        return None
    return f"the datum shift between {name_of(crs)} and {name_of(other)} {doubt}"


def middle_deg(degrees: Floats) -> Floats:
    """Return the middle (2,) of longitudes and latitudes, which may lie on both sides of the antimeridian."""
    around = (degrees - degrees[0] + 180) % 360 - 180
    middle = degrees[0] + (around.min(axis=0) + around.max(axis=0)) / 2
    return (middle + 180) % 360 - 180


def utm_zone(at_deg: Floats) -> str:
    first_zone = 32601 if at_deg[1] >= 0 else 32701  # north or south of the equator
    return f"EPSG:{first_zone + int((at_deg[0] + 180) // 6) % 60}"


def why_unfit(crs: str, xy: Floats) -> str | None:
    """Return why distances near a point (2,) cannot be measured in a system, or None if they can."""
    if is_in_degrees(crs):
        return "is in degrees"
    if unit_m(crs) != 1:
        return "is not in metres"
    steps = _steps(crs, xy)
    if not (np.isfinite(steps).all() and np.linalg.det(steps) > 0 and steps[1, 1] > 0):
        return "does not run east and north"
    error = np.abs(np.linalg.svd(steps, compute_uv=False) - 1).max()
    return f"is {100 * error:.2f}% off true scale at the site" if error > _SCALE_ERROR else None


def north_deg(crs: str, xy: Floats) -> float:
    """Return the direction of true north at a point (2,), clockwise from grid north."""
    return float(np.degrees(np.arctan2(*_steps(crs, xy)[1])))


def area_scale(crs: str, xy: Floats) -> float:
    """Return the area on the map of one square metre of ground at a point (2,)."""
    return float(np.linalg.det(_steps(crs, xy)))


def is_meant_for(crs: str, xy: Floats, margin_deg: float) -> bool:
    """Return whether a point (2,) lies in a system's area of use. Without such an area, every place does."""
    longitude, latitude = transform(xy[None], crs, WGS84)[0]
    if not (np.isfinite(longitude) and abs(latitude) <= 90):
        return False
    if not (region := _crs(crs).area_of_use):
        return True
    width_deg = (region.east - region.west) % 360 or 360
    return bool(
        (longitude - region.west + margin_deg) % 360 <= width_deg + 2 * margin_deg
        and region.south - margin_deg <= latitude <= region.north + margin_deg
    )


def _steps(crs: str, xy: Floats) -> Floats:
    """Return the map vectors of one metre east and one metre north on the ground, as rows (2, 2)."""
    # On the system's own datum, so that no step crosses from one datum shift to the next.
    with warnings.catch_warnings(action="ignore"):
        project = pyproj.Proj(_crs(crs))
    longitude, latitude = project(float(xy[0]), float(xy[1]), inverse=True)
    ellipsoid = pyproj.Geod(ellps="WGS84")
    ends = ellipsoid.fwd([longitude] * 4, [latitude] * 4, [90, 0, 270, 180], [_STEP_M] * 4)[:2]
    on_map = np.column_stack(project(*ends))
    with np.errstate(invalid="ignore"):
        return (on_map[:2] - on_map[2:]) / (2 * _STEP_M)


@lru_cache(maxsize=64)
def _crs(text: str) -> pyproj.CRS:
    with warnings.catch_warnings(action="ignore"):  # of old spellings, such as +init=
        crs = pyproj.CRS.from_user_input(text)
    return crs.sub_crs_list[0] if crs.is_compound else crs


@lru_cache(maxsize=64)
def _operation(source: str, target: str, at_deg: tuple[float, float]) -> Operation:
    return choose_operation(_crs(source), _crs(target), at_deg)


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(_crs(source), _crs(target), always_xy=True)
