"""Our layouts and cables beside the two published plants, all scored by the published recipe."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from windscout.api.library import load
from windscout.api.optimize import optimize_farm
from windscout.api.settings import RunSettings
from windscout.assessment.result import RunResult
from windscout.economics.cables.routing import route
from windscout.farm.cables import Network
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.formats.run import results
from windscout.formats.run.exports.cables_table import cables_csv
from windscout.formats.run.exports.layout_files import layout_csv
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.records import record_of
from windscout.progress import Listener, Progress
from windscout.studies.iea740 import recipe
from windscout.studies.iea740.farm_files import farm_text, input_files
from windscout.studies.iea740.plants import Plant, Published, read_published
from windscout.studies.report import Report, Table, name_phases


@dataclass(frozen=True)
class Case:
    name: str
    label: str
    objective: str
    turbines: int | dict[str, int]
    time_s: float


CASES = (
    Case("energy-74", "Ours, for energy", "energy", 74, 60),
    Case("lcoe-74", "Ours, for LCOE", "lcoe", 74, 120),
    Case("lcoe-60-140", "Ours, 60 to 140", "lcoe", {"min": 60, "max": 140}, 300),
)
_HEADER = ("", "Turbines", "GWh", "Cable km", "Cable M€", "LCOE €/MWh", "NPV M€", "IRR %", "Seconds")
_NOTES = (
    "Every row is scored by the published recipe, without losses. The prices are the benchmark's own.",
    "The published plants were made for energy and for least cable length, not for these prices.",
)


def run(
    out: Path,
    seeds: int | None,
    workers: int,
    progress: Listener,
    data: Path | None = None,
    time_s: float | None = None,
) -> Report:
    """Run each case from a generated start. `data` holds the published files."""
    if data is None:
        remedy = "Give the folder of IEAWindTask37/IEA-Wind-740-10-ROWP with --data DIR."
        raise InputError(cause="The iea-740 study needs the published files", remedy=remedy)
    published = read_published(data)
    inputs = input_files(published)
    inputs |= {f"{c.name}.yaml": farm_text(published, data, c.objective, c.turbines, c.time_s) for c in CASES}
    names = [*inputs, *(f"{case.name}-{part}.csv" for case in CASES for part in ("layout", "cables"))]
    with RunFolder(out, [], names) as folder:
        folder.publish(inputs)
        farms = [load(folder.path / f"{case.name}.yaml") for case in CASES]
        progress(Progress("Scoring the published plants"))
        record = _score_published(published, farms[0])
        for case, farm in zip(CASES, farms, strict=True):
            listener = name_phases(progress, case.name)
            settings = RunSettings(
                time_s=time_s, workers=workers, baseline=False, progress=listener, cross_check=False
            )
            found = [optimize_farm(farm, replace(settings, seed=seed)) for seed in range(seeds or 1)]
            record[case.name] = _score_ours(published, case, found, folder)
    table = Table("The IEA 740-10 site", _HEADER, tuple(map(_row, record.values())))
    files = tuple(folder.path / name for name in names)
    return Report({"format": results.FORMAT, "warnings": [], "plants": record}, (table,), _NOTES, files)


def _score_published(published: Published, farm: Farm) -> dict[str, dict[str, Any]]:
    """Score each plant with its own cables, and with ours."""
    record = {}
    for name, plant in published.plants.items():
        layout = Layout(default_names(len(plant.xy_m)), farm.turbines, plant.xy_m)
        rerouted = _plant_of(layout, route(farm, layout))
        record[name] = {"label": f"Published {name}", **asdict(recipe.score(published, plant))}
        record[f"{name}-rerouted"] = {
            "label": "  with our cables",
            **asdict(recipe.score(published, rerouted)),
        }
    return record


def _score_ours(
    published: Published, case: Case, found: list[RunResult], folder: RunFolder
) -> dict[str, Any]:
    """Save and describe the run of the median LCOE."""
    scores = [recipe.score(published, _plant_of(run.best.layout, run.best.network)) for run in found]
    lcoes = [score.lcoe_per_mwh for score in scores]
    middle = int(np.argsort(lcoes)[(len(found) - 1) // 2])
    result, stored = found[middle], record_of(found[middle])
    assert result.farm.site.cabling is not None
    folder.add(f"{case.name}-layout.csv", layout_csv(result.farm, stored["layout"]))
    folder.add(f"{case.name}-cables.csv", cables_csv(result.farm.site.cabling, stored["cables"]["links"]))
    return {
        "label": case.label,
        **asdict(scores[middle]),
        "lcoe_range": [min(lcoes), max(lcoes)],
        "seconds": result.facts.seconds,
        "legal": all(run.best.legal for run in found),
        "layout": result.best.layout.xy_m.tolist(),
    }


def _plant_of(layout: Layout, network: Network | None) -> Plant:
    """Return a layout with its cables in the published form. They are straight, since no area is closed."""
    assert network is not None
    node, types = {name: i for i, name in enumerate(layout.names)}, list(recipe.CABLES)
    edges = [
        (node[link.start], node.get(link.end, -1), types.index(link.cable.name)) for link in network.links
    ]
    return Plant(layout.xy_m, np.array(edges))


def _row(entry: dict[str, Any]) -> tuple[str, ...]:
    return (
        entry["label"],
        str(entry["turbines"]),
        f"{entry['aep_mwh'] / 1e3:,.1f}",
        f"{entry['cable_m'] / 1e3:.1f}",
        f"{entry['cables'] / 1e6:.2f}",
        f"{entry['lcoe_per_mwh']:.2f}",
        f"{entry['npv'] / 1e6:.0f}",
        f"{entry['irr_percent']:.2f}",
        f"{entry['seconds']:.0f}" if "seconds" in entry else "–",
    )
