"""Read a farm file, with all the files that it names, into one `Farm`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import Catalogue, Farm, Finance, Placement, SearchSettings, Sizing, WakeSettings
from windscout.farm.layout import default_names
from windscout.formats.documents.changes import apply_changes, to_node
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.floris_data import floris_folder
from windscout.formats.documents.validation import validate
from windscout.formats.documents.yaml_file import Document, Node, read_yaml
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import printable
from windscout.formats.project.arguments import single_outlines
from windscout.formats.project.keys.farm_keys import FarmKeys
from windscout.formats.project.projects import read_project
from windscout.formats.project.sections.boundary import read_boundary
from windscout.formats.project.sections.cables import read_cabling
from windscout.formats.project.sections.costs import exclude_unpriced_depths, read_costs
from windscout.formats.project.sections.houses import read_houses
from windscout.formats.project.sections.layout import (
    Fleet,
    read_initial,
    read_neighbors,
    settle_staying,
    warn_of_unused_types,
)
from windscout.formats.project.sections.limits import read_limits
from windscout.formats.project.sections.losses import read_losses, read_uncertainty
from windscout.formats.project.sections.network import read_network
from windscout.formats.project.sections.pattern import read_pattern
from windscout.formats.project.sections.reach import check_capacity, close_unreachable
from windscout.formats.project.sections.site import read_site, turn_deg
from windscout.formats.project.sections.sizing import (
    list_own_types,
    read_sizing,
    smallest_capacities_mw,
    start_count,
)
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.project.sections.terrain import read_terrain
from windscout.formats.project.sections.wake import read_low_fidelity_step_deg, read_models
from windscout.formats.project.sections.wind import read_wind
from windscout.formats.turbine.turbines import has_curves_by_density

_NO_FILE = Path("farm")  # of a mapping; in the working folder, to which its paths are then relative

Keys = Mapping[str, Any]


def read_farm(source: str | PathLike[str] | Keys, changes: Keys | None = None) -> Farm:
    """Read a farm file, its keys or a windIO system. Raise InputError for the first fault in any file."""
    reading = Reading()
    if isinstance(source, Mapping):
        document = Document(_NO_FILE, _read_keys(source))
    else:
        document = read_yaml(FileSpec(Path(source)), reading, includes=True)
    if changes:
        document = replace(document, root=apply_changes(document.root, _read_keys(changes)))
    try:
        farm = _read_files(document, reading)
    except InputError as error:
        if isinstance(source, Mapping) and error.file == str(_NO_FILE):
            raise InputError(cause=error.cause, remedy=error.remedy) from None
        raise
    if changes or isinstance(source, Mapping):  # no file holds this farm, so no command can name it
        farm = replace(farm, origin=replace(farm.origin, path=None))
    # What FLORIS's own library holds besides is nothing that the user gave.
    given = (e for e in farm.origin.left_out if not Path(e["file"] or "").is_relative_to(floris_folder()))
    return replace(farm, origin=replace(farm.origin, left_out=tuple(given)))


def _read_keys(keys: Keys) -> Node:
    for name in ("site", "cables"):
        if isinstance(section := keys.get(name), Mapping) and "exclusions" in section:
            keys = {**keys, name: {**section, "exclusions": single_outlines(section["exclusions"])}}
    return to_node(keys)


def _read_files(document: Document, reading: Reading) -> Farm:
    if (project := read_project(Entry(document.root, Place(document.path), reading))) is not None:
        return project
    document.refuse_includes()
    keys = validate(FarmKeys, document)
    farm = _build_farm(FarmSource(keys, document, reading))
    if has_curves_by_density(farm.origin) and farm.wind.air_density != keys.wind.air_density:
        # The density came from the wind file, which is read after the turbines whose tables it chooses.
        wind = keys.wind.model_copy(update={"air_density": farm.wind.air_density})
        again = Reading(sources=reading.sources)
        farm = _build_farm(FarmSource(keys.model_copy(update={"wind": wind}), document, again))
    return farm


def _build_farm(source: FarmSource) -> Farm:
    keys, document, reading = source.keys, source.document, source.reading
    fleet = Fleet(source)
    site = read_boundary(source)
    site = replace(site, houses=read_houses(source, site))
    initial = read_initial(source, fleet, site)
    source = settle_staying(source, initial)
    sizing = read_sizing(source, fleet, initial)
    names = initial.names if initial else default_names(start_count(source, sizing))
    neighbors = read_neighbors(source, fleet, site, initial, names)
    own_types = list_own_types(fleet, initial, sizing)
    warn_of_unused_types(source, fleet, {*own_types, *neighbors.turbines})
    site = read_site(source, site, own_types)
    north_deg = turn_deg(source, site)
    wind, site = read_wind(source, fleet.main, own_types, site)
    wind, site = read_terrain(source, wind, site, initial, neighbors)
    wind = replace(wind, north_deg=north_deg)
    model, low_fidelity = read_models(source, wind, own_types)
    placement = Placement(
        count=len(names),
        initial=initial,
        locked=frozenset(source.keys.layout.locked),
        pinned=frozenset(source.keys.layout.pinned),
        max_move=keys.layout.max_move,
        neighbors=neighbors,
        pattern=read_pattern(source, site, own_types, initial, north_deg),
        round_to_m=keys.layout.round_to,
        sizing=sizing,
    )
    site = replace(site, cabling=read_cabling(source, site, own_types, {*names, *neighbors.names}))
    site = read_network(source, site, placement)
    if site.cabling:
        counts = sizing or Sizing(len(names), len(names))
        check_capacity(
            source, site.cabling, counts.least, smallest_capacities_mw(source, fleet, initial, counts)
        )
    costs = read_costs(source, fleet, site, own_types)
    site = exclude_unpriced_depths(source, site, costs)
    site = close_unreachable(source, site, own_types, placement)
    return Farm(
        name=printable(keys.name or document.path.stem),
        catalogue=Catalogue(fleet.main, fleet.declared),
        wind=wind,
        site=site,
        placement=placement,
        wake=WakeSettings(model, low_fidelity, read_low_fidelity_step_deg(source, wind)),
        search=_read_search(source),
        finance=Finance(read_losses(source), read_uncertainty(source), costs, keys.objective),
        limits=read_limits(source, fleet, site, wind, placement, own_types),
        origin=reading.origin(document.path),
    )


def _read_search(source: FarmSource) -> SearchSettings:
    keys = source.keys.search
    nodes = {name: source.document.node("search", "options", name) for name in keys.options}
    options = {name: node.as_typed() for name, node in nodes.items()}
    lines = {name: node.line for name, node in nodes.items()}
    return SearchSettings(keys.method, keys.time, keys.seed, options, lines, "time" in keys.model_fields_set)
