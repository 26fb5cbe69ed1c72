"""Read a windIO wind energy system as a farm."""

from dataclasses import replace

from windscout.farm.climate.wind import Wind
from windscout.farm.farm import Catalogue, Farm, Origin, Placement, WakeModel, WakeSettings
from windscout.farm.layout import Layout, default_names
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.files.wording import choices, plural, printable, quoted
from windscout.formats.gis.working_system import north_deg
from windscout.formats.layout.layouts import MOST_TURBINES, warn_if_astray
from windscout.formats.layout.windio_plants import first_layout, identifiers, per_turbine
from windscout.formats.site.windio_sites import WindioSite, first_farm
from windscout.formats.turbine.turbine_checks import accept
from windscout.formats.turbine.windio_turbines import read_windio_turbine
from windscout.formats.wake.wake_models import companion, named_model
from windscout.formats.wake.windio_wakes import exported_model, read_windio_model
from windscout.formats.wind.windio_wind import read_windio_wind

_NOT_READ = ("electrical_substations", "electrical_collection_array", "bathymetry")
_UNREAD_WORDS = "cables, substations and bathymetry are not read; only a farm file can give them"


def read_windio(root: Entry) -> Farm:
    """Read the system. Raise InputError for the first fault in any of the files that it needs."""
    path, reading = root.place.file, root.reading
    site_keys, plant = root.need("site"), first_farm(root.need("wind_farm"))
    placed = first_layout(plant.need("layouts"))
    reader = WindioSite(site_keys, placed.need("coordinates"))
    layout = _read_layout(placed, plant, reader)
    types = list(dict.fromkeys(layout.turbines))
    site = reader.site(root["optimisation"]["constraints"], types)
    warn_if_astray(layout, site, placed.place, reading)
    resource = site_keys.need("energy_resource").need("wind_resource")
    wind = read_windio_wind(resource, types[0].hub_height_m, north_deg(site))
    if exported_model(root["attributes"]) and len(wind.rose.completed.direction_deg) != 360:
        wind = replace(wind, direction_step_deg=None)
        reading.tell("wind", path, "The directions are not refined, as in the run that wrote this file.")
    model = read_windio_model(root["attributes"], wind)
    for entry in (root, site_keys, plant):
        unread = [key for key in entry.value if key.lower() in _NOT_READ]
        entry.leave_out_keys(unread, _UNREAD_WORDS)
    name = printable(root["name"].text(path.stem if path else ""))
    return assemble_farm(name, layout, wind, site, model, reading.origin(path))


def assemble_farm(
    name: str, layout: Layout, wind: Wind, site: Site, model: WakeModel, origin: Origin
) -> Farm:
    """Build a farm from another program's project. Its first turbine is of the main type."""
    types = list(dict.fromkeys(layout.turbines))
    return Farm(
        name=name,
        catalogue=Catalogue(types[0], {turbine.name: turbine for turbine in types[1:]}),
        wind=wind,
        site=site,
        placement=Placement(len(layout), layout),
        wake=WakeSettings(model, companion(model, named_model("jensen"))),
        origin=origin,
    )


def _read_layout(placed: Entry, plant: Entry, reader: WindioSite) -> Layout:
    coordinates = placed["coordinates"]
    xy_m = reader.points(coordinates)
    if len(xy_m) > MOST_TURBINES:
        raise coordinates.error(f"has {len(xy_m):,} turbines", f"Give at most {MOST_TURBINES:,}.")
    if coordinates["z"] and len(set(coordinates["z"].numbers().flat)) > 1:
        coordinates["z"].leave_out("the turbines' `z` is not used: the ground counts as level", matters=True)
    names = identifiers(placed, len(xy_m)) or default_names(len(xy_m))
    turbines = _read_turbines(placed, plant, len(xy_m))
    kinds = len(set(turbines))
    words = f"{len(xy_m):,} {plural('turbine', len(xy_m))}, of {kinds} {plural('type', kinds)}."
    placed.reading.tell("layout", coordinates.place.file, words)
    return Layout(names, turbines, xy_m)


def _read_turbines(placed: Entry, plant: Entry, count: int) -> tuple[Turbine, ...]:
    chosen, declared = per_turbine(placed["turbine_types"], count), plant["turbine_types"]
    single = plant["turbines"] or plant["turbine"]
    if single and not (chosen and declared):
        if len(set(chosen)) > 1:
            raise declared.error("is missing", "Define the types that the layout names.")
        return (_read_turbine(single, set()),) * count
    entries = declared.by_key()
    if not entries:
        raise plant["turbines"].error("is missing", "Add it, or `turbine_types`.")
    if not chosen and len(entries) > 1:
        raise placed["turbine_types"].error("is missing", "Say which type each turbine is.")
    chosen = chosen or tuple(entries) * count
    types: dict[str, Turbine] = {}
    for key in dict.fromkeys(chosen):
        if key not in entries:
            raise placed["turbine_types"].error(
                f"names {quoted(key)}, which is not defined", choices(key, entries)
            )
        types[key] = _read_turbine(entries[key], {turbine.name for turbine in types.values()})
    return tuple(types[key] for key in chosen)


def _read_turbine(entry: Entry, taken: set[str]) -> Turbine:
    name = printable(entry["name"].text()) or "turbine"
    while name in taken:
        name += f" ({len(taken) + 1})"
    turbine, words = read_windio_turbine(entry, name)
    return accept(turbine, words, entry.place, entry.place, entry.reading)
