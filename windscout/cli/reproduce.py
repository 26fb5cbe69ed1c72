"""`windscout reproduce`: the list of studies, and a study's report for people."""

import pkgutil
from pathlib import Path
from typing import Annotated

import typer

from windscout.cli import options
from windscout.cli.console import say, text
from windscout.cli.progress import show_progress
from windscout.cli.summary_parts import show_figures
from windscout.cli.tables import show_table, table_of
from windscout.studies.report import Report

# Each is imported when it runs, and called with (out, seeds, workers, progress).
_STUDIES = {
    "8-turbines": "windscout.studies.layouts.study:eight",
    "24-turbines": "windscout.studies.layouts.study:twenty_four",
    "benchmarks": "windscout.studies.benchmarks.study:run",
    "steering": "windscout.studies.steering:run",
    "mlmc": "windscout.studies.multilevel.study:run",
    "snowpac": "windscout.studies.snowpac.study:run",
    "alpha-dogs": "windscout.studies.alpha_dogs:run",
    "iea37": "windscout.studies.iea37:run",
    "iea-740": "windscout.studies.iea740.study:run",
}


def _known(name: str) -> str:
    if name not in _STUDIES:
        raise typer.BadParameter(f"There is no study {name!r}. Choose from {', '.join(_STUDIES)}.")
    return name


StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help=f"{', '.join(_STUDIES)}.", show_default=False, callback=_known)
]
Out = Annotated[Path | None, options.option("--out", "DIR", "The output folder. Default: out/STUDY.")]
Seeds = Annotated[
    int | None, options.option("--seeds", "N", "Run N seeds, and give medians and ranges.", min=1)
]
Data = Annotated[Path | None, options.option("--data", "DIR", "For iea37 and iea-740: the published files.")]
Time = Annotated[
    float | None,
    options.option(
        "--time",
        "TIME",
        "For iea37 and iea-740: how long to search in each case. Default: 1 to 5 minutes, by the case.",
        parser=options.parse_seconds,
    ),
]


def reproduce(
    context: typer.Context,
    study: StudyName,
    out: Out = None,
    seeds: Seeds = None,
    workers: options.Workers = None,
    data: Data = None,
    time_s: Time = None,
    as_json: options.Json = False,
) -> None:
    """Repeat a published study, and set its figures beside the paper's."""
    from windscout.api.workers.executors import usable_cores

    own = {name: value for name, value in (("data", data), ("time_s", time_s)) if value is not None}
    if own and study not in ("iea37", "iea-740"):
        context.fail("--data and --time belong to the iea37 study and to iea-740.")
    folder = out or Path("out", study)
    with show_progress() as progress:
        report = pkgutil.resolve_name(_STUDIES[study])(
            folder, seeds, workers or usable_cores(), progress, **own
        )
    context.obj.streams.answer({"study": study, **report.record, "files": report.files})
    if not context.obj.streams.as_json:
        _show(report, folder)


def _show(report: Report, folder: Path) -> None:
    for table in report.tables:
        say(label=table.title)
        shown = table_of(*table.header)
        for row in table.rows:
            shown.add_row(*map(text, row))
        show_table(shown)
    for note in report.notes:
        say(note)
    say()
    figures = [file for file in report.files if file.suffix == ".png"]
    show_figures(figures)
    others = [file.name for file in report.files if file not in figures]
    what = others[0] if len(others) == 1 else f"{len(others)} files of settings and results"
    say(f"{what} in {folder}", "Also:   ")
