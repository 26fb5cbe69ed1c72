"""The commands. Each imports what it needs when it runs, so that --help answers at once.

`app.main` has acted on --json before these run; they list it for the parser and the help.
"""

from dataclasses import dataclass
from pathlib import Path

import typer

from windscout.cli import options, summaries
from windscout.cli.check_summary import show_checked
from windscout.cli.console import say
from windscout.cli.edit import edit
from windscout.cli.failures import report_failure
from windscout.cli.progress import show_progress
from windscout.cli.reproduce import reproduce
from windscout.cli.signals import Signals
from windscout.cli.steer import steer
from windscout.cli.streams import Streams
from windscout.cli.summary_parts import show_warnings
from windscout.farm.errors import InputError

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)


@dataclass(frozen=True)
class Session:
    streams: Streams
    signals: Signals


def invoke(arguments: list[str], session: Session) -> int:
    """Run one command, and give its exit code. Failures are left to the caller."""
    command = typer.main.get_command(app)
    return command.main(arguments, prog_name="windscout", standalone_mode=False, obj=session) or 0


@app.callback(invoke_without_command=True)
def windscout(
    context: typer.Context, version: options.Version = False, as_json: options.Json = False
) -> None:
    """A wind-farm layout optimizer on FLORIS. Start with `windscout init`."""
    streams = context.obj.streams
    if version:
        from importlib import metadata

        streams.answer({"version": metadata.version("windscout")})
        if not streams.as_json:
            say(f"windscout {metadata.version('windscout')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        if streams.as_json:
            context.fail("Missing command.")
        typer.echo(context.get_help())


@app.command()
def optimize(
    context: typer.Context,
    farm_file: options.FarmFile,
    out: options.OutFolder = None,
    turbines: options.Turbines = None,
    objective: options.ObjectiveFlag = None,
    method: options.MethodFlag = None,
    time_s: options.Time = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    no_baseline: options.NoBaseline = False,
    verify: options.VerifyFlag = options.Verify.AUTO,
    resume: options.Resume = False,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Find a legal layout with more energy or a better return, check it with FLORIS and draw it."""
    if time_s is not None and evaluations is not None:
        context.fail("--time and --evaluations both bound the search. Give one of them.")
    from windscout.api.optimize import optimize_into
    from windscout.api.resume import load_for_run
    from windscout.api.save import PartlySavedError, unwritten_names
    from windscout.formats.run.default_folders import Destination
    from windscout.formats.run.outputs import RunFolder

    session: Session = context.obj
    flags = {"--turbines": turbines, "--objective": objective.value if objective else None}
    farm = load_for_run(farm_file, {flag: value for flag, value in flags.items() if value}, out, resume)
    destination = Destination(farm, out)
    inputs = [farm_file, *farm.origin.sources]
    folder = RunFolder(
        destination.path, inputs, notes=destination.notes, resumes=resume, unwritten=unwritten_names(farm)
    )
    failure = None

    def tidy() -> None:
        folder.close()
        destination.close()

    with session.signals.stoppable(tidy) as stop, destination, folder, show_progress(stop) as progress:
        try:
            report = optimize_into(
                farm,
                folder,
                resume=resume,
                scheduler=scheduler,
                method=method.value if method else None,
                time_s=time_s,
                evaluations=evaluations,
                seed=seed,
                workers=workers,
                baseline=not no_baseline,
                verify=verify.value,
                progress=progress,
                stop=stop,
            )
        except PartlySavedError as error:
            report, failure = error.record, error
            error.add_note("The same command with --resume writes what is missing.")
        except Exception as error:
            if not isinstance(error, InputError):
                error.add_note(_what_is_saved(folder.path, folder.saved, folder.holds_earlier_run))
            raise
    if not session.streams.as_json:
        summaries.show_optimized(report, folder.path, folder.saved)
    if failure is not None:
        raise typer.Exit(report_failure(failure, session.streams, report))
    session.streams.answer(report)


@app.command()
def evaluate(
    context: typer.Context,
    farm_file: options.FarmFile,
    layout: options.LayoutFile = None,
    out: options.ReportFolder = None,
    verify: options.VerifyFlag = options.Verify.AUTO,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Give the energy and the legality of one layout."""
    from windscout.api import library
    from windscout.api.evaluate import evaluate
    from windscout.formats.run.outputs import find_saved
    from windscout.formats.run.results import json_text

    farm = library.load(farm_file)
    with show_progress() as progress:
        report = evaluate(farm, layout, verify.value, workers, progress, out)
    context.obj.streams.answer(report)
    if not context.obj.streams.as_json:
        summaries.show_evaluated(report)
        if out:
            say(find_saved(out, "result.json", json_text(report)) / "report.html", "Report:")


@app.command()
def compare(
    context: typer.Context,
    farm_file: options.FarmFile,
    layouts: options.LayoutFiles,
    out: options.OutFigure = None,
    verify: options.VerifyFlag = options.Verify.AUTO,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Set several layouts side by side, in one table and one figure."""
    from windscout.api import library
    from windscout.api.compare import compare
    from windscout.formats.run.default_folders import Destination

    farm = library.load(farm_file)
    with Destination(farm, out) as destination, show_progress() as progress:
        report = compare(farm, layouts, destination.path, verify.value, workers, progress)
    report["warnings"] += destination.notes
    context.obj.streams.answer(report)
    if not context.obj.streams.as_json:
        summaries.show_compared(report)


@app.command()
def check(context: typer.Context, farm_file: options.FarmFile, as_json: options.Json = False) -> None:
    """Say what was read from every file, and what looks wrong."""
    from windscout.api.check import checkup
    from windscout.formats.project.farm_file import read_farm

    report = checkup(read_farm(farm_file))
    context.obj.streams.answer(report)
    if not context.obj.streams.as_json:
        show_checked(report)


@app.command()
def plot(
    context: typer.Context,
    farm_or_run: options.FarmOrRun,
    layout: options.LayoutFile = None,
    direction_deg: options.Direction = None,
    speed_ms: options.Speed = None,
    out: options.OutFigure = None,
    as_json: options.Json = False,
) -> None:
    """Draw a layout beside its wakes."""
    from windscout.api.plot import plot

    with show_progress():
        written = plot(farm_or_run, layout, direction_deg, speed_ms, out)
    context.obj.streams.answer(written)
    if not context.obj.streams.as_json:
        show_warnings(written["warnings"])
        say(written["figure"], "Figure:")


@app.command()
def init(
    context: typer.Context,
    folder: options.NewFolder = Path(),
    example: options.ExampleFlag = None,
    as_json: options.Json = False,
) -> None:
    """Write a commented, working example as DIR/farm.yaml."""
    from windscout.api.provenance import quoted
    from windscout.formats.project.examples import write_example

    files = write_example(folder, example.value) if example else write_example(folder)
    context.obj.streams.answer({"files": files})
    if not context.obj.streams.as_json:
        say(f"Wrote {files[0]}, and beside it {', '.join(file.name for file in files[1:])}.")
        say(f"windscout optimize {quoted(files[0])}", "Next:")


app.command()(edit)
app.command()(steer)
app.command()(reproduce)


def _what_is_saved(folder: Path, saved: tuple[str, ...], holds_earlier_run: bool) -> str:
    if saved:
        return f"Saved in {folder}: {', '.join(saved)}."
    if holds_earlier_run:
        return f"Nothing was saved: the files in {folder} are old, from an earlier run."
    return "Nothing was saved."
