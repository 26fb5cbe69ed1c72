"""The files that a run or an evaluation leaves in its folder."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from windscout.api.preparation import estimator_of
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.sweep import sweep_directions
from windscout.farm.farm import IEA37
from windscout.formats.run import exports, results
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.records import record_of
from windscout.formats.run.windio_export import windio_system
from windscout.report.view import convergence_of, panels_of
from windscout.wakes.floris import FlorisEngine

Record = dict[str, Any]


class PartlySavedError(OSError):
    """The layout and its result are saved, but some later file is not."""

    def __init__(self, message: str, record: Record) -> None:
        super().__init__(message)
        self.record = record


def save(
    result: Evaluation,
    folder: RunFolder,
    is_wanted: Callable[[str], bool] = lambda name: True,
    besides: Mapping[str, str] | None = None,
) -> Record:
    """Write the layout and result.json, then each further file that is wanted. Return the record."""
    record = record_of(result) | {"farm_file": results.farm_reference(result.farm.origin.path, folder.path)}
    folder.publish({**results.first_files(result.farm, record), **(besides or {})})
    failures = []
    for name, make in _further_files(result, record):
        try:
            if is_wanted(name):
                folder.add(name, make())
        except Exception as error:  # whatever it is, it must not hide that the layout is safe
            failures.append(f"{name} ({error or type(error).__name__})")
    if failures:
        saved = ", ".join(folder.saved)
        raise PartlySavedError(
            f"Could not write {'; '.join(failures)}. Saved in {folder.path}: {saved}.", record
        )
    return record


def report_page(result: Evaluation, record: Record) -> str:
    from windscout.report.maps.flow import Inflow  # matplotlib takes a second to import
    from windscout.report.page.page import report_html

    xy_m = np.array([panel.layout.xy_m for panel in panels_of(result)])
    inflow = Inflow.of(result.farm, None, None)
    with threads(usable_cores()) as executor:
        own = estimator_of(result.farm.starting_from(result.best.layout), executor)
        sweep = sweep_directions(own, xy_m, inflow.speed_ms)
    return report_html(result, record, sweep, inflow.direction_deg)


def _further_files(result: Evaluation, record: Record) -> Iterator[tuple[str, Callable[[], str | bytes]]]:
    farm, layout, conditions = result.farm, result.best.layout, result.farm.wind.conditions
    if farm.site.crs:
        yield "layout.geojson", lambda: exports.layout_geojson(farm, record["layout"])
        yield "layout.kml", lambda: exports.layout_kml(farm, record["layout"])
    if isinstance(result, RunResult):
        outcomes = dict.fromkeys(filter(None, [result.search.best, result.search.baseline]))
        yield "history.csv", lambda: results.history_csv([row for each in outcomes for row in each.history])
    engine = FlorisEngine(farm.wake.model, layout.turbines + farm.neighbors.turbines, farm.wind)
    everyone_m = np.vstack([layout.xy_m, farm.neighbors.xy_m])
    if farm.wake.model.name != IEA37:
        yield "floris.yaml", lambda: exports.yaml_text(engine.configuration(everyone_m, conditions))
    yield "frequencies.csv", lambda: exports.frequencies_csv(conditions, farm.wind, layout)
    yield "windio.yaml", lambda: exports.yaml_text(windio_system(farm, layout))
    yield "report.html", lambda: report_page(result, record)
    yield "layout.png", lambda: _draw(result, "layout")
    if isinstance(result, RunResult):
        yield "convergence.png", lambda: _draw(result, "convergence")
    yield "wakes.png", lambda: _draw(result, "wakes")


def _draw(result: Evaluation, name: str) -> bytes:
    from windscout.report import figures  # matplotlib takes a second to import

    if name == "convergence" and isinstance(result, RunResult):
        return figures.png(figures.convergence_figure(convergence_of(result)))
    draw = figures.layout_figure if name == "layout" else figures.wakes_figure
    return figures.png(draw(result.farm, panels_of(result)))
