import numpy as np
import pytest

TAB = """Mast 1
55.5 7.8 45
4 1.0 0.0
      40 10 20 30
4.0  500 250 0 100
8.0  500 750 600 400
12.0   0 0 400 500
"""
FREQUENCY = np.array([[0.2, 0.2, 0], [0.025, 0.075, 0], [0, 0.12, 0.08], [0.03, 0.12, 0.15]])


@pytest.fixture
def tab(write):
    return lambda text, **keys: {"file": write("mast.tab", text).name, **keys}


@pytest.mark.parametrize(
    "text",
    [
        TAB,
        TAB.replace("Mast 1", ""),
        TAB.replace("Mast 1", "2021"),
        TAB.replace(".", ","),
        TAB.replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"),
        "M\n0 0 45\n4 1 0 -1\n4 200 25 0 30\n8 200 75 120 120\n12 0 0 80 150\n",
    ],
)
def test_bins_end_at_their_speed_and_are_sheared_from_the_files_height(load, tab, text):
    farm = load(wind=tab(text))
    assert farm.wind.rose.fitted_from.frequency == pytest.approx(FREQUENCY)
    assert farm.wind.rose.fitted_from.class_ms == pytest.approx(np.array([[0, 4], [4, 8], [8, 12]]) * 2**0.12)
    assert farm.origin.warnings == ()


def test_the_speed_factor_and_the_offset_are_applied(load, tab):
    farm = load(wind=tab(TAB.replace("4 1.0 0.0", "4 1.5 -10"), height=90))
    assert farm.wind.rose.direction_deg.tolist() == [80, 170, 260, 350]
    assert farm.wind.rose.fitted_from.frequency[3] == pytest.approx(FREQUENCY[0])
    assert farm.wind.rose.fitted_from.speed_ms.tolist() == [3, 9, 15]
    assert "says 45 m" in farm.origin.warnings[0]


def test_a_file_that_was_cut_short_is_warned_of(load, tab):
    assert "is the file whole" in load(wind=tab(TAB[: TAB.index("12.0")])).origin.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("750", "-750", "line 6: -750 is negative"),
        ("750", "", "line 6: the line has 4 numbers, not 5"),
        ("750", "7S0", "line 6: `7S0` is not a number"),
        ("12.0", "6.0", "line 7: 6 is not the upper edge"),
        (TAB, "wd ws\n1 2\n", "not a WAsP table"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(refusal, tab, old, new, message):
    assert message in refusal(wind=tab(TAB.replace(old, new)))
