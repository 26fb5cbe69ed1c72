"""What `windscout check` read, for people."""

from collections.abc import Sequence
from pathlib import Path

from windscout.cli.console import Report, say
from windscout.cli.summary_parts import (
    name_engine,
    show_heading,
    show_screening,
    show_violations,
    show_warnings,
)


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
    if any(entry["role"] == "sizing" for entry in report["readings"]):
        types += " to start with"
    say(f"{types}; {room}", "Turbines:")
    say(f"{report['engine']['model']}, on {name_engine(report['engine']['name'])}", "Wakes:   ")
    if report["initial"] is None:
        say("none is given, so one will be made", "Start:   ")
    else:
        verdict = "legal" if report["initial"]["legal"] else "not legal"
        if waived := len(report["initial"]["waived"]):
            verdict += f", with {waived:,} waived"
        say(f"the initial layout is {verdict}", "Start:   ")
        show_violations(report["initial"]["violations"])
        if limits := report["initial"].get("limits"):
            show_screening(report["initial"])
            if limits["remark"]:
                say(limits["remark"])
    if stated := report["stated"]:
        ours = "`windscout evaluate` gives ours"
        if stated["aep_mwh"] is not None:
            ours = f"ours is {stated['aep_mwh']:,.0f} MWh, before any loss but wakes"
        say(f"the file states {stated['stated_aep_mwh']:,.0f} MWh net; {ours}", "AEP:     ")
    say()
    show_warnings(report["warnings"])
    if not report["warnings"]:
        say("Nothing looks wrong.")


def _show_left_out(entries: Sequence[Report]) -> None:
    if entries:
        say()
        say("", "Left out:")
    for entry in entries:
        place = Path(entry["file"]).name if entry["file"] else "the model"
        if entry["line"]:
            place += f", line {entry['line']}"
        say(f"  {place}: {entry['what']}")
