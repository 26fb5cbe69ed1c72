"""Find the cells of a raster that lie under a site, whatever the coordinate systems of the two."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.cells import CellGrid
from windscout.farm.errors import InputError
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.working_system import WorkingSystem, centre_m, proj, system_words
from windscout.formats.site.raster_files import RasterFile

MOST_CELLS = 150_000_000

_MARGIN_M, _WIDEST_MARGIN = 2000, 300  # for the maps of a report: the lesser of so many metres and cells
_UNIT_SQUARE = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])


@dataclass(frozen=True, eq=False)
class PlacedRaster:
    """A raster with the conversions between its cells and a site's working metres."""

    raster: RasterFile
    spec: FileSpec
    site: Site
    crs: str | None  # None for the working system

    @classmethod
    def of(cls, raster: RasterFile, spec: FileSpec, site: Site, reading: Reading) -> Self:
        system, place = WorkingSystem.of(site), Place(spec.file)
        crs = spec.crs or (raster.crs and proj().parse_crs(raster.crs, place))
        if not crs and system.plain:
            is_too_large = np.abs(raster.transform[:, 2]).max() > 360 and proj().is_in_degrees(system.plain)
            crs = None if is_too_large else system.plain
        if crs and not system.crs:
            if proj().is_in_degrees(crs) or proj().unit_m(crs) != 1:
                system.points(raster.transform[None, :, 2], crs, place)  # refuses it, and asks for `site.crs`
            text = f"the boundary names no system, and was taken to be in this file's, {proj().name_of(crs)}"
            reading.warn(place, f"{text}; set `site.crs` to that")
            crs = None
        system.warn_of_rough_shift(crs, place, reading)
        return cls(raster, spec, site, crs or None)

    def window(self, places_m: Floats) -> tuple[range, range]:
        """Return the rows and columns that reach over the site, and over those places that the raster has."""
        shape, box = np.array(self.raster.shape), self.site.outline.shape.envelope
        box_m = shapely.get_coordinates(box.segmentize(box.length / 100))
        cells, others = np.vsplit(self.to_cells(np.vstack([box_m, places_m])), [len(box_m)])
        if (
            not np.isfinite(cells).all()
            or (cells.max(axis=0) <= 0).any()
            or (cells.min(axis=0) >= shape).any()
        ):
            raise self.missing_the_site()
        cell_m = np.sqrt(box.area / shapely.Polygon(cells).area)
        margin = 2 + min(_MARGIN_M / cell_m, _WIDEST_MARGIN)
        cells = np.vstack([cells, others[((others >= 0) & (others <= shape)).all(axis=1)]])
        corners = [cells.min(axis=0) - margin, cells.max(axis=0) + margin + 1]
        first, end = np.clip(corners, 0, shape).astype(int)
        if (count := np.prod(end - first)) > MOST_CELLS:
            raise self.spec.error(
                f"the site, its houses and its neighbours reach over {count:,} cells of {cell_m:.3g} m,"
                f" more than the limit of {MOST_CELLS:,}",
                "Resample the raster to coarser cells.",
            )
        return range(first[0], end[0]), range(first[1], end[1])

    def grid(self, rows: range, columns: range) -> CellGrid:
        """Return where the cells of a window lie."""
        first = np.array([rows.start, columns.start])
        return CellGrid.fit(
            (len(rows), len(columns)),
            lambda xy_m: self.to_cells(xy_m) - first,
            lambda cells: self._to_metres(cells + first),
        )

    def missing_the_site(self) -> InputError:
        """Return the error for a raster without data on the site."""
        corners = self.raster.coordinates(_UNIT_SQUARE * self.raster.shape)
        system = system_words(self.crs)
        site_system = f" in {self.site.crs}" if self.site.crs else ""
        remedy = (
            "Give a raster that covers the site. If this one does, name its system with `crs` beside `file`"
        )
        if np.abs(corners).max() <= 360 and not (self.crs and proj().is_in_degrees(self.crs)):
            remedy += ": its numbers look like degrees, which is EPSG:4326"
        return self.spec.error(
            f"the raster, {_span(corners)}{system}, has no data on the site,"
            f" {_span(self.site.outline.bounds_m)}{site_system}",
            f"{remedy}.",
        )

    def to_cells(self, xy_m: Floats) -> Floats:
        if not self.crs:
            return self.raster.cells(xy_m)
        xy = WorkingSystem.of(self.site).back(np.vstack([centre_m(self.site), xy_m]), self.crs)
        with np.errstate(invalid="ignore"):  # of places that the system does not have
            if proj().is_in_degrees(self.crs):  # longitudes may run from 0 to 360, or over the antimeridian
                middle = self.raster.coordinates(np.array([self.raster.shape]) / 2)[0, 0]
                xy[0, 0] += 360 * np.round((middle - xy[0, 0]) / 360)
                xy[:, 0] += 360 * np.round((xy[0, 0] - xy[:, 0]) / 360)
            return self.raster.cells(xy[1:])

    def _to_metres(self, cells: Floats) -> Floats:
        xy = self.raster.coordinates(cells)
        return WorkingSystem.of(self.site).convert(xy, self.crs) if self.crs else xy


def _span(xy: Floats) -> str:
    digits = 3 if np.abs(xy).max() <= 360 else 0
    low, high = (f"({x:.{digits}f}, {y:.{digits}f})" for x, y in (xy.min(axis=0), xy.max(axis=0)))
    return f"from {low} to {high}"
