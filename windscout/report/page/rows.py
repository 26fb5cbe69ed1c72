"""What the page's table and map say of each turbine and substation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from windscout.assessment.networks import CABLE
from windscout.farm.farm import Farm
from windscout.farm.limits import class_needed
from windscout.limits.limit import Finding
from windscout.report.changes import Changes
from windscout.report.maps.cables import OF_SUBSTATIONS
from windscout.report.view import Panel

Row = dict[str, Any]

_MOST_BREACHES = 3  # that a turbine tells under the pointer


def turbine_rows(farm: Farm, record: Mapping[str, Any], panels: Sequence[Panel]) -> list[Row]:
    """Return a row for each turbine of the last panel, with what it was in the first."""
    stays = dict.fromkeys(farm.placement.locked, "locked") | dict.fromkeys(farm.placement.pinned, "pinned")
    last, breaches = panels[-1], _breaches_by_name(panels[-1])
    cables = {
        link.start: f"Cable {link.cable.name} to {link.end}: {link.length_m:,.0f} m, {link.load_mw:,.4g} MW"
        for link in (last.network.links if last.network else ())
    }
    rows = [
        {
            **row,
            "stays": stays.get(row["name"]),
            "breaches": breaches[row["name"]][:_MOST_BREACHES],
            "class_needed": row.get("required_iref") and class_needed(row["required_iref"]),
            "mode_day": mode_day,
            "mode_night": mode_night,
            "cable": cables.get(row["name"]),
            **dict.fromkeys(("change", "moved_m", "initial_loss_percent", "initial_mwh")),
        }
        for row, (mode_day, mode_night) in zip(record["layout"], last.layout.modes, strict=True)
    ]
    if len(panels) > 1:
        changes = Changes(panels[0].layout, last.layout)
        for i, j in changes.origins.items():
            rows[i] |= _as_before(record, panels[0], j)
            rows[i]["moved_m"] = float(np.linalg.norm(changes.after.xy_m[i] - changes.before.xy_m[j]))
    if last.changes:
        for i in last.changes.added:
            rows[i]["change"] = "added"
        for i in last.changes.retyped:
            rows[i]["change"] = f"was {last.changes.before.turbines[last.changes.origins[i]].name}"
    return rows


def dropped_rows(record: Mapping[str, Any], panels: Sequence[Panel]) -> list[Row]:
    """Return a row for each turbine that the first panel has and the last lacks."""
    before = panels[0].layout
    return [
        {
            "name": before.names[j],
            "turbine": before.turbines[j].name,
            "change": "dropped",
            "breaches": [],
            **_as_before(record, panels[0], j),
        }
        for j in Changes(before, panels[-1].layout).dropped
    ]


def substation_rows(panel: Panel) -> list[Row]:
    """Return each substation's feeders and load beside its limits, which are None where it has none."""
    if panel.network is None:
        return []
    faults, rows = [breach for breach in panel.breaches if breach.source == OF_SUBSTATIONS], []
    for each in panel.network.cabling.substations:
        feeders = [link for link in panel.network.links if each.name in (link.start, link.end)]
        heads = {link.start for link in feeders}
        rows.append(
            {
                "name": each.name,
                "feeders": len(feeders),
                "load_mw": sum(link.load_mw for link in feeders),
                "max_feeders": each.max_feeders if np.isfinite(each.max_feeders) else None,
                "capacity_mw": each.capacity_mw if np.isfinite(each.capacity_mw) else None,
                "breaches": [
                    str(fault)
                    for fault in faults
                    if fault.rule == CABLE and heads.intersection(fault.turbines)
                ],
            }
        )
    return rows


def _as_before(record: Mapping[str, Any], first: Panel, j: int) -> Row:
    assert first.wake_loss_percent is not None
    return {
        "initial_loss_percent": float(first.wake_loss_percent[j]),
        "initial_mwh": record["initial"]["by_turbine_mwh"][j],
    }


def _breaches_by_name(panel: Panel) -> dict[str, list[str]]:
    breaches = defaultdict(list)
    for breach in panel.breaches:
        for name in () if isinstance(breach, Finding) and breach.house is not None else breach.turbines:
            breaches[name].append(str(breach))
    return breaches
