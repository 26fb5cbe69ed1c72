"""What `optimize`, `evaluate` and `compare` found, for people. Each summary is made from a JSON object."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from windscout.cli.console import Report, say, text
from windscout.cli.money_summaries import (
    describe_change,
    describe_project,
    has_project_figures,
    project_cells,
    variant_cells,
)
from windscout.cli.summary_parts import (
    show_figures,
    show_heading,
    show_screening,
    show_violations,
    show_warnings,
)
from windscout.cli.tables import show_table, table_of

_MOST_TURBINES = 30
_ENDINGS = {
    "stalled": "since more time had stopped paying",
    "time_limit": "the limit where no time is given; more time may still pay",
}


def show_optimized(report: Report, folder: Path, saved: Sequence[str]) -> None:
    show_heading(report, f"{report['method']}, seed {report['seed']}")
    _show_outcome(report)
    _show_against_start(report)
    _show_variants(report)
    if report.get("interrupted"):
        say("The search was stopped early; this is the best legal layout that it had found.")
        say("The same command with --resume goes on from here.")
    elif why := _ENDINGS.get(report.get("ended") or ""):
        say(f"The search ended after {report['seconds']:.0f} s, {why}.")
        say("To search longer, add --resume --time 5min to the same command.")
    _show_check(report)
    if (gain := report["given_bins"].get("gain_percent")) is not None and not _is_resized(report):
        say(f"On the wind file's own bins the gain is {gain:+z.2f}%.")
    show_screening(report)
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
    show_violations(report["violations"]["items"])
    _show_turbines(report["layout"])
    _show_check(report)
    say(f"On the wind file's own bins the AEP is {report['given_bins']['aep_mwh']:,.0f} MWh.")
    show_screening(report)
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
    show_table(table)
    _show_projects(report["layouts"])
    _show_screenings(report["layouts"])
    for row in report["layouts"]:
        if not row["legal"]:
            say("is not legal:", text(row["name"]).plain)
            show_violations(row["violations"]["items"])
    _show_check(max(report["layouts"], key=lambda row: row["engine"]["relative_error"] or 0))
    show_warnings(report["warnings"])
    say(report["figure"], "Figure:")


def _show_against_start(report: Report) -> None:
    """Set the result beside the start and its rivals.

    More or larger turbines than a generated start has are no gain, so then none is shown.
    """
    start = {**report["initial"], "aep_mwh": report["initial_aep_mwh"]}
    is_resized, is_given = _is_resized(report), start["source"] == "given"
    rows = {f"Initial ({start['source']})": start, "windscout": report}
    if is_resized and not is_given:
        rows["windscout"] = {**report, "gain_percent": None}
    if report["slsqp"] is not None:
        rows["SLSQP"] = report["slsqp"]
    if pattern := report.get("pattern"):
        rows["Free, to compare"] = pattern["free"]
    table = table_of("", "AEP (MWh)", "Wake loss", "Gain", "Seconds", "Legal")
    waived = _waived(report)  # what locked turbines break is the same in every layout of a run
    for label, row in rows.items():
        table.add_row(*_outcome(label, row, waived), style="bold" if label == "windscout" else None)
    show_table(table)
    if is_resized:
        before, after = (
            _list_types(start["turbines"]),
            _list_types(row["turbine"] for row in report["layout"]),
        )
        words = f"The initial layout has {before}, and windscout's {after}"
        if is_given:
            words += ", so the gain is not that of the places alone."
        else:
            words += ", so no gain is shown."
        say(words if report["slsqp"] is None else f"{words} SLSQP changes neither number nor type.")


def _is_resized(report: Report) -> bool:
    """Return whether the result has another number or other types of turbines than the initial layout."""
    before = report["initial"].get("turbines")  # which old results lack
    return bool(before) and Counter(before) != Counter(row["turbine"] for row in report["layout"])


def _list_types(names: Iterable[str]) -> str:
    return " and ".join(f"{count:,} × {name}" for name, count in Counter(names).items())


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
        last = '"Last one" is what a variant has over that with one turbine fewer.'
        say(some + last if len(rows) < len(report["variants"]) else last)


def _show_cells(rows: Sequence[Mapping[str, str]], best: int | None = None) -> None:
    """Show a table of the columns that any row has."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    table = table_of(*(text(heading).plain for heading in headings))
    for index, row in enumerate(rows):
        table.add_row(*(text(row[heading]) for heading in headings), style="bold" if index == best else None)
    show_table(table)


def _show_screenings(layouts: Sequence[Report]) -> None:
    """Show the worst figures of several layouts, in the columns that any of them has."""
    from windscout.cli.limit_summaries import screening_cells  # here, since --help must not load numpy

    rows = [screening_cells(layout) for layout in layouts]
    if any(any(row.values()) for row in rows):
        _show_cells([{"Layout": layout["name"], **row} for layout, row in zip(layouts, rows, strict=True)])
        remarks = [layout["limits"]["remark"] for layout in layouts if layout["limits"]]
        if remark := max(remarks, key=len, default=""):  # the one that names most
            say(remark)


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
    show_table(table)


def _show_files(folder: Path, saved: Sequence[str]) -> None:
    say()
    figures = [name for name in saved if name.endswith(".png")]
    if "report.html" in saved:
        say(folder / "report.html", "Report: ")
    if "layout.csv" in saved:
        say(folder / "layout.csv", "Layout: ")
    show_figures([folder / name for name in figures])
    tops = dict.fromkeys("".join(name.partition("/")[:2]) for name in saved)  # a subfolder is named once
    if others := [name for name in tops if name not in ("report.html", "layout.csv", *figures)]:
        say(f"{', '.join(others)} in {folder}", "Also:   ")
