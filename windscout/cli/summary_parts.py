"""The pieces that several commands' summaries share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from windscout.cli.console import Report, say, text

_MOST_VIOLATIONS = 10


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(warning, "Warning:", "bold yellow")


def show_heading(report: Report, detail: str | None) -> None:
    count = report["turbines"]
    facts = f"{count:,} turbine{'' if count == 1 else 's'}" + (f", {detail}" if detail else "")
    say(f"({facts})", text(report.get("name") or "Farm").plain)


def show_screening(report: Report) -> None:
    from windscout.cli.limit_summaries import describe_screening  # here, since --help must not load numpy

    for label, clause in describe_screening(report):
        say(clause, label)


def show_violations(items: Sequence[Report]) -> None:
    from windscout.cli.limit_summaries import describe_item  # here, since --help must not load numpy
    from windscout.legality.check import Violation

    for item in items[:_MOST_VIOLATIONS]:
        say(f"  {describe_item(item) if 'unit' in item else Violation(**item)}")
    if (more := len(items) - _MOST_VIOLATIONS) > 0:
        say(f"  and {more:,} more; --json lists them all")


def show_figures(paths: Sequence[Path]) -> None:
    for index, path in enumerate(paths):
        say(path, " " * 8 if index else "Figures:")


def name_engine(name: str) -> str:
    return "FLORIS" if name == "floris" else "the compiled engine"
