"""The public result of `windscout.optimize`."""

import copy
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windscout.api.save import Handover
from windscout.farm.arrays import Floats
from windscout.formats.run.exports import degrees_of
from windscout.formats.run.outputs import RunFolder

if TYPE_CHECKING:
    import pandas


class Result:
    """An optimized layout and its energy. Made by `windscout.optimize`."""

    def __init__(self, handover: Handover) -> None:
        self._handover, self._record = handover, handover.record

    @property
    def xy(self) -> Floats:
        """(n, 2): metres east and north in the working coordinates, in the order of the initial layout."""
        return self._handover.panels[-1].layout.xy_m.copy()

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

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each turbine, with the columns of `layout.csv`."""
        import pandas

        farm, rows = self._handover.farm, self._record["layout"]
        frame = pandas.DataFrame(rows)
        if farm.site.crs:
            for place, name, column in zip(
                (4, 5), ("longitude", "latitude"), degrees_of(farm, rows).T, strict=True
            ):
                frame.insert(place, name, column)
        return frame

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the files that `windscout optimize --out FOLDER` writes."""
        with RunFolder(Path(folder), self._handover.farm.origin.sources) as run:
            self._handover.save(run, lambda name: True, {})

    def __repr__(self) -> str:
        return f"<Result: {len(self.xy)} turbines, {self.aep_mwh:,.0f} MWh, {self.gain_percent:+.2f}%>"

    def _repr_html_(self) -> str:
        from windscout.report.page.page import notebook_html

        return notebook_html(self._handover.farm, self._record, self._handover.panels)
