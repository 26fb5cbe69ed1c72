"""The variants of a run: their names, and their rows in result.json and variants.csv."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from windscout.assessment.assessed import Assessed
from windscout.farm.layout import Layout
from windscout.formats.run.ledger import VARIANTS
from windscout.formats.tables.spreadsheets import as_text, csv_text

_LONGEST_TYPE = 40  # characters of a file's name
_STYLES = {"capacity_mw": "g", "net_mwh": ".2f", "lcoe_per_mwh": ".4f", "npv": "z.2f"}


def variant_rows(variants: Sequence[Assessed], staying: frozenset[str]) -> list[dict[str, Any]]:
    """Return `variants`. Each `file` is where a saved run holds that layout, from its folder."""
    rows, taken = [], Counter[str]()
    for variant in variants:
        layout = variant.layout
        turbine = _name_types(layout, staying)
        word = re.sub(r"[^a-z0-9]+", "_", turbine.lower())[:_LONGEST_TYPE].strip("_") or "turbine"
        stem = f"{len(layout)}-{word}"
        taken[stem] += 1  # types may differ only in what a file's name cannot hold
        rows.append(
            {
                "turbines": len(layout),
                "turbine": turbine,
                "capacity_mw": variant.capacity_mw,
                "net_mwh": variant.net_mwh,
                "lcoe_per_mwh": variant.lcoe_per_mwh,
                "npv": variant.npv,
                "file": f"{VARIANTS}/{stem}{f'-{taken[stem]}' if taken[stem] > 1 else ''}.csv",
            }
        )
    return rows


def variants_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    def cell(key: str, value: Any) -> str:
        if isinstance(value, str):
            return as_text(value)
        return "" if value is None else format(value, _STYLES.get(key, ""))

    return csv_text(list(rows[0]), ([cell(*item) for item in row.items()] for row in rows))


def cables_name(layout_name: str) -> str:
    """Return the name of the file that holds the cables of a variant's file."""
    return f"{layout_name.removesuffix('.csv')}.cables.csv"


def _name_types(layout: Layout, staying: frozenset[str]) -> str:
    """Name the types that the search could choose: those of turbines that may move."""
    chosen = [each for name, each in zip(layout.names, layout.turbines, strict=True) if name not in staying]
    return " + ".join(sorted({turbine.name for turbine in chosen or layout.turbines}))
