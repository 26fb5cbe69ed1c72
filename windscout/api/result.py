"""The public result of `windscout.optimize`."""

import copy
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import IEA37, Farm
from windscout.farm.layout import Layout
from windscout.formats import results
from windscout.formats.outputs import RunFolder
from windscout.report.view import Panel, Trace
from windscout.search.result import Found
from windscout.wakes.floris import FlorisEngine


class PartlySavedError(OSError):
    """The layout and its result are saved, but some later file is not."""

    def __init__(self, message: str, result: "Result") -> None:
        super().__init__(message)
        self.result = result


class Result:
    """An optimized layout and its energy. Made by `windscout.optimize`."""

    def __init__(
        self,
        farm: Farm,
        initial: Layout,
        layout: Layout,
        record: dict[str, Any],
        initial_kept: Floats,
        found: Found,
    ) -> None:
        self._farm, self._initial, self._layout, self._record = farm, initial, layout, record
        self._initial_kept = initial_kept  # (n,): each turbine's share of its no-wake energy
        self._found = found

    @property
    def xy(self) -> Floats:
        """(n, 2): metres east and north in the working coordinates, in the order of the initial layout."""
        return self._layout.xy_m.copy()

    @property
    def aep_mwh(self) -> float:
        return float(self._record["aep_mwh"])

    @property
    def initial_aep_mwh(self) -> float:
        return float(self._record["initial_aep_mwh"])

    @property
    def gain_percent(self) -> float:
        return float(self._record["gain_percent"])

    @property
    def legal(self) -> bool:
        return bool(self._record["legal"])

    def to_dict(self) -> dict[str, Any]:
        """All figures, under the keys of `result.json`."""
        return copy.deepcopy(self._record)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the files that `windscout optimize --out FOLDER` writes."""
        with RunFolder(Path(folder), self._farm.sources) as run:
            self._save(run, lambda name: True, {})

    def __repr__(self) -> str:
        return f"<Result: {len(self._layout)} turbines, {self.aep_mwh:,.0f} MWh, {self.gain_percent:+.2f}%>"

    def _save(self, run: RunFolder, wanted: Callable[[str], bool], besides: dict[str, str]) -> None:
        """Layout and result first. `wanted` is asked before each further file."""
        self._record["farm_file"] = results.farm_reference(self._farm.path, run.path)
        run.publish(results.first_files(self._farm, self._record) | besides)
        failures = []
        for name, make in self._further_files():
            try:
                if wanted(name):
                    run.add(name, make())
            except Exception as error:  # whatever it is, it must not hide that the layout is safe
                failures.append(f"{name} ({error or type(error).__name__})")
        if failures:
            saved = ", ".join(run.saved)
            raise PartlySavedError(
                f"Could not write {'; '.join(failures)}. Saved in {run.path}: {saved}.", self
            )

    def _further_files(self) -> Iterator[tuple[str, Callable[[], str | bytes]]]:
        farm, found, conditions = self._farm, self._found, self._farm.wind.conditions
        outcomes = list(dict.fromkeys(filter(None, [found.ours, found.slsqp])))
        if farm.site.crs:
            yield "layout.geojson", lambda: results.layout_geojson(farm, self._record["layout"])
        yield (
            "history.csv",
            lambda: results.history_csv([row for outcome in outcomes for row in outcome.history]),
        )
        engine = FlorisEngine(farm.model, farm.turbines + farm.neighbors.turbines, farm.wind)
        everyone_m = np.vstack([self._layout.xy_m, farm.neighbors.xy_m])
        if farm.model.name != IEA37:
            yield "floris.yaml", lambda: results.floris_yaml(engine.configuration(everyone_m, conditions))
        yield "frequencies.csv", lambda: results.frequencies_csv(conditions, farm.wind, self._layout)
        for name in ("layout.png", "convergence.png", "wakes.png"):
            yield name, lambda name=name: self._figure(name)  # type: ignore[misc]

    def _figure(self, name: str) -> bytes:
        from windscout.report import figures  # matplotlib takes a second to import

        losses = np.array([row["wake_loss_percent"] for row in self._record["layout"]])
        panels = [
            Panel("Initial", self._initial, self.initial_aep_mwh, 100 * (1 - self._initial_kept)),
            Panel("Optimized", self._layout, self.aep_mwh, losses),
        ]
        if name == "layout.png":
            return figures.png(figures.layout_figure(self._farm, panels))
        if name == "wakes.png":
            return figures.png(figures.wakes_figure(self._farm, panels))
        return figures.png(figures.convergence_figure(*self._traces()))

    def _traces(self) -> tuple[dict[str, Trace], str]:
        histories = {f"windscout ({self._record['method']})": self._found.ours.history}
        if self._found.slsqp not in (None, self._found.ours):
            histories["SLSQP"] = self._found.slsqp.history
        ends = [self._record["gain_percent"], (self._record["slsqp"] or {}).get("gain_percent")]
        timed = any("seconds" in row for row in self._found.ours.history[:1])
        traces = {}
        for (label, rows), end in zip(histories.items(), ends, strict=False):
            if rows:
                # The curve is the search's own estimate; it is tied to the gain that is reported.
                gains = np.array([row["best_gain_percent"] for row in rows])
                tied = (
                    gains * end / gains[-1]
                    if gains[-1] and self._record["initial"]["legal"]
                    else gains + end - gains[-1]
                )
                traces[label] = Trace(
                    np.array([row["seconds" if timed else "evaluations"] for row in rows]), tied
                )
        return traces, "Search time (s)" if timed else "Evaluations"
