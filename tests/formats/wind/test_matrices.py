import numpy as np
import pytest

COUNTS = np.array([[10, 20, 10], [0, 5, 5], [5, 10, 5], [5, 15, 10]])  # directions × speeds
DEGREES, SPEEDS = ["0", "90", "180", "270"], ["4.5", "5.5", "6.5"]


def matrix(directions=DEGREES, speeds=SPEEDS, values=COUNTS, corner="", turned=False, joint=","):
    top, side, values = (directions, speeds, values.T) if turned else (speeds, directions, values)
    rows = [[corner, *top], *([label, *map(str, row)] for label, row in zip(side, values, strict=True))]
    return "".join(joint.join(row) + "\n" for row in rows)


def with_totals(text):
    head, *rows = text.splitlines()
    return "\n".join([head + ",Total", *(row + ",25" for row in rows), "Total" + ",25" * head.count(",")])


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"corner": "wd/ws"},
        {"values": COUNTS / 100},
        {"values": COUNTS * 37},
        {"values": np.where(COUNTS, COUNTS.astype(str), "")},
        {"directions": ["N", "E", "S", "W"]},
        {"directions": ["315-45", "45-135", "135-225", "225-315"]},
        {"speeds": ["4-5", "5 - 6", "6 to 7"], "directions": ["0°", "90°", "180°", "-90°"]},
        {"speeds": ["4–5 m/s", "5–6 m/s", ">6 m/s"], "directions": ["North", "East", "South", "West"]},
        {"speeds": ["[4, 5)", "[5, 6)", "[6, 7)"], "joint": "\t"},
        {"speeds": ["16.2", "19.8", "23.4"], "corner": "Speed [km/h]"},
        {"speeds": ["4,5", "5,5", "6,5"], "joint": ";"},
        {"joint": " "},
    ],
)
def test_a_matrix_written_in_any_way_is_the_same_rose(load, change, turned):
    farm = load(matrix(turned=turned, **change))
    assert farm.wind.rose.direction_deg.tolist() == [0, 90, 180, 270]
    assert farm.wind.rose.speed_ms == pytest.approx([4.5, 5.5, 6.5])
    assert farm.wind.rose.frequency == pytest.approx(COUNTS / 100)
    assert farm.origin.warnings == ()


def test_titles_and_totals_are_left_out(load):
    found = load("Mast 3, 2021\n\n" + with_totals(matrix(corner="Direction"))).wind.rose
    assert found.frequency == pytest.approx(COUNTS / 100)


def test_remarks_are_ignored_and_missing_numbers_are_said(load):
    farm = load(matrix().replace("6.5", "6.5,Remarks").replace("90,0,5,5", "90,N/A,5,5,icing"))
    assert farm.wind.rose.frequency == pytest.approx(COUNTS / 100)
    assert "1 in all, count as no wind" in farm.origin.warnings[0]


def test_two_columns_may_hold_a_class(load):
    text = matrix(speeds=["4,5", "5,6", "6,7"], corner="From,To", turned=True)
    assert load(text).wind.rose.speed_ms.tolist() == [4.5, 5.5, 6.5]


@pytest.mark.parametrize("turned", [False, True])
def test_calms_count_as_time_without_power(load, turned):
    found = load(matrix(turned=turned) + "Calm,25\n").wind.rose
    assert (found.speed_ms[0], found.frequency[:, 0].sum()) == (0, pytest.approx(0.2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (matrix().replace(",15,", ",-15,"), "line 5, column 5.5: `-15` is negative"),
        (matrix().replace(",15,", ",x,"), "is not a number"),
        (matrix(speeds=["4-5", "5-6", "07-Jun"], turned=True), "into a date"),
        (matrix(directions=["10", "20", "30", "40"]), "which side"),
        (matrix(values=COUNTS / COUNTS.sum(axis=1, keepdims=True)), "every direction sums to 1"),
        (matrix() + matrix(), "given twice"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_cause(refusal, text, message):
    assert message in refusal(text)
