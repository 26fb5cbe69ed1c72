"""A network of cables under the keys of windIO's wind farm."""

import math
from collections.abc import Mapping
from typing import Any

from windscout.farm.cables import Network
from windscout.farm.layout import Layout

# windIO defines neither, so the file's head says it.
CONVENTIONS = "In `edges`, turbines count from 0 and the last substation is -1. Capacities are in MW."


def electrical_keys(network: Network, layout: Layout, crs: Mapping[str, str]) -> dict[str, Any]:
    cabling, substations = network.cabling, []
    nodes = {name: i for i, name in enumerate(layout.names)}
    for i, substation in enumerate(cabling.substations, start=-len(cabling.substations)):
        nodes[substation.name], (x, y) = i, map(float, substation.xy_m)
        capacity = {"capacity": substation.capacity_mw} if math.isfinite(substation.capacity_mw) else {}
        substations.append(
            {"electrical_substation": {"coordinates": {"x": [x], "y": [y], **crs}, **capacity}}
        )
    names = [cable.name for cable in cabling.types]
    links = [link for link in network.links if link.start in nodes and link.end in nodes]
    return {
        "electrical_substations": substations,
        "electrical_collection_array": {
            "edges": [[nodes[each.start], nodes[each.end], names.index(each.cable.name)] for each in links],
            "cables": {
                "cable_type": list(range(len(names))),
                "cross_section": [_cross_section_mm2(name) for name in names],
                "capacity": [cable.capacity_mw for cable in cabling.types],
                "cost": [cable.cost_per_m for cable in cabling.types],
            },
        },
    }


def _cross_section_mm2(name: str) -> int | None:
    """Return the cross section of a type that is named by it, since a farm file has no other key for it."""
    return int(name) if name.isascii() and name.isdigit() else None
