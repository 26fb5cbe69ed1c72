"""The files that a run or an evaluation leaves in its folder."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from windscout.api.preparation import estimator_of
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.sweep import sweep_directions
from windscout.farm.farm import IEA37, Farm
from windscout.formats.run import results
from windscout.formats.run.exports.cables_table import cables_csv
from windscout.formats.run.exports.costs_table import costs_csv
from windscout.formats.run.exports.floris_export import (
    FLORIS_FILES,
    floris_names,
    floris_text,
    frequencies_csv,
)
from windscout.formats.run.exports.houses_table import houses_csv
from windscout.formats.run.exports.layout_files import layout_geojson, layout_kml
from windscout.formats.run.exports.project_layers import project_gpkg
from windscout.formats.run.exports.windio_export import windio_text
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.records import record_of
from windscout.formats.run.variant_files import variant_files
from windscout.limits.noise import has_sound_powers
from windscout.report.limit_pictures import LimitPictures, picture_names
from windscout.report.view import convergence_of, panels_of
from windscout.wakes.floris import surface_files

Record = dict[str, Any]

_OPTIONAL = (
    *("houses.csv", "noise.png", "flicker.png", "turbulence.png"),
    *("cables.csv", "costs.csv", "costs.png", "variants.csv", "variants.png"),
)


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
    plain = record_of(result)
    record: Record = {}
    # The variants cannot be made again from result.json, which names their files.
    variants = variant_files(result, plain["variants"]) if isinstance(result, RunResult) else {}

    def make_first_files() -> dict[str, str | bytes]:
        farm_file = results.farm_reference(result.farm.origin.path, folder.path)
        record.update(plain, farm_file=farm_file, warnings=[*plain["warnings"], *folder.notes])
        # A checkpoint goes first, so that a crash between any two files leaves a run that can be resumed.
        return {**(besides or {}), **variants, **results.first_files(result.farm, record)}

    folder.publish(make_first_files)
    try:
        # The report is handed on, so it does without the notes on the user's folders.
        save_missing(result, record | {"warnings": plain["warnings"]}, folder, is_wanted)
    except PartlySavedError as error:
        error.record = record
        raise
    return record


def missing_names(farm: Farm, folder: RunFolder) -> list[str]:
    """List the files that a finished search has, and that its folder lacks."""
    return [name for name in _search_names(farm) if name not in folder.saved]


def unwritten_names(farm: Farm) -> list[str]:
    """List the files for which a farm lacks the inputs."""
    return [name for name in _OPTIONAL if name not in _search_names(farm)]


def _search_names(farm: Farm) -> list[str]:
    names = _names(farm, is_search=True)
    return [*names, "variants.csv"] if farm.placement.sizing else names


def save_missing(
    result: Evaluation, record: Record, folder: RunFolder, is_wanted: Callable[[str], bool]
) -> None:
    """Write each wanted file that is not saved yet. One that fails does not keep the others back."""
    failures, makers = [], _makers(result, record, folder.path)
    for name in _names(result.farm.starting_from(result.best.layout), isinstance(result, RunResult)):
        try:
            if name in makers and name not in folder.saved and is_wanted(name):
                folder.add(name, makers[name]())
        except Exception as error:  # whatever it is, it must not hide that the layout is safe
            failures.append(f"{name} ({error or type(error).__name__})")
    if failures:
        saved = ", ".join(folder.saved)
        raise PartlySavedError(
            f"Could not write {'; '.join(failures)}. Saved in {folder.path}: {saved}.", record
        )


def report_page(result: Evaluation, record: Record, pictures: LimitPictures | None = None) -> str:
    from windscout.report.maps.flow import Inflow  # matplotlib takes a second to import
    from windscout.report.page.page import report_html

    layouts = [panel.layout for panel in panels_of(result)]
    inflow = Inflow.of(result.farm, None, None)
    with threads(usable_cores()) as executor:
        by_turbines = {layout.turbines: layout for layout in layouts}
        own = {
            key: estimator_of(result.farm.starting_from(each), executor) for key, each in by_turbines.items()
        }
        sweep = sweep_directions([(own[each.turbines], each.xy_m) for each in layouts], inflow.speed_ms)
    return report_html(result, record, sweep, inflow.direction_deg, pictures or LimitPictures(result))


def _names(farm: Farm, is_search: bool) -> list[str]:
    """List the files that are made from a result, the quickest first."""
    names = ["layout.csv"]
    if farm.site.crs:
        names += ["layout.geojson", "layout.kml"]
    if len(farm.site.houses):
        names.append("houses.csv")
    if farm.site.cabling:
        names.append("cables.csv")
    if farm.finance.costs:
        names.append("costs.csv")
    if is_search:
        names.append("history.csv")
    if farm.wake.model.name != IEA37:
        names += [*surface_files(farm.turbines + farm.neighbors.turbines), *floris_names(farm)]
    names += [
        "frequencies.csv",
        "windio.yaml",
        "project.gpkg",
        "report.html",
        *picture_names(farm),
        "layout.png",
    ]
    if farm.finance.costs:
        names.append("costs.png")
    if is_search and farm.placement.sizing:
        names.append("variants.png")
    if is_search:
        names.append("convergence.png")
    return [*names, "wakes.png"]


def _makers(result: Evaluation, record: Record, folder: Path) -> dict[str, Callable[[], str | bytes]]:
    farm, layout = result.farm, result.best.layout
    if isinstance(result, RunResult) and layout.turbines != farm.turbines:
        farm = farm.with_bins_for(layout)
    conditions, cables = farm.wind.conditions, record["cables"]
    surfaces = surface_files(layout.turbines + farm.neighbors.turbines)
    pictures = LimitPictures(result)
    makers: dict[str, Callable[[], str | bytes]] = {
        **{name: partial(bytes, data) for name, data in surfaces.items()},
        "layout.csv": lambda: results.first_files(farm, record)["layout.csv"],
        "layout.geojson": lambda: layout_geojson(farm, record["layout"], cables),
        "layout.kml": lambda: layout_kml(farm, record["layout"], cables),
        "history.csv": lambda: _history_csv(result),
        **{name: partial(floris_text, farm, layout, period, folder) for name, period in FLORIS_FILES.items()},
        "frequencies.csv": lambda: frequencies_csv(conditions, farm.wind, layout),
        "windio.yaml": lambda: windio_text(farm, layout, result.best.network),
        "project.gpkg": lambda: project_gpkg(
            farm, layout, record, pictures.noise_map if has_sound_powers(farm, layout) else None
        ),
        "houses.csv": lambda: houses_csv(result),
        "report.html": lambda: report_page(result, record, pictures),
        **{name: partial(pictures.png, name) for name in pictures.names},
        "layout.png": lambda: _draw(result, "layout"),
        "convergence.png": lambda: _draw(result, "convergence"),
        "wakes.png": lambda: _draw(result, "wakes"),
    }
    if cabling := farm.site.cabling:
        makers["cables.csv"] = lambda: cables_csv(cabling, cables["links"])
    if costs := farm.finance.costs:
        makers["costs.csv"] = lambda: costs_csv(costs, record)
        makers["costs.png"] = lambda: _draw(result, "costs")
    if isinstance(result, RunResult) and result.variants:
        makers["variants.png"] = lambda: _draw(result, "variants")
    return makers


def _history_csv(result: Evaluation) -> str:
    assert isinstance(result, RunResult)
    outcomes = dict.fromkeys(filter(None, [result.search.best, result.search.baseline]))
    return results.history_csv([row for each in outcomes for row in each.history])


def _draw(result: Evaluation, name: str) -> bytes:
    from windscout.report import figures  # matplotlib takes a second to import

    if name == "convergence" and isinstance(result, RunResult):
        return figures.png(figures.convergence_figure(convergence_of(result)))
    if name == "variants" and isinstance(result, RunResult):
        return figures.png(figures.variants_figure(result))
    if name == "costs":
        return figures.png(figures.costs_figure(result))
    draw = figures.layout_figure if name == "layout" else figures.wakes_figure
    return figures.png(draw(result.farm, panels_of(result)))
