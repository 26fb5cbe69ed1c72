"""The layers of project.gpkg: a result on its site, in the working system."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from windscout.farm.area import Area, grown
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import DAY, NIGHT, Layout
from windscout.farm.site import Exclusion, Site
from windscout.farm.turbine import Turbine
from windscout.formats.gis.layer import Layer
from windscout.formats.gis.working_system import WorkingSystem
from windscout.formats.run.exports.cable_features import cable_features
from windscout.formats.run.exports.layout_files import Rows, with_hubs
from windscout.formats.run.exports.windio_areas import MOST_EXACT_SHAPES, coarse_zones
from windscout.limits.noise_map import NoiseMap, noise_contours

Key = TypeVar("Key")
Fields = dict[str, NDArray[Any]]

# All other fields are numbers.
_TEXTS = ("name", "turbine", "mode_day", "mode_night", "rule", "period", "from", "to", "cable")
_PERIODS = {"day": DAY, "night": NIGHT}
_CONTOURS_DBA = (30.0, 35.0, 40.0, 45.0, 50.0, 55.0)
_MOST_LIMITS = 10  # of the houses, that get contours of their own
_SCREENING = "A screening, and no permit report."


def project_gpkg(farm: Farm, layout: Layout, record: Mapping[str, Any], noise_map: NoiseMap | None) -> bytes:
    """Return project.gpkg for a layout and its record. A layer that would be empty is left out."""
    from windscout.formats.gis.gdal.geopackage import geopackage_bytes  # GDAL is slow to load

    layers = [
        _turbines(farm, layout, record["layout"]),
        *_cables(farm, record.get("cables")),
        _neighbors(farm.neighbors),
        *_houses(farm, record.get("houses") or []),  # the record of an earlier release has none
        _contours(farm, noise_map),
        *_exclusion_shapes(farm.site),
        _exclusion_buffers(farm.site, layout),
        _allowed_area(farm.site, layout),
        _boundary(farm.site),
    ]
    return geopackage_bytes(layers, WorkingSystem.of(farm.site).crs)


def _fields(rows: Rows) -> Fields:
    """Turn rows into columns. A column's type goes by its name, since all its cells may be null."""
    keys = rows[0] if rows else ()
    return {key: np.array([row[key] for row in rows], object if key in _TEXTS else float) for key in keys}


def _sizes(layout: Layout) -> Fields:
    return {
        "hub_height": np.array([turbine.hub_height_m for turbine in layout.turbines], float),
        "rotor_diameter": np.array([turbine.rotor_diameter_m for turbine in layout.turbines], float),
        "rated_power_kw": np.array([turbine.rated_power_w / 1e3 for turbine in layout.turbines]),
    }


def _turbines(farm: Farm, layout: Layout, rows: Rows) -> Layer:
    fields = _fields(with_hubs(farm, rows)) | _sizes(layout)
    return Layer("turbines", "The farm's turbines.", "Point", shapely.points(layout.xy_m), fields)


def _cables(farm: Farm, cables: Mapping[str, Any] | None) -> Iterator[Layer]:
    substations, links = cable_features(farm, cables)
    for name, description, geometry_type, features in (
        ("substations", "The substations, with their feeders and rated load.", "Point", substations),
        ("cables", "The cables, each from a turbine towards its substation.", "LineString", links),
    ):
        fields = _fields([feature.attributes for feature in features])
        yield Layer(name, description, geometry_type, [feature.shape for feature in features], fields)


def _neighbors(neighbors: Layout) -> Layer:
    pairs = zip(neighbors.names, neighbors.turbines, strict=True)
    fields = _fields([{"name": name, "turbine": turbine.name} for name, turbine in pairs]) | _sizes(neighbors)
    return Layer("neighbors", "The turbines of other farms.", "Point", shapely.points(neighbors.xy_m), fields)


def _houses(farm: Farm, rows: Rows) -> Iterator[Layer]:
    if not rows:
        return
    houses, flicker, fields = farm.site.houses, farm.limits.flicker, _fields(rows)

    def add_limit(key: str, limit_key: str, margin_key: str, limit: Floats | float) -> None:
        fields[limit_key] = np.where(np.isfinite(limit), limit, np.full(len(rows), np.nan))
        fields[margin_key] = fields[limit_key] - fields[key]

    for name, period in _PERIODS.items():
        add_limit(f"noise_{name}_dba", f"limit_{name}_dba", f"margin_{name}_db", houses.limit_dba[period])
    hours, minutes = (flicker.hours_per_year, flicker.minutes_per_day) if flicker else (np.inf, np.inf)
    add_limit("flicker_hours", "limit_hours", "margin_hours", hours)
    add_limit("flicker_minutes", "limit_minutes", "margin_minutes", minutes)
    description = f"Noise and shadow flicker at the houses; a negative margin is a breach. {_SCREENING}"
    yield Layer("houses", description, "Point", shapely.points(houses.xy_m), fields)


def _contours(farm: Farm, noise_map: NoiseMap | None) -> Layer:
    rows = []
    lines: list[shapely.MultiLineString] = []
    if noise_map:
        raster, levels_dba = noise_map
        for name, period in _PERIODS.items():
            limits_dba = farm.site.houses.limit_dba[period]
            lowest_dba = np.unique(limits_dba[np.isfinite(limits_dba)])[:_MOST_LIMITS].tolist()
            contours = noise_contours(raster, levels_dba[period], sorted({*_CONTOURS_DBA, *lowest_dba}))
            rows += [{"period": name, "level_dba": level_dba} for level_dba in contours]
            lines += contours.values()
    description = f"Lines of equal noise by day and by night. {_SCREENING}"
    return Layer("noise_contours", description, "MultiLineString", lines, _fields(rows))


def _exclusion_shapes(site: Site) -> Iterator[Layer]:
    """Yield the exclusions' single shapes in a layer for each type of geometry, since a GIS asks for that."""
    shapes = np.array([shape for exclusion in site.exclusions for shape in exclusion.shapes], object)
    owners = np.repeat(np.arange(len(site.exclusions)), [len(each.shapes) for each in site.exclusions])
    for _ in range(2):  # a collection may hold shapes of several parts
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        owners = owners[whole]
    fields = _fields([{"name": exclusion.name, "rule": exclusion.rule} for exclusion in site.exclusions])
    kinds = {"points": "Point", "lines": "LineString", "areas": "Polygon"}
    for dimensions, (word, geometry_type) in enumerate(kinds.items()):
        which = (shapely.get_dimensions(shapes) == dimensions) & ~shapely.is_empty(shapes)
        own = {key: cells[owners[which]] for key, cells in fields.items()}
        yield Layer(f"exclusion_{word}", f"The {word} of the exclusions.", geometry_type, shapes[which], own)


def _exclusion_buffers(site: Site, layout: Layout) -> Layer:
    rows, shapes = [], []
    for exclusion in site.exclusions:
        for setback_m, types in _types_by(exclusion.setback.of, layout).items():
            buffers = _buffers(exclusion, setback_m, site, layout) if setback_m else []
            rows += [{"name": exclusion.name, "turbine": types, "setback_m": setback_m}] * len(buffers)
            shapes += buffers
    description = "All within the setback of each exclusion, for the types of turbine that are named."
    return Layer("exclusion_buffers", description, "MultiPolygon", shapes, _fields(rows))


def _buffers(
    exclusion: Exclusion, setback_m: float, site: Site, layout: Layout
) -> list[shapely.MultiPolygon]:
    """Return one buffer for all the shapes. Very many would take long to merge, and get a coarse one each."""
    if len(exclusion.shapes) > MOST_EXACT_SHAPES:
        zones = np.array(coarse_zones(exclusion.shapes, setback_m, site.outline.shape, layout), object)
        return list(shapely.multipolygons(zones[:, None]))
    everywhere = shapely.geometrycollections(exclusion.shapes).envelope
    return [Area(shapely.union_all(grown(exclusion.shapes, setback_m, everywhere))).shape]


def _allowed_area(site: Site, layout: Layout) -> Layer:
    areas = {area: types for area, types in _types_by(site.allowed, layout).items() if not area.is_empty}
    rows = [{"turbine": types, "area_km2": area.shape.area / 1e6} for area, types in areas.items()]
    description = "Where a tower may stand, for the types of turbine that are named."
    return Layer("allowed_area", description, "MultiPolygon", [area.shape for area in areas], _fields(rows))


def _boundary(site: Site) -> Layer:
    fields = _fields([{"area_km2": site.outline.shape.area / 1e6}])
    return Layer("boundary", "The site's boundary.", "MultiPolygon", [site.outline.shape], fields)


def _types_by(key_of: Callable[[Turbine], Key], layout: Layout) -> dict[Key, str]:
    """Group a layout's types of turbine by a key, and list the names in each group."""
    groups = defaultdict(list)
    for turbine in dict.fromkeys(layout.turbines):
        groups[key_of(turbine)].append(turbine.name)
    return {key: ", ".join(names) for key, names in groups.items()}
