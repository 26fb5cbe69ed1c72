"""The files that a run or an evaluation leaves in its folder."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.estimates import Estimator
from windscout.farm.farm import IEA37, Farm
from windscout.farm.wind import Conditions
from windscout.formats.run import exports, results
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.windio_export import windio_system
from windscout.report.view import Panel, Sweep, Trace, Traces
from windscout.search.core.outcome import SearchResult
from windscout.wakes.energy import MWH_PER_W
from windscout.wakes.floris import FlorisEngine


class PartlySavedError(OSError):
    """The layout and its result are saved, but some later file is not."""

    def __init__(self, message: str, record: dict[str, Any]) -> None:
        super().__init__(message)
        self.record = record


@dataclass(frozen=True, eq=False)
class Handover:
    """The last panel is the layout of the record. A search has the initial one before it."""

    farm: Farm
    record: dict[str, Any]
    panels: Sequence[Panel]
    found: SearchResult | None = None

    def save(self, run: RunFolder, wanted: Callable[[str], bool], besides: dict[str, str]) -> None:
        """Layout and result first. `wanted` is asked before each further file."""
        self.record["farm_file"] = results.farm_reference(self.farm.origin.path, run.path)
        run.publish(results.first_files(self.farm, self.record) | besides)
        failures = []
        for name, make in self._further_files():
            try:
                if wanted(name):
                    run.add(name, make())
            except Exception as error:  # whatever it is, it must not hide that the layout is safe
                failures.append(f"{name} ({error or type(error).__name__})")
        if failures:
            saved = ", ".join(run.saved)
            message = f"Could not write {'; '.join(failures)}. Saved in {run.path}: {saved}."
            raise PartlySavedError(message, self.record)

    def _further_files(self) -> Iterator[tuple[str, Callable[[], str | bytes]]]:
        farm, layout, conditions = self.farm, self.panels[-1].layout, self.farm.wind.conditions
        if farm.site.crs:
            yield "layout.geojson", lambda: exports.layout_geojson(farm, self.record["layout"])
            yield "layout.kml", lambda: exports.layout_kml(farm, self.record["layout"])
        if self.found:
            outcomes = dict.fromkeys(filter(None, [self.found.ours, self.found.slsqp]))
            yield "history.csv", lambda: results.history_csv([row for o in outcomes for row in o.history])
        engine = FlorisEngine(farm.wake.model, layout.turbines + farm.neighbors.turbines, farm.wind)
        everyone_m = np.vstack([layout.xy_m, farm.neighbors.xy_m])
        if farm.wake.model.name != IEA37:
            yield "floris.yaml", lambda: exports.yaml_text(engine.configuration(everyone_m, conditions))
        yield "frequencies.csv", lambda: exports.frequencies_csv(conditions, farm.wind, layout)
        yield "windio.yaml", lambda: exports.yaml_text(windio_system(farm, layout))
        yield "report.html", self.page
        for name in ("layout.png", *["convergence.png"] * bool(self.found), "wakes.png"):
            yield name, lambda name=name: self._figure(name)  # type: ignore[misc]

    def _figure(self, name: str) -> bytes:
        from windscout.report import figures  # matplotlib takes a second to import

        if name == "convergence.png" and self.found:
            return figures.png(figures.convergence_figure(*self._traces(self.found)))
        draw = figures.layout_figure if name == "layout.png" else figures.wakes_figure
        return figures.png(draw(self.farm, self.panels))

    def page(self) -> str:
        from windscout.report.page import page

        traces = self._traces(self.found) if self.found else None
        return page.report_html(self.farm, self.record, self.panels, self._sweep(), traces)

    def _sweep(self) -> Sweep:
        """Farm power from every direction, at the speed of the wake pictures."""
        from windscout.report.maps.flow import Inflow

        inflow, wind = Inflow.of(self.farm, None, None), self.farm.wind.conditions
        gap_ms = np.abs(wind.speed_ms - inflow.speed_ms)
        turbulence = np.average(wind.turbulence, weights=wind.weight * (gap_ms < gap_ms.min() + 0.5))
        columns = np.broadcast_arrays(
            (np.arange(360) + self.farm.wind.north_deg) % 360, inflow.speed_ms, turbulence, 1.0
        )
        circle = Conditions(columns[0], columns[1], columns[2], columns[3])
        with threads(usable_cores()) as executor:
            uniform = self.farm.starting_from(self.panels[-1].layout).with_wind(grid=None)
            energy = Estimator.of(uniform, executor).energy
            mwh = energy.by_condition_mwh(np.array([panel.layout.xy_m for panel in self.panels]), circle)
        free_w = float(energy.no_wake_mwh(circle.take(slice(1))).sum()) / MWH_PER_W
        return Sweep(inflow.direction_deg, inflow.speed_ms, energy.model.name, mwh / MWH_PER_W, free_w)

    def _traces(self, found: SearchResult) -> tuple[Traces, str]:
        record = self.record
        histories = {f"windscout ({record['method']})": found.ours.history}
        if found.slsqp is not None and found.slsqp is not found.ours:
            histories["SLSQP"] = found.slsqp.history
        ends = [record["gain_percent"], (record["slsqp"] or {}).get("gain_percent")]
        timed = any("seconds" in row for row in found.ours.history[:1])
        traces = {}
        for (label, rows), end in zip(histories.items(), ends, strict=False):
            if rows:
                # The curve is the search's own estimate; it is tied to the gain that is reported.
                gains = np.array([row["best_gain_percent"] for row in rows])
                scalable = gains[-1] and record["initial"]["legal"] and not record["pattern"]
                traces[label] = Trace(
                    np.array([row["seconds" if timed else "evaluations"] for row in rows]),
                    gains * end / gains[-1] if scalable else gains + end - gains[-1],
                )
        return traces, "Search time (s)" if timed else "Evaluations"
