import pytest

from windscout.farm.errors import InputError
from windscout.formats.documents.yaml_file import read_yaml
from windscout.formats.files.reading import FileSpec, Reading

BOMB = "a0: &a0 [x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)
DEEP_ALIASES = "a0: &a0 [x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}]\n" for i in range(1, 60))


@pytest.fixture
def read(write):
    return lambda content: read_yaml(FileSpec(write("a.yaml", content)), Reading())


def test_scalars_follow_yaml_1_2(read):
    values = read("a: [1e3, no, 010, '7', True, ~, 1:30]").root.as_typed()
    assert values == {"a": [1000.0, "no", 10, "7", True, None, "1:30"]}


def test_merged_keys_yield_to_a_mappings_own(read):
    assert read("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}").root.as_typed()["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_a_byte_order_mark_is_not_a_text_file(read, encoding):
    with pytest.raises(InputError, match=r"this format is not read.*UTF-8"):
        read("name: Nørre\n".encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_common_encodings_give_the_same_text_and_lines(read, encoding):
    document = read("# farm\r\n\r\nname: Nørre – Süd\r\n".encode(encoding))
    assert document.root.as_text() == {"name": "Nørre – Süd"}
    assert document.place("name").line == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "twice, on lines 1 and 3"),
        ("a: !!python/name:math.pi ''", "line 1: the tag"),
        ("a: " + "[" * 500 + "]" * 500, "nest more than"),
        (DEEP_ALIASES, "nest more than"),
        (BOMB, "aliases repeat"),
        ("a: &a [*a]", "no finished value"),
        ("a:\n\tb: 1", "line 2.*tab"),
        ("a: [1, 2\nb: 3", "starts on line 1"),
        ('a: "C:\\data\\x.csv"', "single quotes"),
        ("a: 1\n---\nb: 2", "second document"),
        ("# nothing", "empty"),
        ("x,y\n1,2", "no YAML keys"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_yaml_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
