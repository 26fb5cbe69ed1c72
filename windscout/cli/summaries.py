"""What a command found, for people. Each summary is made from the command's JSON object."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table

from windscout.cli.console import console, say, text
from windscout.cli.money_summaries import (
    describe_change,
    describe_project,
    has_project_figures,
    project_cells,
    variant_cells,
)

Report = Mapping[str, Any]

_MOST_TURBINES = 30
_MOST_VIOLATIONS = 10
_ENDINGS = {
    "stalled": "since more time had stopped paying",
    "time_limit": "the limit where no time is given; more time may still pay",
}


def show_optimized(report: Report, folder: Path, saved: Sequence[str]) -> None:
    show_heading(report, f"{report['method']}, seed {report['seed']}")
    _show_outcome(report)
    table = table_of("", "AEP (MWh)", "Wake loss", "Gain", "Seconds", "Legal")
    start = {**report["initial"], "aep_mwh": report["initial_aep_mwh"]}
    waived = _waived(report)  # what locked turbines break is the same in every layout of a run
    table.add_row(*_outcome(f"Initial ({start['source']})", start, waived))
    table.add_row(*_outcome("windscout", report, waived), style="bold")
    if report["slsqp"] is not None:
        table.add_row(*_outcome("SLSQP", report["slsqp"], waived))
    if pattern := report.get("pattern"):
        table.add_row(*_outcome("Free, to compare", pattern["free"], waived))
    console().print(table)
    _show_variants(report)
    if report.get("interrupted"):
        say("The search was stopped early; this is the best legal layout that it had found.")
        say("The same command with --resume goes on from here.")
    elif why := _ENDINGS.get(report.get("ended") or ""):
        say(f"The search ended after {report['seconds']:.0f} s, {why}.")
        say("To search longer, add --resume --time 5min to the same command.")
    _show_check(report)
    if (gain := report["given_bins"].get("gain_percent")) is not None:
        say(f"On the wind file's own bins the gain is {gain:+z.2f}%.")
    _show_screening(report)
    _show_sections(report)
    show_warnings(report["warnings"])
    _show_files(folder, saved)


def show_evaluated(report: Report) -> None:
    show_heading(report, report.get("crs"))
    say(f"{report['aep_mwh']:,.0f} MWh", "AEP:      ")
    say(f"{report['wake_loss_percent']:z.2f}% of {report['no_wake_aep_mwh']:,.0f} MWh", "Wake loss:")
    if lost_mwh := report["energy"]["mode_loss_mwh"]:
        say(f"{lost_mwh:,.0f} MWh", "Mode loss:")
    _show_project(report)
    say(_verdict(report["legal"], _waived(report)), "Legal:    ")
    _show_violations(report["violations"]["items"])
    _show_turbines(report["layout"])
    _show_check(report)
    say(f"On the wind file's own bins the AEP is {report['given_bins']['aep_mwh']:,.0f} MWh.")
    _show_screening(report)
    _show_sections(report)
    show_warnings(report["warnings"])


def show_compared(report: Report) -> None:
    say(f"({len(report['layouts'])} layouts; gains are against the first)", text(report["name"]).plain)
    table = table_of("Layout", "Turbines", "AEP (MWh)", "Wake loss", "Gain", "Legal")
    types_differ = len({frozenset(row["turbine_types"]) for row in report["layouts"]}) > 1
    for row in report["layouts"]:
        _, *figures, _, legal = _outcome("", row, _waived(row))
        turbines = f"{row['turbines']:,}"
        if types_differ:
            turbines += f" × {', '.join(row['turbine_types'])}"
        table.add_row(text(row["name"]), text(turbines), *figures, legal)
    console().print(table)
    _show_projects(report["layouts"])
    _show_screenings(report["layouts"])
    for row in report["layouts"]:
        if not row["legal"]:
            say("is not legal:", text(row["name"]).plain)
            _show_violations(row["violations"]["items"])
    _show_check(max(report["layouts"], key=lambda row: row["engine"]["relative_error"] or 0))
    show_warnings(report["warnings"])
    say(report["figure"], "Figure:")


def show_checked(report: Report) -> None:
    show_heading(report, report["site"]["crs"])
    for entry in report["readings"]:
        role = "CRS" if entry["role"] == "crs" else entry["role"].capitalize()
        say()
        say(entry["file"] or "", f"{role}:")
        say(f"  {entry['words']}")
    _show_left_out(report["left_out"])
    say()
    site, count = report["site"], report["turbines"]
    parts = f" in {site['parts']:,} parts" if site["parts"] > 1 else ""
    left = f"{site['allowed_km2']:,.3f} km² after setbacks and exclusions"
    say(f"{site['area_km2']:,.3f} km²{parts}; {left}", "Site:    ")
    types = ", ".join(f"{kind['turbines']:,} × {kind['name']}" for kind in report["turbine_types"])
    room = "there is room for all" if report["fitted"] >= count else f"found room for {report['fitted']:,}"
    say(f"{types}; {room}", "Turbines:")
    if report["initial"] is None:
        say("none is given, so one will be made", "Start:   ")
    else:
        verdict = "legal" if report["initial"]["legal"] else "not legal"
        if waived := len(report["initial"]["waived"]):
            verdict += f", with {waived:,} waived"
        say(f"the initial layout is {verdict}", "Start:   ")
        _show_violations(report["initial"]["violations"])
        if limits := report["initial"].get("limits"):
            _show_screening(report["initial"])
            say(limits["remark"])
    engine = "FLORIS" if report["engine"]["name"] == "floris" else "the compiled engine"
    say(f"{report['engine']['model']}, on {engine}", "Wakes:   ")
    if stated := report["stated"]:
        ours = "`windscout evaluate` gives ours"
        if stated["aep_mwh"] is not None:
            ours = f"ours is {stated['aep_mwh']:,.0f} MWh, before any loss but wakes"
        say(f"the file states {stated['stated_aep_mwh']:,.0f} MWh net; {ours}", "AEP:     ")
    say()
    show_warnings(report["warnings"])
    if not report["warnings"]:
        say("Nothing looks wrong.")


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(warning, "Warning:", "bold yellow")


def show_heading(report: Report, detail: str | None) -> None:
    count = report["turbines"]
    facts = f"{count:,} turbine{'' if count == 1 else 's'}" + (f", {detail}" if detail else "")
    say(f"({facts})", text(report.get("name") or "Farm").plain)


def table_of(first: str, *numbers: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in numbers:
        table.add_column(heading, justify="right", overflow="fold")  # a number is never cut short
    return table


def _outcome(label: str, row: Report, waived: int) -> list[str]:
    def cell(key: str, form: str) -> str:
        return "" if row.get(key) is None else form.format(row[key])

    return [
        label,
        cell("aep_mwh", "{:,.0f}"),
        cell("wake_loss_percent", "{:z.2f}%"),
        cell("gain_percent", "{:+z.2f}%"),
        cell("seconds", "{:,.1f}"),
        _verdict(row.get("legal"), waived),
    ]


def _waived(report: Report) -> int:
    return len(report["violations"].get("waived", ()))


def _verdict(is_legal: bool | None, waived: int) -> str:
    if is_legal is None:  # windscout 0.1 stored none for the free layout beside a pattern
        return ""
    answer = "yes" if is_legal else "no"
    return f"{answer}, {waived:,} waived" if waived else answer


def _show_left_out(entries: Sequence[Report]) -> None:
    if entries:
        say()
        say("", "Left out:")
    for entry in entries:
        place = Path(entry["file"]).name if entry["file"] else "the model"
        if entry["line"]:
            place += f", line {entry['line']}"
        say(f"  {place}: {entry['what']}")


def _show_check(report: Report) -> None:
    if summary := report["engine"].get("summary"):
        say(summary)


def _show_sections(report: Report) -> None:
    from windscout.assessment.sections import sections_of  # here, since --help must not load numpy

    for section in sections_of(report):
        for sentence in section.summary():
            say(sentence)


def _show_outcome(report: Report) -> None:
    """Open with what a client asks of a run. Its change comes first only where it had a layout to beat."""
    if change := describe_change(report):
        say(change, "Change:   ")
    if _show_project(report):
        say(_verdict(report["legal"], _waived(report)), "Legal:    ")


def _show_project(report: Report) -> bool:
    """Return whether there was anything to show."""
    lines = describe_project(report)
    for label, clause in lines:
        say(clause, f"{label:10}")
    return bool(lines)


def _show_projects(layouts: Sequence[Report]) -> None:
    if any(map(has_project_figures, layouts)):
        rows = project_cells(layouts)
        _show_cells([{"Layout": layout["name"], **row} for layout, row in zip(layouts, rows, strict=True)])


def _show_variants(report: Report) -> None:
    if len(report.get("variants") or ()) > 1:
        rows, are_best = zip(*variant_cells(report), strict=True)
        _show_cells(rows, are_best.index(True))
        some = f"These are {len(rows)} of the {len(report['variants']):,} variants in variants.csv. "
        last = "The last one is what a variant has over that with one turbine fewer."
        say(some + last if len(rows) < len(report["variants"]) else last)


def _show_cells(rows: Sequence[Mapping[str, str]], best: int | None = None) -> None:
    """Show a table of the columns that any row has."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    table = table_of(*(text(heading).plain for heading in headings))
    for index, row in enumerate(rows):
        table.add_row(*(text(row[heading]) for heading in headings), style="bold" if index == best else None)
    console().print(table)


def _show_screening(report: Report) -> None:
    from windscout.cli.limit_summaries import describe_screening  # here, since --help must not load numpy

    for label, clause in describe_screening(report):
        say(clause, label)


def _show_screenings(layouts: Sequence[Report]) -> None:
    """Show the worst figures of several layouts, in the columns that any of them has."""
    from windscout.cli.limit_summaries import screening_cells  # here, since --help must not load numpy

    rows = [screening_cells(layout) for layout in layouts]
    if any(any(row.values()) for row in rows):
        _show_cells([{"Layout": layout["name"], **row} for layout, row in zip(layouts, rows, strict=True)])
        say(next(layout["limits"]["remark"] for layout in layouts if layout["limits"]))


def _show_violations(items: Sequence[Report]) -> None:
    from windscout.cli.limit_summaries import describe_item  # here, since --help must not load numpy
    from windscout.legality.check import Violation

    for item in items[:_MOST_VIOLATIONS]:
        say(f"  {describe_item(item) if 'unit' in item else Violation(**item)}")
    if (more := len(items) - _MOST_VIOLATIONS) > 0:
        say(f"  and {more:,} more; --json lists them all")


def _show_turbines(turbines: Sequence[Report]) -> None:
    table = table_of("Turbine", "x (m)", "y (m)", "AEP (MWh)", "Wake loss")
    if len(turbines) > _MOST_TURBINES:
        turbines = sorted(turbines, key=lambda turbine: -turbine["wake_loss_percent"])[:10]
        table.caption = "The ten that lose most; --json lists them all."
    for turbine in turbines:
        table.add_row(
            text(turbine["name"]),
            f"{turbine['x']:z.1f}",
            f"{turbine['y']:z.1f}",
            f"{turbine['aep_mwh']:,.0f}",
            f"{turbine['wake_loss_percent']:z.2f}%",
        )
    console().print(table)


def _show_files(folder: Path, saved: Sequence[str]) -> None:
    say()
    figures = [name for name in saved if name.endswith(".png")]
    if "report.html" in saved:
        say(folder / "report.html", "Report: ")
    if "layout.csv" in saved:
        say(folder / "layout.csv", "Layout: ")
    for index, name in enumerate(figures):
        say(folder / name, " " * 8 if index else "Figures:")
    tops = dict.fromkeys("".join(name.partition("/")[:2]) for name in saved)  # a subfolder is named once
    if others := [name for name in tops if name not in ("report.html", "layout.csv", *figures)]:
        say(f"{', '.join(others)} in {folder}", "Also:   ")
