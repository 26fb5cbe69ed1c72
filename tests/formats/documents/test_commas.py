import pytest

import windscout
from windscout.farm.errors import InputError
from windscout.farm.lengths import Length
from windscout.formats.documents.yaml_file import read_yaml
from windscout.formats.files.reading import FileSpec, Reading


def read(write, text):
    return read_yaml(FileSpec(write("a.yaml", f"name: a\n{text}\n")), Reading()).root.as_typed()


def test_a_setback_of_1_comma_000_is_refused_and_the_remedy_works(shared, write):
    folder = shared / "inputs/faults/tables"
    with pytest.raises(InputError, match="line 7: the comma in `1,000`"):
        windscout.load(folder / "setback.yaml")
    text = (
        (folder / "setback.yaml").read_text().replace("1,000", "1000").replace("file: ", f"file: {folder}/")
    )
    assert windscout.load(write("f.yaml", text)).site.exclusions[0].setback == Length(1000, 0, 4)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("setback: [1,500]", "1,500"),
        ("setback: [4H,1,200 m]", "1,200 m"),
        ("spacing: [2,5D]", "2,5D"),
        ("max_move: [0,5km, 2D]", "0,5km"),
        ("exclusions: [{file: a.csv, setback: 1,000}]", "1,000"),
        ("row_spacing: {min: 2,5D, max: 3,5D}", "2,5D"),
        ("losses: {cables: 2,5%}", "2,5%"),
        ("boundary: [[0, 0], [1,500, 2,500]]", "1,500"),
        ("center: [7,25, 54,5]", "7,25"),
        ("x: [500,1,000,2,000]", "1,000"),
        ("power: [0, 800, 1,500.5]", "1,500.5"),
    ],
)
def test_a_comma_within_a_number_is_named(write, text, number):
    with pytest.raises(InputError, match=f"line 2: the comma in `{number}`"):
        read(write, text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[500,4H]", [500, "4H"]),
        ("[2, 5D]", [2, "5D"]),
        ("[[0,0],[1,500], [500,000]]", [[0, 0], [1, 500], [500, 0]]),
        ("{x: [0,100,200,\n  300], y: [0.5,100, 200]}", {"x": [0, 100, 200, 300], "y": [0.5, 100, 200]}),
        ("{locked: [101,102, 103]}", {"locked": [101, 102, 103]}),
        ("{a: 1,5: 2}", {"a": 1, "5": 2}),
    ],
)
def test_commas_between_values_need_no_space(write, text, value):
    assert read(write, f"setback: {text}")["setback"] == value


def test_a_comma_in_a_single_value_is_named(refusal):
    assert "`1,000` is not a length, as it has a comma" in refusal(site={"setback": "1,000"})
