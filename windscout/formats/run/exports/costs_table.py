"""costs.csv: what a layout costs to build and to run, and what that comes to for each MWh."""

from collections.abc import Mapping
from typing import Any

from windscout.economics.returns import annuity_of
from windscout.farm.costs import Costs
from windscout.formats.tables.spreadsheets import as_text, csv_text

_HEADER = ("item", "capital", "per_year", "per_mwh", "currency")


def costs_csv(costs: Costs, record: Mapping[str, Any]) -> str:
    """Return each part, and their total. Capital is spread over the years, so the total is the LCOE."""
    economics, net_mwh = record["economics"], record["energy"]["net_mwh"]
    rows = [(item, amount, amount / annuity_of(costs)) for item, amount in economics["capital"].items()]
    _, capital, capital_per_year = rows.pop()
    running, by_energy = economics["running_per_year"], costs.per_mwh * net_mwh
    rows += [("running", None, running), ("running_by_energy", None, by_energy)]
    rows.append(("total", capital, capital_per_year + running + by_energy))
    cells = (
        [
            item,
            "" if amount is None else f"{amount:.2f}",
            f"{per_year:.2f}",
            f"{per_year / net_mwh:.4f}" if net_mwh > 0 else "",
            as_text(costs.currency),
        ]
        for item, amount, per_year in rows
    )
    return csv_text(_HEADER, cells)
