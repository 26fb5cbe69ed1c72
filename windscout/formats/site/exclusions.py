"""Turn the shapes of any file into an exclusion, in the site's working system."""

from pathlib import Path

import numpy as np

from windscout.farm.lengths import Length
from windscout.farm.site import Exclusion, Site
from windscout.formats.files.reading import Place, Reading
from windscout.formats.gis import placing
from windscout.formats.gis.drawings import Drawing, count_words
from windscout.formats.gis.edges import follow_edges
from windscout.formats.gis.shapes import valid_shapes
from windscout.formats.gis.working_system import WorkingSystem


def place_exclusion(
    drawing: Drawing,
    name: str,
    setback: Length,
    site: Site,
    place: Place,
    reading: Reading,
    file: Path | None = None,
    role: str = "exclusion",
) -> Exclusion:
    """Move a drawing to the site, and check it there. `place` is where it is named, and `file` its source."""
    far_m = placing.FAR_M + setback.metres
    window_m = site.outline.bounds_m + np.array([[-far_m], [far_m]])
    drawing = follow_edges(drawing, WorkingSystem.of(site), window_m)
    xy_m = placing.move_to_site(drawing.xy, drawing.crs, site, drawing.place, reading)
    shapes = valid_shapes(drawing, xy_m, reading, mend=True)
    placing.warn_if_far(f"{name} lies", drawing.xy, drawing.crs, site, place, reading, far_m)
    distance = describe_setback(setback)
    words = f"{name}: {count_words(shapes)}{drawing.words}; "
    words += f"setback {distance}." if distance else "no setback."
    reading.tell(role, file, words)
    return Exclusion(name, tuple(shapes), setback)


def describe_setback(setback: Length) -> str:
    """Return a setback as in `600 m or 4H`, or nothing for none."""
    sizes = zip((setback.metres, setback.diameters, setback.tip_heights), (" m", "D", "H"), strict=True)
    return " or ".join(f"{size:g}{unit}" for size, unit in sizes if size)
