"""cables.csv: a row for each link, which `cables.network` reads back."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic import ValidationError

from windscout.assessment.sections.cables import Cable
from windscout.farm.cables import Cabling
from windscout.farm.errors import InputError
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.layout.layout_columns import read_texts
from windscout.formats.layout.networks import CABLE, FROM, TO, find_cable
from windscout.formats.tables.spreadsheets import as_text, csv_text
from windscout.formats.tables.tables import read_table
from windscout.formats.tables.wkt import WKT, read_wkt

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


def read_own_cables(path: Path, cabling: Cabling) -> list[Cable] | None:
    """Return the links of a table from `cables_csv`, which a spreadsheet may have saved, and else None."""
    with suppress(InputError, ValidationError):
        table = read_table(FileSpec(path), Reading(), (FROM, TO, CABLE, WKT), of_names=True)
        shapes, rows, _ = read_wkt(table)
        if rows.tolist() != list(range(len(table))):
            return None
        cells = zip(*(read_texts(table, column) for column in (FROM, TO, CABLE)), shapes, strict=True)
        return [
            Cable.model_validate(
                {
                    "from": start,
                    "to": end,
                    "cable": known.name if (known := find_cable(name, cabling.types)) else name,
                    "path": shapely.get_coordinates(shape).tolist(),
                }
                | dict.fromkeys(("load_mw", "length_m"), math.nan)  # whoever lays the cables works these out
            )
            for start, end, name, shape in cells
        ]
    return None


def _line_text(path: Sequence[Sequence[float]]) -> str:
    points = (" ".join(np.format_float_positional(each + 0.0, trim="-") for each in xy) for xy in path)
    return f"LINESTRING ({', '.join(points)})"
