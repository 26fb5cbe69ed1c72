"""Read `cables.network` of a farm file."""

from dataclasses import replace

from windscout.farm.farm import Placement
from windscout.farm.layout import default_names
from windscout.farm.site import Site
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import listed, plural, quoted
from windscout.formats.layout.networks import read_links
from windscout.formats.layout.windio_networks import read_windio_links
from windscout.formats.project.sections.source import FarmSource


def read_network(source: FarmSource, site: Site, placement: Placement) -> Site:
    """Return the site with the given network. Whether that is valid is for the cables' check to say."""
    keys, cabling, initial = source.keys.cables, site.cabling, placement.initial
    if keys is None or keys.network is None or cabling is None:
        return site
    spec = source.file(keys.network, "cables", "network")
    stations = [each.name for each in cabling.substations]
    nodes: dict[str, tuple[float, float] | None] = dict.fromkeys(default_names(placement.count))
    if initial:
        nodes = {
            name: (x_m, y_m) for name, (x_m, y_m) in zip(initial.names, initial.xy_m.tolist(), strict=True)
        }
    nodes |= {each.name: each.xy_m for each in cabling.substations}
    if spec.suffix in YAML_SUFFIXES:
        links = read_windio_links(spec, site, initial, source.reading)
    else:
        links = read_links(spec, site, nodes, source.reading)
    named = dict.fromkeys(name for link in links for name in link.ends)
    unknown = [quoted(name) for name in named if name not in nodes]
    if not named.keys() & stations:
        others = f", and the farm has no {listed(unknown)}" if initial and unknown else ""
        remedy = f"Call it {listed(stations)} here, or give it a `name` in `cables.substations`."
        raise spec.error(f"no cable ends at a substation{others}", remedy)
    if initial and unknown:
        text = f"neither the initial layout nor the substations have {listed(unknown)}"
        source.reading.warn(Place(spec.file), text)
    if initial is None:
        text = "there is no `layout.initial` for this network to join, so it serves only `evaluate --layout`"
        source.reading.warn(spec.origin, text)
    words = f"{len(links):,} {plural('cable', len(links))}"
    if bent := sum(bool(link.bends_m) for link in links):
        words += f", {bent:,} of them with bends"
    if untyped := sum(link.cable is None for link in links):
        words += f"; {untyped:,} get the cheapest type that carries the load"
    source.reading.tell(
        "network", spec.file, f"{words}. `evaluate` takes them as given; `optimize` routes anew."
    )
    return replace(site, cabling=replace(cabling, network=links))
