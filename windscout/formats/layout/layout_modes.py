"""Read the modes in which a layout's turbines run by day and by night."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.errors import InputError
from windscout.farm.layout import Modes
from windscout.farm.turbine import NORMAL, OFF, Turbine, total_dba
from windscout.formats.files.picking import match_names
from windscout.formats.files.reading import Reading
from windscout.formats.files.wording import fold, listed, quoted
from windscout.formats.layout.layout_columns import MODE_DAY, MODE_NIGHT, read_texts
from windscout.formats.tables.columns import DECIBELS, Column
from windscout.formats.tables.tables import Table

_SYNONYMS = {"": NORMAL, "standard": NORMAL, "aus": OFF}
_SOUND_POWER = Column("sound_power", "sound_power_level lwa latdw schallleistungspegel", units=DECIBELS)
_MODE_WORDS = "mode modes modus betriebsmodus nachtbetrieb tagbetrieb curtailment day night nacht"
_SOME_MODE = Column("mode", "noise_mode operating_mode")  # also as `NoiseMode`
_MARGIN = Column("margin", "deltal", units=DECIBELS)
_TOLERANCE_DB = 0.15  # for octaves that were rounded


def read_modes(table: Table, turbines: Sequence[Turbine]) -> Modes:
    """Return each turbine's two modes. An empty cell, or a missing column, means the normal one."""
    day, night = (
        _read_period(table, column, turbines) if table.has(column) else [NORMAL] * len(turbines)
        for column in (MODE_DAY, MODE_NIGHT)
    )
    return tuple(zip(day, night, strict=True))


def _read_period(table: Table, column: Column, turbines: Sequence[Turbine]) -> list[str]:
    cells = read_texts(table, column)
    known = {turbine: _find_modes(set(cells), turbine) for turbine in set(turbines)}
    modes = []
    for row, (cell, turbine) in enumerate(zip(cells, turbines, strict=True)):
        if (mode := known[turbine].get(cell)) is None:
            names = listed([NORMAL, OFF, *(each.name for each in turbine.modes)])
            remedy = f"Use one of: {names}. Others go under the turbine's `modes` in the farm file."
            raise table.error(row, column, f"{quoted(cell)} is not a mode of {turbine.name}", remedy)
        modes.append(mode)
    return modes


def _find_modes(cells: set[str], turbine: Turbine) -> dict[str, str]:
    """Return the mode that each cell stands for, if any."""
    names = [NORMAL, OFF, *(mode.name for mode in turbine.modes)]
    spellings = _SYNONYMS | {fold(turbine.normal_name): NORMAL} | {fold(name): name for name in names}
    return {cell: spellings[spelling] for cell, spelling in match_names(cells, spellings).items()}


def _leave_out(table: Table, columns: Sequence[int], remedy: str) -> None:
    for i in dict.fromkeys(columns):
        if any(table.first_cells(i)):
            table.leave_out_column(i, remedy)


def warn_of_unread_modes(table: Table) -> None:
    """Warn of a column that may hold modes, but does not say so, or not for which hours."""
    remedy = "If it holds modes, choose it with `columns`, as `mode_day` or `mode_night`"
    _leave_out(table, [*table.candidates(_SOME_MODE), *table.hinted(_MODE_WORDS)], remedy)


def compare_sound(table: Table, names: Sequence[str], turbines: Sequence[Turbine], reading: Reading) -> None:
    """Warn of columns on sound that are not read, since sound belongs to a turbine's type."""
    remedy = "`limits.noise.margin` holds for all turbines; add any difference to a type's `sound_power`"
    _leave_out(table, table.candidates(_MARGIN), remedy)
    if len(table.candidates(_SOUND_POWER)) != 1:
        return
    unused = f"the column {quoted(table.heading(_SOUND_POWER).text)} was not used"
    remedy = "A turbine has the `sound_power` of its type in the farm file"
    try:
        stated_dba = table.measurements(_SOUND_POWER)
    except InputError:  # a column that is only compared is no reason to refuse the file
        reading.leave_out(table.heading_place, f"{unused}. {remedy}", matters=True)
        return
    own_dba = [0 if each.sound_power_dba is None else total_dba(each.sound_power_dba) for each in turbines]
    if rows := np.flatnonzero((stated_dba > 0) & (np.abs(stated_dba - own_dba) > _TOLERANCE_DB)).tolist():
        what = f"{unused}, and differs from the type of {listed(names[row] for row in rows)}. {remedy}"
        reading.leave_out(table.heading_place, what, matters=True)
    elif (stated_dba > 0).any():
        reading.leave_out(table.heading_place, f"{unused}, but agrees with the turbines' types")
