"""report.html, and a result's view in a notebook. Every value is escaped on its way into a template."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from windscout.assessment.assessed import Breach
from windscout.assessment.networks import CABLE
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.sections import SECTIONS
from windscout.assessment.sweep import Sweep
from windscout.farm.farm import Farm
from windscout.limits.limit import Finding
from windscout.report import money
from windscout.report.charts import charts
from windscout.report.charts.convergence import convergence_figure
from windscout.report.charts.costs import drawings_of, lone_chart
from windscout.report.charts.variants import variant_charts
from windscout.report.costs import Bill
from windscout.report.limit_pictures import LimitPictures
from windscout.report.maps import flow
from windscout.report.page.limit_parts import LimitParts
from windscout.report.page.lone_wakes import lone_wake
from windscout.report.page.money_parts import tabulate_cables, tabulate_variants
from windscout.report.page.opening import Opening
from windscout.report.page.rows import dropped_rows, substation_rows, turbine_rows
from windscout.report.page.scripts import join_modules, read_glyphs
from windscout.report.page.site_map import SiteMap
from windscout.report.view import convergence_of, panels_of

Record = Mapping[str, Any]  # the JSON of `optimize` or `evaluate`


def report_html(
    result: Evaluation, record: Record, sweep: Sweep, direction_deg: float, pictures: LimitPictures
) -> str:
    """Render the report. Its picture of the wakes opens with the wind from `direction_deg`."""
    farm, panels = result.farm, panels_of(result)
    site_map = SiteMap(farm, panels)
    script = join_modules("templates/map.js", "templates/wakes.js", "templates/table.js")
    best = result.best
    rows, bill, network = turbine_rows(farm, record, panels), Bill.of(result), best.network
    return _template("page.html").render(
        farm=farm,
        record=record,
        map=site_map,
        rows=rows,
        sweep=sweep,
        direction_deg=direction_deg,
        opening=Opening(result, record),
        sections=_section_order(record),
        bill=bill,
        laid_cables=tabulate_cables(network) if network else [],
        cable_money=money.Unit.of_amounts([network.cost] if network else [], farm.finance.currency),
        variants=tabulate_variants(result, record),
        known_keys={key for row in rows for key, value in row.items() if value is not None},
        parts=LimitParts(result, pictures),
        breaches=list(map(_as_sentence, best.breaches)),
        waived=list(map(_as_sentence, best.waived)),
        remedies=_remedies(best.findings),
        charts=_charts(result, sweep, [panel.title for panel in panels], bill),
        data={
            "turbines": [*rows, *dropped_rows(record, panels)],
            "substations": substation_rows(panels[-1]),
            "has_types": bool(site_map.letters),
            "gap_m": site_map.gap_m,
            "wakes": _wakes(farm, site_map, sweep),
        },
        style=Markup(_asset("page.css")),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def notebook_html(result: Evaluation, record: Record) -> str:
    """Render the closing table and the map, without a script or a style sheet."""
    farm, panels = result.farm, panels_of(result)
    return _template("notebook.html").render(
        farm=farm,
        record=record,
        map=SiteMap(farm, panels),
        rows=turbine_rows(farm, record, panels),
        parts=LimitParts(result, LimitPictures(result)),
        opening=Opening(result, record),
    )


def _as_sentence(breach: Breach) -> str:
    """Give a breach a capital, unless it begins with a turbine's name."""
    words = str(breach)
    return words[0].upper() + words[1:] if words.startswith(("house ", "the cable ", "no cable ")) else words


def _remedies(findings: Sequence[Finding]) -> list[str]:
    """Return what would help against the first breach of each rule."""
    remedies: dict[str, str] = {}
    for finding in findings:
        if finding.remedy:
            kind = finding.source if finding.rule == CABLE else finding.rule  # cables fail in many ways
            remedies.setdefault(kind, f"{_as_sentence(finding)}. {finding.remedy}")
    return list(remedies.values())


def _charts(result: Evaluation, sweep: Sweep, titles: list[str], bill: Bill | None) -> dict[str, Markup]:
    figures = {"rose": charts.rose_figure(result.farm.wind), "power": charts.power_figure(sweep, titles)}
    if isinstance(result, RunResult) and (convergence := convergence_of(result)).traces:
        figures["convergence"] = convergence_figure(convergence, size=charts.SIZE)
    if isinstance(result, RunResult) and result.variants:
        figures |= zip(("variants", "last_turbine"), variant_charts(result, charts.SIZE), strict=False)
    drawings = drawings_of(bill) if bill else {}
    if "lcoe" in drawings:
        del drawings["capital"]  # the table gives it
    figures |= {name: lone_chart(draw, (charts.SIZE[0], 2.7)) for name, draw in drawings.items()}
    return {name: Markup(charts.svg(figure)) for name, figure in figures.items()}


def _section_order(record: Record) -> list[str]:
    """Return the keys of the sections to show. With costs or cables, those of the project come first."""
    keys = [kind.key for kind in SECTIONS]
    if record.get("economics") or record.get("cables") or record.get("variants"):
        keys = list(dict.fromkeys(["custom", "variants", "economics", "energy", "cables", *keys]))
    return [key for key in keys if record.get(key)]


def _wakes(farm: Farm, site_map: SiteMap, sweep: Sweep) -> dict[str, Any]:
    """Return what wakes.js draws from."""
    everyone = [panel.layout.turbines + farm.neighbors.turbines for panel in site_map.panels]
    types = list(dict.fromkeys(turbine for turbines in everyone[::-1] for turbine in turbines))
    corners_m = np.vstack([site_map.frame.low_m, site_map.frame.high_m, farm.neighbors.xy_m])
    length_m = float(np.linalg.norm(np.ptp(corners_m, axis=0)))
    return {
        "size_m": site_map.size_m,
        "north_deg": farm.wind.north_deg,
        "types": [lone_wake(farm, turbine, sweep.speed_ms, length_m) for turbine in types],
        "type_of": [list(map(types.index, turbines)) for turbines in everyone],
        "own": [len(panel.layout) for panel in site_map.panels],
        "layouts": [
            site_map.placed(np.vstack([panel.layout.xy_m, farm.neighbors.xy_m])) for panel in site_map.panels
        ],
        "power_mw": (sweep.power_w / 1e6).round(3).tolist(),
        "free_mw": (sweep.free_w / 1e6).tolist(),
        "colours": flow.COLOURS(np.linspace(0, 1, 256), bytes=True)[:, :3].tolist(),
    }


def _asset(name: str) -> str:
    return (files("windscout.report.page") / "templates" / name).read_text(encoding="utf-8")


def _template(name: str) -> jinja2.Template:
    return _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["glyphs"] = read_glyphs()
    environment.filters["number"] = money.figure
    environment.filters["signed"] = lambda value, digits=2: money.figure(value, digits, signed=True)
    environment.filters["file_name"] = lambda path: Path(path).name
    return environment
