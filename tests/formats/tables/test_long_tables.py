import numpy as np
import pandas as pd
import pytest

from windscout.farm.errors import InputError
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.tables import bulk, dates, table_shape
from windscout.formats.tables.columns import METRES_PER_SECOND, Column
from windscout.formats.tables.tables import read_table

SPEED, DIRECTION = Column("ws", units=METRES_PER_SECOND), Column("wd")
TIMES = pd.date_range("2020-03-02", periods=1500, freq="10min")
ODD_LINES = [
    *("", "   ", "||", "# a|1|2", "  // note", "time|ws|wd|mast", "T|ERR|#N/A|A", "T|5", "T|||", "|7|8|A"),
    *("T|5|6|A|||", "T|5|6|A||note", "T|5|6|A|9", "T|12 mph|6|A", "T|1e999|6|A", "T|1.2.3|6|B", "T|5|6|Ø"),
    *('T|"5"|6|"A|B"', 'T|5|6|"A\nB"', 'T|5|6|"A', f"T|5|6|{'long ' * 99}"),
]


def outcome(path, **keys):
    reading = Reading()
    try:
        table = read_table(FileSpec(path, **keys), reading, (dates.TIME, SPEED, DIRECTION))
        values = [table.measurements(SPEED), table.measurements(DIRECTION), table.lines]
        values.append(dates.read_times_s(table, dates.find_time(table)))
    except InputError as error:
        return str(error)
    return np.array(values).tobytes(), table.group_starts(), reading.warnings, reading.left_out


@pytest.mark.parametrize(
    ("separator", "stamp", "mark"),
    [
        (",", '"%d/%m/%Y %H:%M"', "."),
        ("; ", "%Y%m%d%H%M", ","),
        (" ", "%Y-%m-%dT%H:%M", "."),
        ("   ", "%F %T", "."),
    ],
)
def test_the_quick_path_gives_the_same_values_lines_and_messages(write, monkeypatch, separator, stamp, mark):
    speeds = np.random.default_rng(0).uniform(0, 25, 120).round(2).astype(str)
    rows = [
        f"{t}|{s.replace('.', mark)}|{i % 360}|{'AB'[i % 2]}"
        for i, (t, s) in enumerate(zip(TIMES[:120].strftime(stamp), speeds, strict=True))
    ]
    monkeypatch.setattr(table_shape, "SAMPLE_LINES", 8)  # to save time
    monkeypatch.setattr("windscout.formats.tables.rows.SAMPLE_LINES", 8)
    monkeypatch.setattr(bulk, "_FOOT_LINES", 25)
    for i, odd in enumerate(ODD_LINES):
        lines = ["Mast 7", "time|ws|wd|mast", *rows[:50], odd.replace("T|", rows[50].split("|")[0] + "|")]
        path = write("t.csv", "\n".join([*lines, *rows[50:], "Mean|7|8|A"]).replace("|", separator))
        keys = {"where": {"mast": "A"}} if i % 3 == 0 else {}
        outcomes = []
        for letters in (10**9, 0):
            monkeypatch.setattr(table_shape, "_LONG_LETTERS", letters)
            outcomes.append(outcome(path, **keys))
        assert outcomes[0] == outcomes[1], odd
        if not odd:
            assert len(table_shape.find_shape(path.read_text(), path, lambda _: False).bulk.lines) > 50


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("time", "%Y-%m-%d %H:%M:%S"),
        ("time", "%-m/%-d/%Y %-I:%M %p"),
        ("time", "%Y-%m-%dT%H:%M:%S.000+01:00"),
        ("time", "%-d.%-m.%Y %-H.%M"),
        ("MESS_DATUM", "%Y%m%d%H%M"),
        ("Date,Time", "%d.%m.%Y,%H:%M"),
        ("YYYYMMDD,HHMM", "%Y%m%d,%-H%M"),
        ("Year,Month,Day,Hour,Minute", "%Y,%-m,%-d,%-H,%-M"),
    ],
)
def test_times_are_read_to_the_second(write, heading, form):
    text = f"{heading},ws,wd\n" + "".join(f"{stamp},8,270\n" for stamp in TIMES.strftime(form))
    table = read_table(FileSpec(write("t.csv", text)), Reading(), (dates.TIME, SPEED, DIRECTION))
    assert (dates.read_times_s(table, dates.find_time(table)) == TIMES.as_unit("s").astype(int)).all()
