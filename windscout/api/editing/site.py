"""What the live map shows of the site."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from windscout.api.editing.answer_keys import Json
from windscout.api.preparation import engine_notes
from windscout.farm.area import Area
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.site import Site
from windscout.farm.turbine import OFF, Turbine
from windscout.formats.files.reading import Reading
from windscout.formats.files.wording import choices, quoted
from windscout.formats.gis.working_system import WorkingSystem, north_deg
from windscout.formats.site.backgrounds import read_background
from windscout.formats.site.exclusions import describe_setback
from windscout.report.maps.cables import looks_of
from windscout.report.maps.frame import Frame, frame_of
from windscout.report.maps.heat import png_of
from windscout.report.maps.underlay import underlays_of
from windscout.report.page.outlines import keep_largest, rings_of, simplify
from windscout.report.view import Panel

BACKGROUND = "background"
_FINEST = 1 / 32_000  # of the map's size, since it is zoomed further than a report's
_BEYOND = 0.25  # of the map's size, on each side: how far exclusions and the background reach
_PIXELS_PER_PT = 1.7
_SECTOR_DEG = 22.5  # of the rose, where the file's own are finer


class SiteView:
    """The map of a farm. Making it reads the background, and refuses one that cannot be shown."""

    def __init__(self, farm: Farm, types: Mapping[str, Turbine], background: Path | None) -> None:
        self._farm, self._types, self._frame = farm, types, _frame_of(farm)
        margin_m = _BEYOND * self._frame.size_m.max()
        self._wide = Frame(self._frame.low_m - margin_m, self._frame.high_m + margin_m)
        self._rings_of = lru_cache(maxsize=16)(self._outline)
        self._pngs: dict[str, bytes] = {}
        self._underlays: list[Json] = []
        self._reading = Reading()
        if background:
            wide_m = np.array([self._wide.low_m, self._wide.high_m])
            pixels, bounds_m = read_background(background, farm.site, wide_m, self._reading)
            self._pngs[BACKGROUND] = png_of(pixels)
            keys = {"key": BACKGROUND, "label": background.name, "bounds": bounds_m.ravel().tolist()}
            self._underlays.append(keys | {"unit": "", "low": None, "high": None, "colours": []})
        for underlay in underlays_of(farm, self._frame):
            is_known = np.isfinite(underlay.values)
            self._pngs[underlay.key] = png_of(
                (255 * np.dstack([underlay.paint(), is_known])).astype(np.uint8)
            )
            low, high = map(float, underlay.scale.get_clim())
            keys = {
                "key": underlay.key,
                "label": underlay.title,
                "bounds": self._bounds,
                "unit": underlay.unit,
            }
            self._underlays.append(keys | {"low": low, "high": high, "colours": underlay.colours})

    @cached_property
    def keys(self) -> Json:
        farm, site, costs = self._farm, self._farm.site, self._farm.finance.costs
        closed, substations = (site.cabling.closed, site.cabling.substations) if site.cabling else ((), ())
        closed_rings = self._simplify([rings_of([area.shape]) for _, area in closed])
        main = farm.catalogue.main.name
        return {
            "name": farm.name,
            "crs": site.crs,
            "north_deg": north_deg(site),
            "currency": costs.currency if costs else None,
            "objective": farm.finance.objective,
            "round_to_m": farm.placement.round_to_m,
            "bounds": self._bounds,
            "boundary": self._rings_of(site.outline),
            "exclusions": self._describe_exclusions(),
            "closed_to_cables": [
                {"name": name, "rings": rings} for (name, _), rings in zip(closed, closed_rings, strict=True)
            ],
            "substations": [
                {"name": each.name, "x": each.xy_m[0], "y": each.xy_m[1]} for each in substations
            ],
            "neighbors": _name_places(farm.neighbors.names, farm.neighbors.xy_m),
            "houses": _name_places(site.houses.names, site.houses.xy_m),
            "types": [_describe_type(turbine) for turbine in self._types.values()],
            "main_type": main if main in self._types else farm.turbines[0].name,
            "cable_types": [
                {
                    "name": cable.name,
                    "label": look.label,
                    "colour": look.colour,
                    "width": _PIXELS_PER_PT * look.width_pt,
                }
                for cable, look in looks_of(site.cabling.types if site.cabling else ()).items()
            ],
            "locked": [name for name in farm.names if name in farm.placement.locked],
            "underlays": self._underlays,
            "rose": _describe_rose(farm),
            "warnings": [*farm.origin.warnings, *engine_notes(farm), *self._reading.warnings],
        }

    def png(self, key: str) -> bytes:
        if key not in self._pngs:
            remedy = choices(key, self._pngs) if self._pngs else "It has none."
            raise InputError(cause=f"this map has no layer {quoted(key)}", remedy=remedy)
        return self._pngs[key]

    def allowed(self, site: Site) -> Json:
        return {name: self._rings_of(site.allowed(turbine)) for name, turbine in self._types.items()}

    def locate(self, xy_m: Floats) -> Json:
        """Return what is known of a place (1, 2)."""
        if not np.isfinite(xy_m).all():
            raise InputError(cause="this place is not a pair of numbers", remedy="Give x and y in metres.")
        site = self._farm.site
        values = {key: value[0] for key, value in site.terrain.values_at(xy_m).items()}
        if site.crs:
            values["longitude"], values["latitude"] = WorkingSystem.of(site).degrees(xy_m)[0]
        known = {key: float(value) for key, value in values.items() if np.isfinite(value)}
        return (
            dict.fromkeys(("longitude", "latitude", "depth_m", "elevation_m", "slope_deg", "mean_speed_ms"))
            | known
        )

    @property
    def _bounds(self) -> list[float]:
        return [*self._frame.low_m.tolist(), *self._frame.high_m.tolist()]

    def _describe_exclusions(self) -> list[Json]:
        exclusions, box = self._farm.site.exclusions, shapely.box(*self._wide.low_m, *self._wide.high_m)
        rings, lines, points = [], [], []
        for exclusion in exclusions:
            parts = shapely.get_parts(shapely.get_parts(list(exclusion.shapes)))
            parts = parts[shapely.intersects(box, parts)]
            areas, dimensions = rings_of(list(parts)), shapely.get_dimensions(parts)
            rings.append(keep_largest(areas) if exclusion.rule else areas)
            lines.append(parts[dimensions == 1])
            points.append(shapely.get_coordinates(parts[dimensions == 0]).round(1).tolist())
        return [
            {"name": each.name, "rule": each.rule, "setback": describe_setback(each.setback)}
            | dict(zip(("rings", "lines", "points"), shapes, strict=True))
            for each, *shapes in zip(
                exclusions, self._simplify(rings), self._simplify(lines), points, strict=True
            )
        ]

    def _outline(self, area: Area) -> list[Any]:
        return self._simplify([keep_largest(rings_of([area.shape]))])[0]

    def _simplify(self, groups: Sequence[Any]) -> list[list[Any]]:
        """Return the vertices of each group's lines. All groups share one layer's allowance."""
        simple = iter(simplify(np.concatenate([np.zeros(0, object), *groups]), self._frame, _FINEST))
        return [[shapely.get_coordinates(next(simple)).round(1).tolist() for _ in group] for group in groups]


def _frame_of(farm: Farm) -> Frame:
    """Return the report's frame for turbines all round the boundary, since they may be moved anywhere."""
    ring = farm.site.outline.shape.convex_hull.boundary
    xy_m = shapely.get_coordinates(
        shapely.line_interpolate_point(ring, np.linspace(0, 1, 200), normalized=True)
    )
    around = Layout(default_names(len(xy_m)), (farm.catalogue.main,) * len(xy_m), xy_m)
    return frame_of(farm, [Panel("", layout) for layout in (around, farm.initial) if layout])


def _name_places(names: Sequence[str], xy_m: Floats) -> list[Json]:
    return [
        {"name": name, "x": x, "y": y} for name, (x, y) in zip(names, xy_m.round(2).tolist(), strict=True)
    ]


def _describe_type(turbine: Turbine) -> Json:
    return {
        "name": turbine.name,
        "rotor_diameter_m": turbine.rotor_diameter_m,
        "hub_height_m": turbine.hub_height_m,
        "rated_mw": turbine.rated_mw,
        "modes": [*turbine.by_mode, OFF],
    }


def _describe_rose(farm: Farm) -> Json:
    """Return the share of the year for which the wind comes from each sector, by grid north."""
    rose = farm.wind.rose.completed
    if len(rose.direction_deg) > 2 * 360 / _SECTOR_DEG:
        rose = rose.rebinned(_SECTOR_DEG, "linear")
    direction_deg = (rose.direction_deg + farm.wind.north_deg) % 360
    return {"direction_deg": direction_deg.tolist(), "frequency": rose.frequency.sum(axis=1).tolist()}
