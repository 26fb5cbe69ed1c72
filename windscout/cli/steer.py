"""`windscout steer`: its flags, and its summaries for people."""

import math
from pathlib import Path
from typing import Annotated

import typer

from windscout.cli import options
from windscout.cli.console import Report, say, text
from windscout.cli.options import option
from windscout.cli.progress import show_progress
from windscout.cli.summary_parts import name_engine, show_heading, show_warnings
from windscout.cli.tables import show_table, table_of

_MOST_LISTED = 30


def _within(name: str, metavar: str, help: str, low: float, high: float) -> object:
    def check(value: float | None) -> float | None:
        if value is not None and not low <= value <= high:  # which NaN fails too
            raise typer.BadParameter(f"{value:g} is out of range. Give {low:g} to {high:g}.")
        return value

    return option(name, metavar, help, callback=check)


def _speeds(values: list[float] | None) -> list[float]:
    if not all(0 < value < math.inf for value in values or ()):
        raise typer.BadParameter("That is no wind speed. Give m/s above 0.")
    return values or []  # typer 0.18 fails on None


Speeds = Annotated[
    list[float] | None,
    option("--speed", "M/S", "At hub height. Repeat it for a table. Default: below rated.", callback=_speeds),
]
DirectionStd = Annotated[
    float, _within("--direction-std", "DEGREES", "σ of the direction. Default: 5.", 0, 45)
]
SpeedStd = Annotated[float, _within("--speed-std", "M/S", "σ of the speed. Default: 1.", 0, 10)]
MaxYaw = Annotated[
    float, _within("--max-yaw", "DEGREES", "The largest angle either way. Default: 25.", 0, 45)
]
Risk = Annotated[float, _within("--risk", "K", "Maximise mean − Kσ of the power. Default: 0.", 0, 100)]
Table = Annotated[bool, option("--table", None, "Write yaw against direction and speed as a CSV.")]
Step = Annotated[
    float | None, _within("--step", "DEGREES", "Between the table's directions. Default: 5.", 0.5, 180)
]
Out = Annotated[
    Path | None, option("--out", "DIR", "The output folder. Default: out/<FARM's name>/steering.")
]


def steer(
    context: typer.Context,
    farm_file: options.FarmFile,
    direction_deg: options.Direction = None,
    speeds_ms: Speeds = None,
    direction_std_deg: DirectionStd = 5.0,
    speed_std_ms: SpeedStd = 1.0,
    max_yaw_deg: MaxYaw = 25.0,
    risk: Risk = 0.0,
    layout: options.LayoutFile = None,
    table: Table = False,
    step_deg: Step = None,
    out: Out = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Find yaw angles that gain power although the wind is uncertain."""
    speeds_ms, rows = speeds_ms or [], 360 / (step_deg or 5)
    if table and direction_deg is not None:
        context.fail("--table covers every direction. Leave out --direction, or --table.")
    if not table and (step_deg or len(speeds_ms) > 1):
        context.fail("--step and several --speed belong to --table.")
    if abs(rows - round(rows)) > 1e-6:
        context.fail(f"--step {step_deg:g} does not divide 360°. Give a step such as 2, 5 or 10.")
    from windscout.api import library
    from windscout.api import steer as steering

    farm = library.load(farm_file)
    objective = steering.YawObjective(direction_std_deg, speed_std_ms, max_yaw_deg, risk)
    seed = farm.search.seed if seed is None else seed
    with show_progress() as progress:
        if table:
            report = steering.steer_table(
                farm, layout, objective, 360 / rows, speeds_ms, out, seed, workers, progress
            )
        else:
            report = steering.steer(
                farm, layout, objective, direction_deg, next(iter(speeds_ms), None), out, seed, progress
            )
    context.obj.streams.answer(report)
    if not context.obj.streams.as_json:
        (_show_table if table else _show_angles)(report)
        show_warnings(report["warnings"])
        say(report["figure"], "Figure:")


def _show_angles(report: Report) -> None:
    wind = "{direction:g} ± {direction_std:g}°, {speed:g} ± {speed_std:g} m/s".format_map(report)
    show_heading(report, wind)
    angles = table_of("Turbine", "Yaw (°)")
    for name, yaw_deg in list(zip(report["names"], report["yaw_degrees"], strict=True))[:_MOST_LISTED]:
        angles.add_row(text(name), f"{yaw_deg:+z.1f}")
    angles.caption = "--json lists all." if report["turbines"] > _MOST_LISTED else None
    powers = table_of("", "Mean (MW)", "σ (MW)")
    for label, key in (("Facing the wind", "baseline"), ("Steered", "steered")):
        powers.add_row(label, *(f"{report[key][name]:,.3f}" for name in ("mean_mw", "std_mw")))
    show_table(angles)
    show_table(powers)
    levels = " and ".join(
        f"{level['samples']:,} on {name_engine(level['engine'])}" for level in report["levels"]
    )
    say(
        f"{report['gain_percent']:+z.2f}% ± {report['gain_error_percent']:.2f}, from fresh samples: "
        f"{levels}.",
        "Gain:  ",
    )
    say("A positive angle turns the rotor anticlockwise, seen from above.")


def _show_table(report: Report) -> None:
    show_heading(report, f"±{report['direction_std']:g}°, ±{report['speed_std']:g} m/s")
    steered = sum(any(entry["yaw_degrees"]) for entry in report["entries"])
    speeds, (low_ms, high_ms) = ", ".join(f"{speed:g}" for speed in report["speeds"]), report["speed_range"]
    say(
        f"{len(report['directions'])} directions at {speeds} m/s; {steered} of the {len(report['entries'])} "
        "entries steer."
    )
    say(f"Take the nearest entry from {low_ms:g} to {high_ms:g} m/s, and no yaw at other speeds.")
    gain = f"{report['gain_mwh']:+,.0f} MWh a year ({report['gain_percent']:+z.2f}%)"
    say(f"{gain} on {report['baseline_aep_mwh']:,.0f} MWh, by {name_engine(report['engine'])}", "Gain:  ")
    say(report["table"], "Table: ")
