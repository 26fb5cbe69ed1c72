"""Read a resource grid from the Surfer grids that WAsP exports: one for each sector, height and quantity."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.archives import first_bytes, members, open_zip
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, plural, quoted
from windscout.formats.site.raster_files import open_raster_bytes
from windscout.formats.tables.columns import key_of
from windscout.formats.wind.wrg_files import MOST_NODES, Resource, check_sectors

_NAME = re.compile(
    r"sector[\s_]*(\d+)[\s_]+height[\s_]*(\d+(?:[.,]\d+)?)[\s_]*m[\s_]+(.+)\.grd$", re.IGNORECASE
)
_QUANTITIES = ("Sector frequency", "Weibull-A", "Weibull-k")
_EXAMPLE = "Keep the names that WAsP gives, like `Area   Sector 1   Height 100m   Weibull-A.grd`."

Key = tuple[float, str, int]  # height, quantity as `key_of` gives it, and sector from 1


@dataclass(frozen=True, eq=False)
class _Layer:
    """One file's values (rows, columns), with its rows from the south."""

    x_m: Floats
    y_m: Floats
    values: Floats


def is_grd_set(spec: FileSpec) -> bool:
    return spec.suffix in (".zip", ".grd") or _is_folder(spec.file)


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - unlike Path's, it raises on no name


def read_grd_set(spec: FileSpec, reading: Reading, wanted_height_m: float) -> Resource:
    """Read a folder or a zip. Between two of its heights, interpolate in the logarithm of the height."""
    with _open_set(spec, reading) as (names, content_of):
        files = _sort_files(names, spec, reading)
        heights_m = np.unique([height_m for height_m, _, _ in files])
        height_m = float(np.clip(wanted_height_m, heights_m[0], heights_m[-1]))
        weights = [np.interp(np.log(height_m), np.log(heights_m), each) for each in np.eye(len(heights_m))]
        first, summed = None, np.zeros(())
        for at_m, weight in zip(heights_m, weights, strict=True):
            if not weight:
                reading.leave_out(Place(spec.file), f"the grids at {at_m:g} m were not used")
                continue
            layers = []
            for name in _names_at(files, at_m, spec):
                layers.append(layer := _read_layer(content_of(name), spec.file / name))
                _refuse_other_nodes(layer, first := first or layer, spec.file / name)
            summed = summed + weight * np.stack([layer.values for layer in layers], axis=-1)
    assert first is not None
    frequency, a_ms, k = np.nan_to_num(summed).reshape(first.values.size, 3, -1).swapaxes(0, 1)
    frequency = frequency * np.isfinite(summed).all(axis=-1).reshape(-1, 1)
    if frequency.sum(axis=1).max() > 50:
        frequency = frequency / 100
    remedy = "Give the grids of all sectors: frequencies as fractions or percent, and A in m/s."
    sectors, valid = check_sectors(frequency, a_ms, k, 1, lambda _: Place(spec.file), remedy)
    record = np.where(valid, valid.cumsum() - 1, -1).reshape(first.values.shape)
    cell_m = float(max(first.x_m[1] - first.x_m[0], first.y_m[1] - first.y_m[0]))
    return Resource(first.x_m, first.y_m, cell_m, height_m, record, sectors, heights_m)


@contextmanager
def _open_set(spec: FileSpec, reading: Reading) -> Iterator[tuple[list[str], Callable[[str], bytes]]]:
    """Yield the names of the files, and a function that returns the content of one."""

    def read_file(name: str) -> bytes:
        first_bytes(spec.file / name, None, None)
        reading.note_source(spec.file / name)
        return (spec.file / name).read_bytes()

    if _is_folder(spec.file):
        yield sorted(path.name for path in spec.file.iterdir() if not path.name.startswith("._")), read_file
        return
    first_bytes(spec.file, spec.origin.file, spec.origin.line)
    if spec.suffix == ".grd":
        remedy = (
            "Name the folder or zip with the grids of all sectors. A map belongs under `wind.mean_speed`."
        )
        raise spec.origin.error(f"{spec.file.name} holds one quantity, which is no wind climate", remedy)
    reading.note_source(spec.file)
    with open_zip(spec.file, "a zip archive") as archive:
        yield [name for name in members(archive) if not name.endswith("/")], archive.read


def _sort_files(names: list[str], spec: FileSpec, reading: Reading) -> dict[Key, str]:
    """Return the names of the grids of frequency, A and k, and account for the other files."""
    files: dict[Key, str] = {}
    unused: dict[str, None] = {}
    for name in names:
        match = _NAME.search(base := PurePosixPath(name).name)
        if not match or key_of(match[3]) not in map(key_of, _QUANTITIES):
            unused[match[3] if match else base] = None
            continue
        key = float(match[2].replace(",", ".")), key_of(match[3]), int(match[1])
        if key in files:
            cause = f"{files[key]} and {name} are grids of the same sector, height and quantity"
            raise spec.error(cause, "Keep the grids of one area.")
        if not 1 <= key[0] <= 1000 or not 1 <= key[2] <= 360:
            raise spec.error(f"{name} is of a height or a sector that cannot be", _EXAMPLE)
        files[key] = name
    if not files:
        cause = "there are no .grd files of frequency, A and k by sector in it"
        raise spec.error(cause, f"{_EXAMPLE} Any other kind of wind must be named as a file, unpacked.")
    if turbulence := [what for what in unused if "turbulence" in what.lower()]:
        text = (
            f"the grids of {quoted(turbulence[0])} were not used: `turbulence_intensity` holds for the whole"
        )
        reading.leave_out(Place(spec.file), f"{text} site", matters=True)
    if others := [quoted(what) for what in unused if what not in turbulence]:
        reading.leave_out(Place(spec.file), f"the files of {listed(others)} were not used")
    return files


def _names_at(files: Mapping[Key, str], height_m: float, spec: FileSpec) -> list[str]:
    """Return the files of one height, by quantity and then by sector."""
    sectors, names = range(1, max(sector for _, _, sector in files) + 1), []
    for quantity in _QUANTITIES:
        if absent := [sector for sector in sectors if (height_m, key_of(quantity), sector) not in files]:
            cause = (
                f"`{quantity}` at {height_m:g} m lacks the {plural('sector', len(absent))} {listed(absent)}"
            )
            raise spec.error(cause, f"Export {listed(_QUANTITIES)} for every sector.")
        names += [files[height_m, key_of(quantity), sector] for sector in sectors]
    return names


def _read_layer(content: bytes, file: Path) -> _Layer:
    with open_raster_bytes(content, file) as raster:
        rows, columns = raster.shape
        (step_x, turn_x, west), (turn_y, step_y, north) = raster.transform
        if rows * columns > MOST_NODES:
            raise Place(file).error(f"there are more than {MOST_NODES:,} nodes", "Export a smaller grid.")
        if turn_x or turn_y or step_x < 0 or min(rows, columns) < 2:
            raise Place(file).error("the nodes do not run east and north", "Export the grid again.")
        values = raster.read(range(rows), range(columns)).astype(float)
    x_m, y_m = west + (np.arange(columns) + 0.5) * step_x, north + (np.arange(rows) + 0.5) * step_y
    return _Layer(x_m, np.sort(y_m), values[y_m.argsort()])


def _refuse_other_nodes(layer: _Layer, first: _Layer, file: Path) -> None:
    own_m, first_m = np.append(layer.x_m, layer.y_m), np.append(first.x_m, first.y_m)
    if layer.values.shape != first.values.shape or np.abs(own_m - first_m).max() > 0.01:
        raise Place(file).error("this grid has other nodes than the first", "Keep the grids of one area.")
