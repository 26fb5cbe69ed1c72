"""Read what a table or a GIS file says of each turbine besides its place: name, type, hub and more."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from windscout.farm.errors import InputError
from windscout.farm.layout import default_names
from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import Reading
from windscout.formats.files.wording import join_accents, listed, number_repeats, quoted
from windscout.formats.layout.gis_layouts import Attributes, are_names
from windscout.formats.layout.structures import says_turbine
from windscout.formats.layout.turbine_types import HIGHEST_HUB_M, TurbineTypes
from windscout.formats.tables.columns import METRES, Column, key_of, units
from windscout.formats.tables.spreadsheets import as_typed
from windscout.formats.tables.tables import Table

NAME = Column(
    "name",
    "label turbine_name turbine_label",
    "id turbine_id wtg wtg_id wt wea no nr number turbine_no turbine_number",
)
TURBINE = Column("turbine", "turbine_type", "type model turbine_model")
HUB_HEIGHT = Column(
    "hub_height", "hub_ht hub_hgt hub_h height_hub nabenhöhe nabenhoehe ashoogte", "hub hh t_hh nh", METRES
)
MODE_DAY = Column("mode_day", "day_mode noise_mode_day operating_mode_day")
MODE_NIGHT = Column("mode_night", "night_mode noise_mode_night operating_mode_night")
COLUMNS = (NAME, TURBINE, HUB_HEIGHT, MODE_DAY, MODE_NIGHT)

_USER_LABEL = Column("user_label")  # windPRO's
_ROTOR = Column("rotor_diameter", "diameter rotor rotor_diam rd t_rd rotordurchmesser", units=METRES)
_RATED = Column(
    "rated_power",
    "capacity rated_capacity nominal_power rating t_cap nennleistung",
    "mw kw",
    units({"W": 1, "kW": 1e3, "MW": 1e6}),
)
_LOCKED = Column("locked", "lock fixed pinned is_locked is_fixed")
_STATUS = Column("status", "state existing")
_NO = ("", "0", "00", "false", "f", "no", "n", "nein", "falsch", "free")
_ROTOR_TOLERANCE, _RATED_TOLERANCE = 0.01, 0.05


def read_texts(table: Table, column: Column) -> list[str]:
    """Return a column's cells without the apostrophe that keeps a spreadsheet from running them."""
    cells = table.texts(column)
    return cells if isinstance(table, Attributes) else [as_typed(cell) for cell in cells]


def take_turbines_for_names(table: Table, types: TurbineTypes) -> None:
    """Choose a `turbine` column for the names if it holds them, as it mostly does in `Turbine,X,Y`."""
    if table.has(NAME) or table.is_chosen(TURBINE):
        return
    for i in table.candidates(TURBINE):
        cells = table.first_cells(i)
        is_distinct = len(set(cells)) == len(cells) and any(cells)
        if table.headings[i].key == "turbine" and is_distinct and not any(map(types.find, cells)):
            table.choose(NAME, i)


def has_names(table: Table) -> bool:
    """Return whether a column has the names. A GIS file's may be blank, all alike, or headed `field_1`."""
    if not table.has(NAME) and len(labels := table.candidates(_USER_LABEL)) == 1:
        table.choose(NAME, labels[0])
    cells = read_texts(table, NAME) if table.has(NAME) else []
    if not isinstance(table, Attributes) or table.is_chosen(NAME):
        return any(cells)
    if (cells and are_names(cells)) or table.choose_names(NAME, unless=TURBINE):
        return True
    if len(set(cells)) > 1:
        table.warn("the names are not all given and distinct, so the turbines were numbered")
    return False


def read_names(table: Table, is_named: bool, is_register: bool) -> tuple[str, ...]:
    """Return the names. In a register of other people's turbines, those that repeat are numbered."""
    cells = read_texts(table, NAME) if is_named else []
    if not any(cells):
        return default_names(len(table))
    if is_register and all(cells) and (repeated := [name for name, n in Counter(cells).items() if n > 1]):
        table.warn(f"several turbines are named {listed(map(quoted, repeated))}, and were numbered")
        return number_repeats(cells)
    rows: dict[str, int] = {}
    for row, name in enumerate(cells):
        if not name:
            raise table.error(row, NAME, "the turbine has no name", "Name every turbine, or none.")
        if rows.setdefault(name, row) != row:
            cause = f"{quoted(name)} is on {table.row_word} {table.lines[rows[name]]} too"
            raise table.error(row, NAME, cause, "Give each turbine its own name, or pick rows with `where`.")
    return tuple(cells)


def read_types(table: Table, types: TurbineTypes) -> tuple[Turbine, ...]:
    cells = read_texts(table, TURBINE)
    found = {cell: types.find(cell) for cell in cells}
    unknown = [cell for cell, turbine in found.items() if cell and not turbine and not says_turbine(cell)]
    heading = table.heading(TURBINE)
    # A planner's `Model` column need not be meant for windscout.
    if unknown and (len(types.named) > 1 or heading.key == "turbine" or table.is_chosen(TURBINE)):
        raise table.error(cells.index(unknown[0]), TURBINE, *types.explain_unknown(unknown[0]))
    if unknown:
        text = f"column {heading.text} names {listed(unknown)}, not in `turbine_types`"
        table.warn(f"{text}; read as {types.default.name}")
    return tuple(found[cell] or types.default for cell in cells)


def read_hubs(
    table: Table, turbines: Sequence[Turbine], types: TurbineTypes, is_register: bool
) -> tuple[Turbine, ...]:
    """Return the turbines at the hubs that the table gives. An empty cell leaves a type at its own.

    In a register of other people's turbines, a hub that does not suit the type is passed over.
    """
    hubs_m = table.numbers(HUB_HEIGHT, gaps=True)
    radii_m = np.array([turbine.rotor_diameter_m / 2 for turbine in turbines])
    is_possible = (hubs_m > radii_m) & (hubs_m < HIGHEST_HUB_M)
    is_unknown = hubs_m <= 0  # a GIS writes 0 or -9999 for what it does not know
    is_odd = ~is_possible & ~np.isnan(hubs_m)
    if not is_register and (is_faulty := is_odd & ~is_unknown).any():
        turbine = turbines[int(is_faulty.argmax())]
        fault = f"is no hub height for {turbine.name}, whose rotor is {turbine.rotor_diameter_m:g} m across"
        remedy = "Give the height above the ground in metres, or empty the cell to keep the type's own."
        table.refuse(is_faulty, HUB_HEIGHT, fault, remedy)
    if is_odd.any():
        text = f"{is_odd.sum():,} of the {len(table):,} hubs in column {table.heading(HUB_HEIGHT).text}"
        table.warn(f"{text} cannot carry the rotor, so the type's own hub height was used for them")
    return tuple(
        types.at_hub(turbine, hub_m) if possible else turbine
        for turbine, hub_m, possible in zip(turbines, hubs_m.tolist(), is_possible, strict=True)
    )


def compare_sizes(table: Table, names: Sequence[str], turbines: Sequence[Turbine], reading: Reading) -> None:
    """Say where a stated rotor or rating is not that of the turbine's type, whose curve alone counts."""
    sizes = {
        _ROTOR: ([turbine.rotor_diameter_m for turbine in turbines], _ROTOR_TOLERANCE),
        _RATED: ([turbine.rated_power_w for turbine in turbines], _RATED_TOLERANCE),
    }
    for column, (own, tolerance) in sizes.items():
        if len(table.candidates(column)) != 1:
            continue
        unused = f"the column {quoted(table.heading(column).text)} was not used"
        try:
            stated = table.measurements(column)
        except InputError:  # a column that is only compared is no reason to refuse the file
            reading.leave_out(table.heading_place, unused, matters=True)
            continue
        factors = (1, 1e3, 1e6) if column is _RATED and not table.states_unit(column) else (1,)
        agrees = np.any([np.isclose(stated * factor, own, rtol=tolerance) for factor in factors], axis=0)
        if rows := np.flatnonzero((stated > 0) & ~agrees).tolist():
            turbine, which = turbines[rows[0]], listed(names[row] for row in rows)
            has = f"{turbine.rated_power_w / 1e3:,.0f} kW and a rotor of {turbine.rotor_diameter_m:g} m"
            remedy = "Another machine needs a curve under `turbine_types`, and its key in a `turbine` column"
            what = f"{unused}, and differs from the type of {which}: {turbine.name} has {has}. {remedy}"
            reading.leave_out(table.heading_place, what, matters=True)
        else:
            reading.leave_out(table.heading_place, f"{unused}, but agrees with the turbines' types")


def compare_locks(table: Table, names: Sequence[str], staying: Collection[str], reading: Reading) -> None:
    """Say which turbines a column holds still, or tells apart, though only the farm file can."""
    if len(table.candidates(_LOCKED)) == 1:
        marked = (
            name for name, cell in zip(names, table.texts(_LOCKED), strict=True) if key_of(cell) not in _NO
        )
        held = set(map(join_accents, staying))
        if free := [name for name in marked if join_accents(name) not in held]:
            what = f"the column {quoted(table.heading(_LOCKED).text)} was not used: to hold {listed(free)}"
            remedy = "name them under `layout.pinned`, or under `layout.locked` if they already stand"
            reading.leave_out(table.heading_place, f"{what} in place, {remedy}", matters=True)
    if len(table.candidates(_STATUS)) == 1 and not staying:
        i = table.candidates(_STATUS)[0]
        if len(states := dict.fromkeys(filter(None, table.first_cells(i)))) > 1:
            table.mark_used(i)
            what = (
                f"the column {quoted(table.headings[i].text)} was not used, so {listed(map(quoted, states))}"
            )
            remedy = "pick rows with `where`, or name those that stand under `layout.locked`"
            reading.leave_out(table.heading_place, f"{what} all count alike; {remedy}", matters=True)
