"""Which cables a layout is evaluated with: those that came with it, `cables.network`, or new ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from windscout.assessment.sections.cables import Cable, CablesSection
from windscout.economics.cables.check import check_network
from windscout.economics.cables.fault import list_names
from windscout.economics.cables.given import network_as_given
from windscout.farm.arrays import Floats
from windscout.farm.cables import Cabling, GivenLink, Network
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout

_SAME_PLACE_M = 0.1  # an export's rounding is less
_ANEW = "so the cables were routed anew."


def choose_network(farm: Farm, layout: Layout, own: Sequence[Cable] = ()) -> tuple[Network | None, list[str]]:
    """Return a layout's network with warnings, or None where one has to be routed.

    `own` are the cables that a run laid for this layout. They stay while they fit the farm and are valid.
    """
    cabling = farm.site.cabling
    if cabling is None:
        return None, []
    notes = []
    if own:
        network = restore_network(cabling, layout, own)
        faults = check_network(network, layout) if network else []
        if network and not faults:
            unused = (
                "The run's own cables were used, and not `cables.network`, which is the initial layout's."
            )
            return network, [unused] if cabling.network else []
        why = faults[0].words if faults else "their turbines, substations or types of cable have changed"
        notes.append(f"The run's own cables were not used, since {why}.")
    if not cabling.network:
        return None, notes
    network, more = _fit_given(cabling, farm.initial, layout)
    return network, notes + more


def cables_to_keep(farm: Farm, section: CablesSection | None) -> Sequence[Cable]:
    """Return the links of an earlier result, unless they are only those of `cables.network`."""
    is_given = section and section.given and farm.site.cabling and farm.site.cabling.network
    return () if section is None or is_given else section.links


def restore_network(cabling: Cabling, layout: Layout, cables: Sequence[Cable]) -> Network | None:
    """Lay a result's cables again, at today's prices. Return None if an end or a type is no longer there."""
    names = (*layout.names, *(substation.name for substation in cabling.substations))
    ends_m = np.reshape([(cable.path[0], cable.path[-1]) for cable in cables], (-1, 2))
    ends = _name_places(ends_m, names, np.vstack([layout.xy_m, cabling.substations_m]))
    types = {cable.name: cable for cable in cabling.types}
    if ends is None or any(cable.cable not in types for cable in cables):
        return None
    links = tuple(
        GivenLink((start, end), types[cable.cable], cable.path[1:-1])
        for start, end, cable in zip(ends[::2], ends[1::2], cables, strict=True)
    )
    network = network_as_given(replace(cabling, network=links), layout)
    return replace(network, cabling=cabling, is_given=False)


def _fit_given(cabling: Cabling, initial: Layout | None, layout: Layout) -> tuple[Network | None, list[str]]:
    """Take `cables.network` for the layout that it was made for, and for another only where it holds."""
    links = cabling.network or ()
    if initial is layout:
        return network_as_given(cabling, layout), []
    if initial and len(initial) == len(layout):
        names = _name_places(initial.xy_m, layout.names, layout.xy_m)
        if names and len(set(names)) == len(names):  # the same places, whatever they are called
            now = dict(zip(initial.names, names, strict=True))
            renamed = tuple(_rename(link, now) for link in links)
            return replace(network_as_given(replace(cabling, network=renamed), layout), cabling=cabling), []
    named = {name for link in links for name in link.ends} - {each.name for each in cabling.substations}
    if unknown := sorted(named - set(layout.names)):
        return None, [f"`cables.network` joins {list_names(unknown)}, which this layout lacks, {_ANEW}"]
    if missing := [name for name in layout.names if name not in named]:
        return None, [f"`cables.network` does not join {list_names(missing)} of this layout, {_ANEW}"]
    network = network_as_given(cabling, layout)
    if initial is None:
        return network, []
    moved = "This layout's turbines stand elsewhere than the initial ones"
    if faults := check_network(network, layout):
        return None, [f"{moved}, and `cables.network` is not valid there ({faults[0].words}), {_ANEW}"]
    return network, [f"{moved}, but `cables.network` was kept. Without that key, the cables are routed anew."]


def _rename(link: GivenLink, now: Mapping[str, str]) -> GivenLink:
    first, second = (now.get(name, name) for name in link.ends)
    return replace(link, ends=(first, second))


def _name_places(xy_m: Floats, names: Sequence[str], nodes_m: Floats) -> list[str] | None:
    """Return the name of the node at each place, or None if a place has none."""
    distance_m, nearest = KDTree(nodes_m).query(xy_m)
    return None if (distance_m > _SAME_PLACE_M).any() else [names[i] for i in nearest]
