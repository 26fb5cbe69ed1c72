"""The arguments and flags, with their help and their checks."""

import math
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Method(StrEnum):
    AUTO = "auto"
    SCOUT = "scout"
    MF_SCOUT = "mf-scout"
    SLSQP = "slsqp"
    ALPHA_DOGS = "alpha-dogs"


class Objective(StrEnum):
    ENERGY = "energy"
    LCOE = "lcoe"
    NPV = "npv"


class Verify(StrEnum):
    AUTO = "auto"
    FULL = "full"


class Example(StrEnum):
    ONSHORE = "onshore"
    OFFSHORE = "offshore"


def parse_seconds(typed: str) -> float:
    from windscout.formats.documents.durations import parse_duration_s

    try:
        return parse_duration_s(typed)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def _counts(typed: str) -> str:
    """Return a number or a range of turbines in one spelling: 12, or 8-16."""
    match = re.fullmatch(r"\s*([0-9]{1,9})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,9}))?\s*", typed)
    least, most = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not 1 <= least <= most:
        raise typer.BadParameter("Give a number from 1, like 12, or a rising range, like 8-16.")
    return f"{least}-{most}" if least < most else str(least)


def _direction(value: float | None) -> float | None:
    if value is not None and not -360 <= value <= 360:
        raise typer.BadParameter(f"{value:g} is no direction. Give degrees from 0 to 360.")
    return value


def _speed(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter(f"{value:g} is no wind speed. Give m/s above 0.")
    return value


def option(name: str, metavar: str | None, help: str, **checks: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False, **checks)


def _argument(metavar: str, help: str) -> Any:
    # The readers say better than the parser what is wrong with a file.
    return typer.Argument(metavar=metavar, help=help, show_default=False, readable=False)


FarmFile = Annotated[Path, _argument("FARM", "The farm file (YAML), or a windIO wind energy system.")]
FarmOrRun = Annotated[Path, _argument("FARM_OR_RUN", "A farm file, or the output folder of a run.")]
LayoutFiles = Annotated[list[Path], _argument("LAYOUT...", "Layout files, or the output folders of runs.")]
NewFolder = Annotated[Path, _argument("DIR", "Where to write the example. Default: here.")]

ExampleFlag = Annotated[
    Example | None,
    option(
        "--example",
        "NAME",
        "onshore, with houses and limits, or offshore, with depth and a range of turbines. "
        "Both have cables and costs. Default: a small farm.",
        case_sensitive=False,
    ),
]
OutFolder = Annotated[Path | None, option("--out", "DIR", "The output folder. Default: out/<FARM's name>.")]
ReportFolder = Annotated[Path | None, option("--out", "DIR", "Write a report, figures and exports there.")]
MethodFlag = Annotated[
    Method | None,
    option(
        "--method", "NAME", "auto, scout, mf-scout, slsqp or alpha-dogs. Default: the farm file's, or auto."
    ),
]
Turbines = Annotated[
    str | None,
    option(
        "--turbines",
        "N|N-M",
        "How many: 12, or 8-16 for the search to choose. Default: the farm file's.",
        parser=_counts,
    ),
]
ObjectiveFlag = Annotated[
    Objective | None,
    option(
        "--objective",
        "NAME",
        "energy, lcoe or npv. Default: the farm file's, or energy.",
        case_sensitive=False,
    ),
]
Time = Annotated[
    float | None,
    option(
        "--time",
        "TIME",
        "How long to search: 90s, 5m, 1h. Default: the farm file's, or while it pays, up to 60s.",
        parser=parse_seconds,
    ),
]
Evaluations = Annotated[
    int | None, option("--evaluations", "N", "Bound the work instead of the time; repeats exactly.", min=1)
]
Seed = Annotated[int | None, option("--seed", "N", "The random seed. Default: the farm file's, or 0.", min=0)]
Workers = Annotated[int | None, option("--workers", "N", "Cores to use. Default: all available.", min=1)]
NoBaseline = Annotated[bool, option("--no-baseline", None, "Skip the comparison with SLSQP.")]
VerifyFlag = Annotated[
    Verify, option("--verify", "auto|full", "full has FLORIS compute every wind condition, however slow.")
]
Resume = Annotated[bool, option("--resume", None, "Go on from the checkpoint in the output folder.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Search on a Dask cluster.")]

LayoutFile = Annotated[
    Path | None, option("--layout", "FILE", "A layout file, or a run's folder, instead of the farm's own.")
]
Direction = Annotated[
    float | None,
    option(
        "--direction",
        "DEGREES",
        "Where the wind comes from, clockwise from north. Default: the direction with most energy.",
        callback=_direction,
    ),
]
Speed = Annotated[
    float | None, option("--speed", "M/S", "At hub height. Default: a speed below rated.", callback=_speed)
]
OutFigure = Annotated[Path | None, option("--out", "PATH", "A .png, .pdf or .svg file, or a folder for it.")]

Json = Annotated[bool, option("--json", None, "Print one JSON object, and nothing else, on standard output.")]
Version = Annotated[bool, option("--version", None, "Print the version.")]
