"""A turbine from a file of any kind, or from FLORIS's library."""

from dataclasses import replace
from typing import Any

from windscout.farm.turbine import Turbine
from windscout.formats.floris_data import library_files
from windscout.formats.floris_turbines import read_floris_turbine
from windscout.formats.reading import FileSpec, Place, Reading
from windscout.formats.turbine_tables import read_curve
from windscout.formats.wording import choices, quoted


def library_turbine(name: str) -> Turbine:
    """A turbine of FLORIS's library, such as `nrel_5MW`."""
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
    spec: FileSpec, reading: Reading, rotor_diameter_m: float | None = None, hub_height_m: float | None = None
) -> Turbine:
    """The turbine is named after its file. Sizes that are given replace the file's own."""
    if spec.suffix in (".yaml", ".yml"):
        turbine = _from_floris(spec, reading, rotor_diameter_m, hub_height_m)
    elif spec.suffix == ".wtg":
        raise Place(spec.file).error("WAsP turbine files are not supported", "Export the curve as CSV.")
    else:
        turbine = _from_table(spec, reading, rotor_diameter_m, hub_height_m)
    if turbine.hub_height_m <= turbine.rotor_diameter_m / 2:
        raise spec.origin.error(
            f"a rotor of {turbine.rotor_diameter_m:g} m reaches the ground"
            f" from a hub at {turbine.hub_height_m:g} m",
            "Give a `hub_height` above half the `rotor_diameter`, both in metres.",
        )
    return turbine


def renamed(turbine: Turbine, name: str) -> Turbine:
    """FLORIS tells types apart by their inner name, so that changes too."""
    return replace(turbine, name=name, floris=_floris_with(turbine, turbine_type=name))


def _floris_with(turbine: Turbine, **keys: Any) -> dict[str, Any] | None:
    return None if turbine.floris is None else {**turbine.floris, **keys}


def _from_floris(spec: FileSpec, reading: Reading, diameter_m: float | None, hub_m: float | None) -> Turbine:
    if spec.columns or spec.layer or spec.where:
        raise spec.origin.error("a FLORIS turbine has no `columns`, `layer` or `where`", "Remove the key.")
    turbine = read_floris_turbine(spec, reading)
    if diameter_m and abs(diameter_m / turbine.rotor_diameter_m - 1) > 0.01:
        text = f"the curve is for a rotor of {turbine.rotor_diameter_m:g} m, not {diameter_m:g} m"
        reading.warn(spec.origin, text)
    diameter_m, hub_m = diameter_m or turbine.rotor_diameter_m, hub_m or turbine.hub_height_m
    floris = _floris_with(turbine, turbine_type=turbine.name, rotor_diameter=diameter_m, hub_height=hub_m)
    return replace(turbine, rotor_diameter_m=diameter_m, hub_height_m=hub_m, floris=floris)


def _from_table(spec: FileSpec, reading: Reading, diameter_m: float | None, hub_m: float | None) -> Turbine:
    if diameter_m is None or hub_m is None:
        reading.text(spec)  # a missing file is the first thing to say
        raise spec.origin.error(
            "a power curve does not say how large the turbine is",
            f"Write it as {{file: {spec.file.name}, rotor_diameter: METRES, hub_height: METRES}}.",
        )
    curve = read_curve(spec, diameter_m, reading)
    return Turbine(spec.file.stem, diameter_m, hub_m, curve.speed_ms, curve.power_w, curve.thrust)
