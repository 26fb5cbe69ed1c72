"""Read what a wind table says about its speeds elsewhere than in their heading: heights and the unit."""

import re

import numpy as np

from windscout.formats.files.numerals import parse_numeral
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.tables.classes import speed_unit
from windscout.formats.tables.columns import METRES, Column, Heading, key_of
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.sensors import DIRECTION_SENSOR, SPEED_SENSOR, height_m

HEIGHT = Column("height", "hub_height measurement_height height_agl höhe hoehe messhöhe", units=METRES)
_HIGHEST_M = 500
_MOST_HEIGHTS = 40
_STATED_HEIGHT = re.compile(
    r"(?:hub|measurement|anemometer)[ _-]?height\W{1,4}(\d{1,3}(?:\.\d+)?)(?![\d.]|\s*f(?:ee|oo)?t)",
    re.IGNORECASE,
)
_INITIALS = re.compile(r"\bK[NT]S?\b")  # more likely a mast's name than knots


def has_row_of_heights(table: Table) -> bool:
    """Return whether the first row holds the columns' heights, as in the .srw files of NREL's SAM."""
    if len(table) < 2 or not table.headings:
        return False
    first = [next(iter(table.first_cells(i)), "") for i in range(table.width)]
    if table.path.suffix.lower() == ".srw" or HEIGHT.rank(Heading.of(first[0])):
        return True
    speeds, vanes = (
        [i for i, heading in enumerate(table.headings) if sensor.rank(heading)]
        for sensor in (SPEED_SENSOR, DIRECTION_SENSOR)
    )
    if not speeds or {first[i] for i in speeds} != {first[i] for i in vanes}:
        return False
    # A speed that equals its direction, and is twice any that follows, is no wind.
    top, *rest = map(_number, table.first_cells(speeds[0])[:50] or [""])
    return 10 <= top <= _HIGHEST_M and 0 < 2 * max((ms for ms in rest if ms < 99), default=0) < top


def lift_heights(table: Table) -> Table:
    """Return the table with its row of heights joined to the headings."""
    first = [cell for i in range(table.width) for cell in table.first_cells(i)[:1]]
    if any((numeral := parse_numeral(cell)) and numeral.unit for cell in first):
        return table.lift_first_row("")
    return table.lift_first_row("ft" if re.search(r"\b(ft|feet)\b", first[0]) else "m")


def keep_one_height(table: Table, wanted_m: float) -> tuple[Table, float | None]:
    """Where a column gives each row's height, return the rows nearest to `wanted_m`, and their height."""
    if len(found := table.candidates(HEIGHT)) != 1:
        return table, None
    if not all(1 <= _number(cell) <= _HIGHEST_M for cell in table.first_cells(found[0])):
        return table, None
    of_row_m = table.numbers(HEIGHT, gaps=True)
    heights_m, rows = np.unique(of_row_m[np.isfinite(of_row_m)], return_counts=True)
    if rows.min() < rows.max() / 4 or len(heights_m) > _MOST_HEIGHTS:
        name = table.heading(HEIGHT).text
        raise table.heading_place.error(
            f"the column {name} does not divide the rows into a few heights of like length",
            f'Pick one with `where: {{"{name}": {heights_m[rows.argmax()]:g}}}`; if it is the height'
            " of something else, rename the column.",
        )
    nearest_m = float(heights_m[np.abs(heights_m - wanted_m).argmin()])
    why = f"for being at another height than {nearest_m:g} m, of {listed(f'{at:g}' for at in heights_m)}"
    return table if (of_row_m == nearest_m).all() else table.keep(of_row_m == nearest_m, why), nearest_m


def speed_height_m(table: Table, speed: Column, of_rows_m: float | None) -> float | None:
    """Return the speeds' height: by their heading, else by their rows, else by a line above the table."""
    if known_m := height_m(table.heading(speed)) or of_rows_m:
        return known_m
    lines = [(line, " ".join(cells)) for line, cells in table.preamble]
    stated = {float(at): line for line, text in lines for at in _STATED_HEIGHT.findall(text)}
    if len(stated) != 1:
        return None
    ((stated_m, line),) = stated.items()
    table.mark_line_used(line)
    return stated_m or None


def factor_from_above(table: Table, speed: Column, reading: Reading) -> float:
    """Return the factor to m/s that the lines above a table give to speeds that state no unit themselves."""
    if not table.preamble or table.states_unit(speed) or speed_unit(table.texts(speed)[:100]):
        return 1.0
    stated: dict[float, tuple[int, str]] = {}
    for line, cells in table.preamble:
        text = " ".join(cells)
        words = (text if re.search("unit|speed", key_of(text)) else _INITIALS.sub("", text)).split()
        for word in words:
            if factor := speed_unit([word]):
                stated.setdefault(factor, (line, word))
    name = table.heading(speed).text
    if len(stated) > 1:
        units = listed(f"{quoted(word)} on line {line}" for line, word in stated.values())
        raise table.heading_place.error(
            f"{name} states no unit, and the lines above the table name several: {units}",
            f"Put the unit into the heading, as in `{name} [m/s]`.",
        )
    for factor, (line, word) in stated.items():
        table.mark_line_used(line)
        if factor != 1:
            text = (
                f"{name} is read in {quoted(word)}, as this line says; a unit in its heading would settle it"
            )
            reading.warn(Place(table.path, line), text)
    return next(iter(stated), 1.0)


def _number(cell: str) -> float:
    numeral = parse_numeral(cell)
    return (numeral.with_point or numeral.with_comma or 0.0) if numeral else 0.0
