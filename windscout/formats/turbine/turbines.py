"""Read a turbine from a file of any kind, or from FLORIS's library."""

from dataclasses import replace
from typing import Any

from windscout.farm.farm import Origin
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.floris_data import library_files
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import choices, quoted
from windscout.formats.turbine.curves import BY_DENSITY
from windscout.formats.turbine.floris_turbines import read_floris_turbine
from windscout.formats.turbine.iea37_turbines import read_iea37_turbine
from windscout.formats.turbine.turbine_checks import accept
from windscout.formats.turbine.turbine_tables import read_curve
from windscout.formats.turbine.windio_turbines import read_windio_turbine
from windscout.formats.turbine.wtg import PROGRAMS, FileMode, read_wtg


def library_turbine(name: str) -> Turbine:
    """Read a turbine of FLORIS's library, such as `nrel_5MW`."""
    return read_turbine(library_file(name, Place()), Reading())


def library_file(name: str, origin: Place) -> FileSpec:
    files = library_files()
    for known, path in files.items():
        if known.lower() == name.lower():
            return FileSpec(path, origin=origin)
    usable = [known for known in files if "multi_dim" not in known]
    raise origin.error(
        f"{quoted(name)} is neither a file nor a turbine of FLORIS's library", choices(name, usable)
    )


def read_turbine(
    spec: FileSpec,
    reading: Reading,
    rotor_diameter_m: float | None = None,
    hub_height_m: float | None = None,
    air_density: float = 1.225,
) -> Turbine:
    """Read a turbine's sizes and normal curve, as `read_modes` does."""
    return read_modes(spec, reading, rotor_diameter_m, hub_height_m, air_density)[0].turbine


def read_modes(
    spec: FileSpec,
    reading: Reading,
    rotor_diameter_m: float | None,
    hub_height_m: float | None,
    air_density: float,
    role: str = "turbine",
) -> list[FileMode]:
    """Read a turbine in each mode that its file has, the normal one first, and name it after the file.

    Sizes that are given replace the file's own. `air_density` is the site's, and chooses among tables.
    """
    modes: list[FileMode] = []
    if spec.suffix not in (*YAML_SUFFIXES, *PROGRAMS):
        turbine, words = _from_table(spec, reading, rotor_diameter_m, hub_height_m, air_density)
    elif spec.picks:
        raise spec.origin.error("only a table has `columns`, `layer` or `where`", "Remove the key.")
    elif spec.suffix in PROGRAMS:
        modes, words = read_wtg(spec, reading, hub_height_m, air_density)
        turbine = modes[0].turbine
    else:
        turbine, words = _from_yaml(spec, reading)
    diameter_m, hub_m = rotor_diameter_m or turbine.rotor_diameter_m, hub_height_m or turbine.hub_height_m
    if abs(diameter_m - turbine.rotor_diameter_m) > 0.01 * diameter_m:
        text = f"the curve is for a rotor of {turbine.rotor_diameter_m:g} m, not {diameter_m:g} m"
        reading.warn(spec.origin, text)
    floris = _floris_with(turbine, turbine_type=turbine.name, rotor_diameter=diameter_m, hub_height=hub_m)
    turbine = replace(turbine, rotor_diameter_m=diameter_m, hub_height_m=hub_m, floris=floris)
    turbine = accept(turbine, words, Place(spec.file), spec.origin, reading, role)
    return [replace(modes[0], turbine=turbine), *modes[1:]] if modes else [FileMode(turbine)]


def has_curves_by_density(origin: Origin) -> bool:
    """Return whether the air density chose among the curves of some turbine's file."""
    return any(BY_DENSITY in entry["words"] for entry in origin.readings)


def rename_turbine(turbine: Turbine, name: str) -> Turbine:
    """Return the turbine under a new name, also in its FLORIS definition, where names tell types apart."""
    return replace(turbine, name=name, floris=_floris_with(turbine, turbine_type=name))


def _floris_with(turbine: Turbine, **keys: Any) -> dict[str, Any] | None:
    return None if turbine.floris is None else {**turbine.floris, **keys}


def _from_yaml(spec: FileSpec, reading: Reading) -> tuple[Turbine, str]:
    root = Entry.read(spec, reading)
    if "definitions" in root:
        return read_iea37_turbine(root, spec.file.stem)
    if "performance" in root:
        return read_windio_turbine(root, spec.file.stem)
    if "power_thrust_table" in root:
        return read_floris_turbine(root, spec.file.stem, spec.origin)
    raise root.error(
        "holds no turbine",
        "Give one of FLORIS (`power_thrust_table`), a windIO plant (`performance`) or IEA Wind Task 37.",
    )


def _from_table(
    spec: FileSpec, reading: Reading, diameter_m: float | None, hub_m: float | None, air_density: float
) -> tuple[Turbine, str]:
    if diameter_m is None or hub_m is None:
        reading.text(spec)  # that a file is missing or of another format is the first thing to say
        raise spec.origin.error(
            "a power curve does not say how large the turbine is",
            f"Write it as {{file: {spec.file.name}, rotor_diameter: METRES, hub_height: METRES}}.",
        )
    curve, density, words = read_curve(spec, diameter_m, air_density, reading)
    columns = (curve.speed_ms, curve.power_w, curve.thrust)
    return Turbine(spec.file.stem, diameter_m, hub_m, *columns, density), words
