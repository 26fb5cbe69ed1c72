"""Read a run's layout back, with the types of turbine that the run had."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from windscout.assessment.network_choice import cables_to_keep
from windscout.assessment.sections.cables import Cable, CablesSection
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import NORMAL, OFF, Turbine, split_hub
from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, printable
from windscout.formats.layout.layouts import read_layout
from windscout.formats.layout.turbine_types import TurbineTypes, is_same_machine
from windscout.formats.run.exports.cables_table import read_own_cables
from windscout.formats.run.exports.floris_export import FLORIS_FILES
from windscout.formats.run.results import modes_of, read_result, run_folder_of
from windscout.formats.run.variants import cables_name
from windscout.formats.turbine.floris_turbines import read_floris_turbine
from windscout.formats.turbine.turbines import rename_turbine
from windscout.formats.turbine.windio_turbines import read_windio_turbine

_EXPORTS = ("layout.csv", "layout.geojson", "layout.kml", *FLORIS_FILES, "windio.yaml")


class _Row(NamedTuple):
    """What result.json says of one turbine."""

    turbine: str
    modes: tuple[str, str]


def read_layout_or_run(path: Path, farm: Farm) -> tuple[Layout, Reading]:
    """Read a layout's file, or that of a run. The exports in a run's folder keep its turbines and modes."""
    if run := run_folder_of(path):
        path = run / "layout.csv"
    run = path.parent
    if path.name not in _EXPORTS or not (rows := _stored_rows(run)):
        return read_layout(path, farm)
    layout, reading = _read_export(path, farm, rows)
    if path.suffix == ".yaml":
        layout = _with_stored_modes(layout, rows, Place(path), reading)
    return layout, reading


def read_cables_beside(path: Path, farm: Farm) -> tuple[Sequence[Cable], list[str]]:
    """Return the cables that were laid for a layout, if its file is a run's or a variant's, with notes."""
    if farm.site.cabling is None:
        return (), []
    run = run_folder_of(path) or (path.parent if path.name in _EXPORTS else None)
    if run:
        with suppress(InputError, ValidationError):
            return cables_to_keep(farm, CablesSection.model_validate(read_result(run).get("cables"))), []
        return (), []
    table = path.with_name(cables_name(path.name))
    if not table.is_file():
        return (), []
    if (cables := read_own_cables(table, farm.site.cabling)) is None:
        return (), [f"{table} is not as windscout wrote it, and was not used. Name it as `cables.network`."]
    return cables, []


def _read_export(path: Path, farm: Farm, rows: list[_Row]) -> tuple[Layout, Reading]:
    run, names = path.parent, list(dict.fromkeys(row.turbine for row in rows))
    source, defined = _read_definitions(run, names)
    if source is None:
        layout, reading = read_layout(path, farm)
        if lost := [name for name in names if name not in {turbine.name for turbine in layout.turbines}]:
            text = f"the run had the turbine {listed(lost)}, but no floris.yaml or windio.yaml gives it now"
            reading.warn(Place(path), f"{text}, so the farm's was put in its places")
        return layout, reading
    types, changed = _adopt(defined, farm, printable(run.resolve().name))
    if path.name in FLORIS_FILES:  # these hold a turbine in a mode as a type of its own
        in_modes = {f"{row.turbine} {mode}": types.named[row.turbine] for row in rows for mode in row.modes}
        types = replace(types, named={**in_modes, **types.named})
    layout, reading = read_layout(path, farm, types)
    if changed:
        reading.note_source(source)
        reading.warn(
            Place(path),
            f"the run's own turbine was used, in this farm's wind: {listed(map(_describe, changed))}. For the"
            f" farm's {farm.catalogue.main.name} in these places, copy `name`, `x` and `y` to a new file",
        )
    return layout, reading


def _stored_rows(run: Path) -> list[_Row]:
    """Return a run's turbines, or none if this folder holds no result."""
    with suppress(InputError, KeyError, TypeError):
        return [_Row(str(row["turbine"]), modes_of(row)) for row in read_result(run)["layout"]]
    return []


def _with_stored_modes(layout: Layout, rows: list[_Row], place: Place, reading: Reading) -> Layout:
    """Give the run's modes to the layout of an export that cannot hold them."""
    if all(row.modes == (NORMAL, NORMAL) for row in rows):
        return layout
    pairs = zip(layout.turbines, rows, strict=False)
    if len(rows) == len(layout) and all(set(row.modes) <= {OFF, *turbine.by_mode} for turbine, row in pairs):
        return replace(layout, modes=tuple(row.modes for row in rows))
    reading.warn(place, "the run's modes do not fit these turbines, so all run in their normal modes")
    return layout


def _read_definitions(run: Path, names: list[str]) -> tuple[Path | None, list[Turbine]]:
    """Return the export that defines these types, and the types.

    The run's farm file is no witness, since it may have been edited. floris.yaml holds a type exactly, but
    is not written for every wake model.
    """
    for path, read in ((run / "floris.yaml", _read_floris_types), (run / "windio.yaml", _read_windio_types)):
        with suppress(InputError):
            if len(defined := read(Entry.read(FileSpec(path), Reading()), names)) == len(names):
                return path, defined
    return None, []


def _read_floris_types(root: Entry, names: list[str]) -> list[Turbine]:
    entries = {entry["turbine_type"].text(): entry for entry in root["farm"]["turbine_type"].each()}
    return [read_floris_turbine(entries[name], name, root.place)[0] for name in names if name in entries]


def _read_windio_types(root: Entry, names: list[str]) -> list[Turbine]:
    every = [root["wind_farm"]["turbines"], *root["wind_farm"]["turbine_types"].by_key().values()]
    entries = {entry["name"].text(): entry for entry in every}
    return [read_windio_turbine(entries[name], name)[0] for name in names if name in entries]


def _adopt(defined: list[Turbine], farm: Farm, run_name: str) -> tuple[TurbineTypes, list[Turbine]]:
    """Return the types by the names that the run's files use, and those of them that are not the farm's."""
    types = TurbineTypes.of(farm)
    own: dict[str, Turbine] = {}
    changed: list[Turbine] = []
    for turbine in defined:
        kind, hub_m = split_hub(turbine.name)
        namesake = types.named.get(turbine.name) or types.named.get(kind)
        offered = filter(None, [namesake, *types.named.values(), *changed])
        if same := next((each for each in offered if is_same_machine(each, turbine)), None):
            own[turbine.name] = types.at_hub(same, turbine.hub_height_m)
            is_changed = own[turbine.name] is not same and not hub_m  # else the layout gives that hub
        else:
            name = turbine.name
            while name in types.known:
                name += f" of {run_name}"
            own[turbine.name] = types.known[name] = rename_turbine(turbine, name)
            is_changed = True
        if is_changed:
            changed.append(own[turbine.name])
    by_kind = {split_hub(name)[0]: turbine for name, turbine in own.items()}
    return replace(types, default=own[defined[0].name], named={**types.named, **by_kind, **own}), changed


def _describe(turbine: Turbine) -> str:
    sizes = f"rotor {turbine.rotor_diameter_m:g} m, hub {turbine.hub_height_m:g} m"
    return f"{turbine.name} ({turbine.rated_power_w / 1e3:,.0f} kW, {sizes})"
