"""report.html, and a result's view in a notebook. Every value is escaped on its way into a template."""

import base64
import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from windscout.assessment.assessed import Breach
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.sections import SECTIONS
from windscout.assessment.sections.limits import REMARK
from windscout.assessment.sweep import Sweep
from windscout.farm.farm import Farm
from windscout.farm.limits import class_needed
from windscout.limits.limit import Finding
from windscout.report.charts import charts
from windscout.report.charts.convergence import convergence_figure
from windscout.report.limit_pictures import LimitPictures
from windscout.report.maps import flow
from windscout.report.page.limit_parts import LimitParts
from windscout.report.page.lone_wakes import lone_wake
from windscout.report.page.site_map import SiteMap
from windscout.report.view import Panel, convergence_of, panels_of

Record = Mapping[str, Any]  # the JSON of `optimize` or `evaluate`

_MOST_BREACHES = 3  # that a turbine tells under the pointer


def report_html(
    result: Evaluation, record: Record, sweep: Sweep, direction_deg: float, pictures: LimitPictures
) -> str:
    """Render the report. Its picture of the wakes opens with the wind from `direction_deg`."""
    farm, panels = result.farm, panels_of(result)
    site_map, script = SiteMap(farm, panels), "".join(map(_asset, ("map.js", "wakes.js", "table.js")))
    figures = {
        "rose": charts.rose_figure(farm.wind),
        "power": charts.power_figure(sweep, [panel.title for panel in panels]),
    }
    if isinstance(result, RunResult) and (convergence := convergence_of(result)).traces:
        figures["convergence"] = convergence_figure(convergence, size=charts.SIZE)
    rows, best = (
        _rows(farm, record, panels),
        replace(result.best, findings=_worst_first(result.best.findings)),
    )
    return _template("page.html").render(
        farm=farm,
        record=record,
        map=site_map,
        rows=rows,
        sweep=sweep,
        direction_deg=direction_deg,
        sections=[kind.key for kind in SECTIONS if record.get(kind.key)],
        known_keys={key for row in rows for key, value in row.items() if value is not None},
        parts=LimitParts(result, pictures),
        breaches=list(map(_as_sentence, best.breaches)),
        waived=list(map(_as_sentence, best.waived)),
        remedies=_remedies(best.findings),
        charts={name: Markup(charts.svg(figure)) for name, figure in figures.items()},
        data={"turbines": rows, "gap_m": site_map.gap_m, "wakes": _wakes(farm, site_map, sweep)},
        style=Markup(_asset("page.css")),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def notebook_html(result: Evaluation, record: Record) -> str:
    """Render the closing table and the map, without a script or a style sheet."""
    farm, panels = result.farm, panels_of(result)
    rows = _rows(farm, record, panels)
    parts, site_map = LimitParts(result, LimitPictures(result)), SiteMap(farm, panels)
    return _template("notebook.html").render(farm=farm, record=record, map=site_map, rows=rows, parts=parts)


def _worst_first(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Order findings by their limit, and within each by their excess."""
    sources = list(dict.fromkeys(finding.source for finding in findings))
    return tuple(sorted(findings, key=lambda each: (sources.index(each.source), each.limit - each.actual)))


def _as_sentence(breach: Breach) -> str:
    """Give a breach a capital, unless it begins with a turbine's name."""
    words = str(breach)
    return f"H{words[1:]}" if words.startswith("house ") else words


def _remedies(findings: Sequence[Finding]) -> list[str]:
    """Return what would help against the first breach of each rule."""
    remedies: dict[str, str] = {}
    for finding in findings:
        if finding.remedy:
            remedies.setdefault(finding.rule, f"{_as_sentence(finding)}. {finding.remedy}")
    return list(remedies.values())


def _rows(farm: Farm, record: Record, panels: Sequence[Panel]) -> list[dict[str, Any]]:
    stays = dict.fromkeys(farm.placement.locked, "locked") | dict.fromkeys(farm.placement.pinned, "pinned")
    breaches = defaultdict(list)
    for breach in panels[-1].breaches:
        for name in () if isinstance(breach, Finding) and breach.house is not None else breach.turbines:
            breaches[name].append(str(breach))
    rows = [
        {
            **row,
            "stays": stays.get(row["name"]),
            "breaches": breaches[row["name"]][:_MOST_BREACHES],
            "class_needed": row.get("required_iref") and class_needed(row["required_iref"]),
            "mode_day": mode_day,
            "mode_night": mode_night,
        }
        for row, (mode_day, mode_night) in zip(record["layout"], panels[-1].layout.modes, strict=True)
    ]
    if len(panels) > 1 and (losses := panels[0].wake_loss_percent) is not None:
        moved_m = np.linalg.norm(panels[-1].layout.xy_m - panels[0].layout.xy_m, axis=1)
        for row, metres, loss, mwh in zip(
            rows, moved_m, losses, record["initial"]["by_turbine_mwh"], strict=True
        ):
            row |= {"moved_m": float(metres), "initial_loss_percent": float(loss), "initial_mwh": mwh}
    return rows


def _wakes(farm: Farm, site_map: SiteMap, sweep: Sweep) -> dict[str, Any]:
    """Return what wakes.js draws from."""
    everyone = site_map.panels[-1].layout.turbines + farm.neighbors.turbines
    types = list(dict.fromkeys(everyone))
    corners_m = np.vstack([site_map.frame.low_m, site_map.frame.high_m, farm.neighbors.xy_m])
    length_m = float(np.linalg.norm(np.ptp(corners_m, axis=0)))
    return {
        "size_m": site_map.size_m,
        "north_deg": farm.wind.north_deg,
        "types": [lone_wake(farm, turbine, sweep.speed_ms, length_m) for turbine in types],
        "type_of": [types.index(turbine) for turbine in everyone],
        "own": len(site_map.panels[-1].layout),
        "layouts": [
            site_map.placed(np.vstack([panel.layout.xy_m, farm.neighbors.xy_m])) for panel in site_map.panels
        ],
        "power_mw": (sweep.power_w / 1e6).round(3).tolist(),
        "free_mw": sweep.free_w / 1e6,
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
    environment.globals["remark"] = REMARK
    environment.filters["number"] = lambda value, digits=0: f"{value:z,.{digits}f}".replace("-", "−")
    environment.filters["signed"] = lambda value, digits=2: f"{value:+z,.{digits}f}".replace("-", "−")
    environment.filters["file_name"] = lambda path: Path(path).name
    return environment
