"""Find the column that holds the standard deviation of a series' wind speed."""

import re

from windscout.formats.tables.columns import METRES_PER_SECOND, Column, Heading, key_of
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.sensors import SPEED_SENSOR, height_m

DEVIATION = Column("wind_speed_std", units=METRES_PER_SECOND)

_SAYS_DEVIATION = re.compile(
    r"(?i:(standard|std?)[ ._]*(deviation|dev|abweichung|abw)|deviation|sigma|stdv?|sdev|sdv?|sig|σ)(?![a-z])"
)
_SAYS_MEAN = re.compile(r"average|mean|avg|ave$|mittel(wert)?")


def choose_deviation(table: Table, speed: Column) -> bool:
    """Choose the deviation of the anemometer that gives `speed`. Return whether one is beyond doubt."""
    if table.is_chosen(DEVIATION):
        return True
    own = table.heading(speed)
    namesakes, alike = [], []
    for i, heading in enumerate(table.headings):
        if heading is own or not any(map(_SAYS_DEVIATION.search, (heading.words, *heading.remarks))):
            continue
        rest = Heading.of(_SAYS_DEVIATION.sub(" ", heading.words))
        heights_m = {height_m(Heading.of(_SAYS_DEVIATION.sub(" ", heading.text))), height_m(own)} - {None}
        if len(heights_m) > 1:
            continue
        if rest.key and _sensor_name(rest) == _sensor_name(own):
            namesakes.append(i)
        elif SPEED_SENSOR.rank(rest) or (not rest.key and _is_of_speed(table, i, own)):
            alike.append(i)
    if len(found := namesakes or alike) == 1:
        table.choose(DEVIATION, found[0])
    return len(found) == 1


def _sensor_name(heading: Heading) -> str:
    return _SAYS_MEAN.sub("", key_of(heading.words))


def _is_of_speed(table: Table, i: int, own: Heading) -> bool:
    """Return whether a bare `SD` is the speed's and not the vane's, by its unit or else by its place."""
    if unit := DEVIATION.unit(table.headings[i]):
        return unit in DEVIATION.units
    return i > 0 and table.headings[i - 1] is own
