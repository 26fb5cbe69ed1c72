"""The public results of `windscout.evaluate` and `windscout.optimize`."""

import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windscout.api.evaluate import refuse_search_folder
from windscout.api.save import save, unwritten_names
from windscout.assessment.result import Evaluation, RunResult
from windscout.farm.arrays import Floats
from windscout.formats.run.exports.layout_files import applicable, degrees_of
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.records import record_of

if TYPE_CHECKING:
    import pandas


class Evaluated:
    """A layout with its energy and its legality. Made by `windscout.evaluate`."""

    def __init__(self, run: Evaluation) -> None:
        self._run = run

    @property
    def xy(self) -> Floats:
        """The places (n, 2) in metres east and north of the working system, in the initial order."""
        return self._run.best.layout.xy_m.copy()

    @property
    def aep_mwh(self) -> float:
        return self._run.best.aep_mwh

    @property
    def legal(self) -> bool:
        return self._run.best.legal

    def to_dict(self) -> dict[str, Any]:
        """Return all figures, under the keys of `result.json`."""
        return record_of(self._run)

    def to_dataframe(self) -> "pandas.DataFrame":
        """Return a row for each turbine, with the columns of `layout.csv`."""
        import pandas

        farm, rows = self._run.farm, self.to_dict()["layout"]
        frame = pandas.DataFrame(applicable(farm, rows))
        if farm.site.crs:
            longitude, latitude = degrees_of(farm, rows).T
            frame.insert(4, "longitude", longitude)
            frame.insert(5, "latitude", latitude)
        return frame

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the files that the command writes with `--out FOLDER`."""
        farm = self._run.farm.starting_from(self._run.best.layout)
        with RunFolder(Path(folder), farm.origin.sources, unwritten=unwritten_names(farm)) as out:
            if not isinstance(self._run, RunResult):
                refuse_search_folder(Path(folder), "Choose another folder.")
            save(self._run, out)
        for note in out.notes:
            warnings.warn(note, stacklevel=2)

    def __repr__(self) -> str:
        verdict = "legal" if self.legal else "not legal"
        return f"<Evaluated: {len(self.xy)} turbines, {self.aep_mwh:,.0f} MWh, {verdict}>"


class Result(Evaluated):
    """An optimized layout and its energy. Made by `windscout.optimize`."""

    _run: RunResult

    @property
    def objective_mwh(self) -> float:
        """The energy, by the simulator if there was one, less `place_cost` and `layout_cost`."""
        return self._run.objective_mwh

    @property
    def initial_aep_mwh(self) -> float:
        return self._run.initial.aep_mwh

    @property
    def gain_percent(self) -> float:
        return self._run.best.gain_percent_over(self._run.initial)

    def __repr__(self) -> str:
        return f"<Result: {len(self.xy)} turbines, {self.aep_mwh:,.0f} MWh, {self.gain_percent:+.2f}%>"

    def _repr_html_(self) -> str:
        from windscout.report.page.page import notebook_html

        return notebook_html(self._run, self.to_dict())
