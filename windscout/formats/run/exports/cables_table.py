"""cables.csv: a row for each link, which `cables.network` reads back."""

import csv
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from windscout.assessment.sections.cables import Cable
from windscout.farm.cables import Cabling
from windscout.formats.tables.spreadsheets import as_text, as_typed, csv_text

Links = Sequence[Mapping[str, Any]]  # `cables.links` of result.json

_NAMES = ("from", "to", "cable")
_DECIMALS = {"load_mw": 3, "length_m": 3, "cost": 2}


def price_links(cabling: Cabling, links: Links) -> list[dict[str, Any]]:
    """Return the links with their `cost`, and without their paths. A feeder's includes `feeder_cost`."""
    prices = {cable.name: cable.cost_per_m for cable in cabling.types}
    substations = {substation.name for substation in cabling.substations}
    rows = []
    for link in links:
        cost = link["length_m"] * prices[link["cable"]]
        if substations & {link["from"], link["to"]}:
            cost += cabling.feeder_cost
        rows.append({key: value for key, value in link.items() if key != "path"} | {"cost": cost})
    return rows


def cables_csv(cabling: Cabling, links: Links) -> str:
    """Return the table. Paths keep every digit, so that it reads back as the network that was checked."""
    rows = (
        [
            *(as_text(row[key]) for key in _NAMES),
            *(f"{row[key]:.{decimals}f}" for key, decimals in _DECIMALS.items()),
            _line_text(link["path"]),
        ]
        for link, row in zip(links, price_links(cabling, links), strict=True)
    )
    return csv_text([*_NAMES, *_DECIMALS, "wkt"], rows)


def read_own_cables(path: Path) -> list[Cable] | None:
    """Return the links of a table that is as `cables_csv` wrote it, and else None."""
    faults = (OSError, ValueError, KeyError, TypeError, AttributeError, csv.Error, ShapelyError)
    with suppress(*faults), path.open(encoding="utf-8-sig", newline="") as file:
        return [
            Cable.model_validate(
                row
                | {key: as_typed(row[key]) for key in _NAMES}
                | {"path": shapely.get_coordinates(shapely.from_wkt(row["wkt"])).tolist()}
            )
            for row in csv.DictReader(file)
        ]
    return None


def _line_text(path: Sequence[Sequence[float]]) -> str:
    points = (" ".join(np.format_float_positional(each + 0.0, trim="-") for each in xy) for xy in path)
    return f"LINESTRING ({', '.join(points)})"
