"""The IEA Wind Task 37 layout cases (Baker et al. 2019; Thomas et al. 2023), beside their records."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from windscout.api.library import load
from windscout.api.optimize import optimize_farm
from windscout.api.result import Result
from windscout.api.settings import RunSettings
from windscout.farm.errors import InputError
from windscout.formats.run import results
from windscout.formats.run.exports.layout_files import layout_csv
from windscout.formats.run.outputs import RunFolder
from windscout.progress import Listener
from windscout.studies.report import Report, Table, name_phases

# Case 1: 16 directions from north on, at 9.8 m/s, in thousandths.
_ROSE = (25, 24, 29, 36, 63, 65, 100, 122, 63, 38, 39, 83, 213, 46, 32, 22)
_CUT_IN_MS, _RATED_MS, _CUT_OUT_MS, _RATED_KW = 4, 9.8, 25, 3350


@dataclass(frozen=True)
class Case:
    """One case, with its records in MWh. Those without a radius need the task's files."""

    name: str
    turbines: int
    radius_m: float | None
    time_s: float
    published_mwh: float | None
    known_mwh: float

    def farm_text(self, data: Path | None) -> str:
        if self.radius_m:
            turbine: Any = {"file": "cs1-turbine.csv", "rotor_diameter": 130, "hub_height": 110}
            rose, boundary = "cs1-rose.csv", dict[str, Any](center=[0, 0], radius=self.radius_m)
        else:
            assert data is not None
            names = ("10mw", f"windrose-{self.name}", f"boundary-{self.name}")
            turbine, rose, outline = (str(data.resolve() / f"iea37-{name}.yaml") for name in names)
            boundary = {"file": outline}
        keys = {
            "name": f"IEA37 {self.name}",
            "turbine": turbine,
            "wind": {"file": rose, "direction_step": "given"},
            "site": {"boundary": boundary},
            "layout": {"turbines": self.turbines},
            "wake": {"model": "iea37"},
            "search": {"time": self.time_s},
        }
        return yaml.safe_dump(keys, sort_keys=False)


CASES = (
    Case("cs1-16", 16, 1300, 120, 418_924.41, 424_132),
    Case("cs1-36", 36, 2000, 120, 863_676.30, 882_383),
    Case("cs1-64", 64, 3000, 120, 1_513_311.19, 1_543_800),
    Case("cs3", 25, None, 60, None, 977_444),
    Case("cs4", 81, None, 300, 2_913_220.60, 2_913_220.60),
)


def case_1_files() -> dict[str, str]:
    speed_ms = np.append(np.linspace(_CUT_IN_MS, _RATED_MS, 1161), _CUT_OUT_MS - 1e-6)
    power_kw = _RATED_KW * np.minimum((speed_ms - _CUT_IN_MS) / (_RATED_MS - _CUT_IN_MS), 1) ** 3
    curve = "".join(f"{u:.6f},{p:.6f},{8 / 9:.6f}\n" for u, p in zip(speed_ms, power_kw, strict=True))
    rose = "".join(f"{22.5 * number},{_RATED_MS},{share / 1000}\n" for number, share in enumerate(_ROSE))
    return {
        "cs1-turbine.csv": "wind_speed,power_kw,thrust_coefficient\n" + curve,
        "cs1-rose.csv": "wind_direction,wind_speed,frequency\n" + rose,
    }


def run(
    out: Path,
    seeds: int | None,
    workers: int,
    progress: Listener,
    data: Path | None = None,
    time_s: float | None = None,
) -> Report:
    """Run each case from a generated start, with the default search. `data` holds the task's files."""
    data = _folder_of(data) if data else None
    cases = [case for case in CASES if case.radius_m or data]
    inputs = case_1_files() | {f"{case.name}.yaml": case.farm_text(data) for case in cases}
    names = [*inputs, *(f"{case.name}-layout.csv" for case in cases)]
    record: dict[str, Any] = {}
    with RunFolder(out, [], names) as folder:
        folder.publish(inputs)
        # Any fault shows before the first search.
        farms = [load(folder.path / f"{case.name}.yaml") for case in cases]
        for case, farm in zip(cases, farms, strict=True):
            listener = name_phases(progress, case.name)
            settings = RunSettings(time_s=time_s, workers=workers, progress=listener, cross_check=False)
            found = [Result(optimize_farm(farm, replace(settings, seed=seed))) for seed in range(seeds or 1)]
            found.sort(key=lambda result: result.aep_mwh)
            middle = found[(len(found) - 1) // 2]
            folder.add(f"{case.name}-layout.csv", layout_csv(farm, middle.to_dict()["layout"]))
            record[case.name] = _entry(case, found, middle, _rose_sum(case, data))
    notes = ["The cases are scored on their own coarse bins, so these gains would not hold in real wind."]
    if not data:
        notes.append("Cases 3 and 4 need the task's own files: give their folder with --data DIR.")
    rows = tuple(_row(name, entry) for name, entry in record.items())
    table = Table(
        "AEP in MWh", ("", "windscout", "Best published", "Best known", "Lead", "Seconds", "Legal"), rows
    )
    files = tuple(folder.path / name for name in names)
    return Report({"format": results.FORMAT, "warnings": [], "cases": record}, (table,), tuple(notes), files)


def _folder_of(data: Path) -> Path:
    for folder in (data, data / "data"):
        if (folder / "iea37-10mw.yaml").is_file():
            return folder
    remedy = "Give the folder with the files of cases 3 and 4, from byuflowlab/iea37-wflo-casestudies."
    raise InputError(data, cause="holds no iea37-10mw.yaml", remedy=remedy)


def _rose_sum(case: Case, data: Path | None) -> float:
    """Return the sum of a published rose. The cases score it as it is, whereas windscout normalises it."""
    if case.radius_m or data is None:
        return 1.0
    document = yaml.safe_load((data / f"iea37-windrose-{case.name}.yaml").read_bytes())
    wind = document["definitions"]["wind_inflow"]["properties"]
    return float(np.sum(wind["speed"]["frequency"], axis=1) @ wind["direction"]["frequency"])


def _entry(case: Case, found: list[Result], middle: Result, rose_sum: float) -> dict[str, Any]:
    return {
        "aep_mwh": rose_sum * middle.aep_mwh,
        "range_mwh": [rose_sum * found[0].aep_mwh, rose_sum * found[-1].aep_mwh],
        "published_mwh": case.published_mwh,
        "best_known_mwh": case.known_mwh,
        "seconds": middle.to_dict()["seconds"],
        "legal": all(result.legal for result in found),
        "layout": middle.xy.tolist(),
    }


def _row(name: str, entry: dict[str, Any]) -> tuple[str, ...]:
    energies = (entry[key] for key in ("aep_mwh", "published_mwh", "best_known_mwh"))
    lead = f"{100 * (entry['aep_mwh'] / entry['best_known_mwh'] - 1):+.3f}%"
    cells = [f"{mwh:,.0f}" if mwh else "–" for mwh in energies]
    return (name, *cells, lead, f"{entry['seconds']:.0f}", "yes" if entry["legal"] else "no")
