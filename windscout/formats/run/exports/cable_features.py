"""A result's cables and substations as shapes with attributes, for the exports to a GIS."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import shapely

from windscout.farm.farm import Farm
from windscout.formats.run.exports.cables_table import price_links


@dataclass(frozen=True)
class Feature:
    shape: shapely.Geometry  # in the working system
    attributes: dict[str, Any]


def cable_features(farm: Farm, cables: Mapping[str, Any] | None) -> tuple[list[Feature], list[Feature]]:
    """Return the substations and the links of `cables` in result.json."""
    if not cables or farm.site.cabling is None:
        return [], []
    links, substations = cables["links"], []
    for each in cables["substations"]:
        loads_mw = [link["load_mw"] for link in links if each["name"] in (link["from"], link["to"])]
        attributes = {"name": each["name"], "feeders": len(loads_mw), "load_mw": round(sum(loads_mw), 3)}
        substations.append(Feature(shapely.Point(each["x"], each["y"]), attributes))
    rows = zip(links, price_links(farm.site.cabling, links), strict=True)
    return substations, [Feature(shapely.LineString(link["path"]), row) for link, row in rows]
