"""Read a farm file's boundary or exclusions from YAML: a windIO site, or an IEA Wind Task 37 boundary."""

from dataclasses import replace

from windscout.formats.documents.yaml_file import refuse_picks
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.gis.drawings import Drawing
from windscout.formats.site.iea37_sites import read_iea37_boundary
from windscout.formats.site.windio_sites import read_windio_site


def read_yaml_site(spec: FileSpec, reading: Reading, plain: str | None) -> tuple[Drawing, Drawing | None]:
    """Return the boundary, and the exclusions if the file has any."""
    refuse_picks(spec)
    if areas := read_windio_site(replace(spec, crs=spec.crs or plain), reading):
        return areas
    return read_iea37_boundary(spec, reading, plain), None


def read_yaml_exclusions(spec: FileSpec, reading: Reading, plain: str | None) -> Drawing:
    """Return a windIO site's exclusions, without its boundary."""
    _, barred = read_yaml_site(spec, reading, plain)
    if barred is None:
        cause = f"{spec.file.name} has a boundary, but no `exclusions`"
        raise spec.origin.error(
            cause, "Remove it from `exclusions`, or list the corners to keep out of there."
        )
    reading.leave_out(spec.origin, f"of {spec.file.name}, this reads the exclusions, and not the boundary")
    return barred
