import pytest
import yaml

from windscout.farm.errors import InputError
from windscout.formats.project.farm_file import read_farm

SQUARE = [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]
ROSE = "wind_direction,wind_speed,frequency\n0,8,0.4\n90,8,0.1\n180,8,0.2\n270,8,0.3\n"


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def load(write):
    """Read a small farm. Keywords add to its sections, or replace its other keys."""

    def load(rose=ROSE, **changes):
        keys = {"turbine": "nrel_5MW", "wind": {"file": "rose.csv"}, "site": {"boundary": SQUARE}}
        keys["layout"] = {} if "initial" in changes.get("layout", {}) else {"turbines": 8}
        for key, value in changes.items():
            keys[key] = keys[key] | value if isinstance(keys.get(key), dict) else value
        write("rose.csv", rose)
        return read_farm(write("farm.yaml", yaml.safe_dump(keys, default_flow_style=None, sort_keys=False)))

    return load


@pytest.fixture
def refusal(load):
    """The message with which such a farm is refused."""

    def refusal(*args, **changes):
        with pytest.raises(InputError) as caught:
            load(*args, **changes)
        return str(caught.value)

    return refusal
