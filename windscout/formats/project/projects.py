"""Recognise other programs' files that are given in the place of a farm file."""

from windscout.farm.farm import Farm
from windscout.formats.documents.entries import Entry
from windscout.formats.project.windio import read_windio

_WINDIO_PARTS = {
    "energy_resource": "site.boundary",
    "wind_resource": "wind.file",
    "layouts": "layout.initial",
    "performance": "turbine",
}
# Keys that mark a file which holds only a part of a farm: what it is, and where it belongs.
_PARTS = {
    "flow_field": (
        "a FLORIS input, which has no boundary",
        "Name it as `wake.model` in a farm file, or give its model to `windscout.from_floris`.",
    ),
    "power_thrust_table": ("a FLORIS turbine", "Name it as `turbine` in a farm file."),
    "definitions": (
        "a part of an IEA Wind Task 37 case",
        "Name it as `turbine`, `wind.file` or `layout.initial` in a farm file.",
    ),
    **{
        key: (
            "a part of a windIO project",
            f"Name it as `{place}` in a farm file, or give the system that includes it.",
        )
        for key, place in _WINDIO_PARTS.items()
    },
}


def read_project(root: Entry) -> Farm | None:
    """Read a windIO system, and refuse a file that is only part of a project. Return None for a farm file."""
    if "wind_farm" in root:
        return read_windio(root.accounted())
    for key, (what, remedy) in _PARTS.items():
        if key in root and "turbine" not in root and "wind" not in root:
            raise root.error(f"is {what}", remedy)
    return None
