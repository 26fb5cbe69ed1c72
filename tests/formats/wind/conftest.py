import pytest

import windscout


@pytest.fixture
def fault(shared):
    """Load one of the small farms that each show a kind of misreading."""
    return lambda name: windscout.load(shared / f"inputs/faults/{name}.yaml")


@pytest.fixture
def told():
    return lambda farm: next(reading for reading in farm.origin.readings if reading["role"] == "wind")


@pytest.fixture
def said():
    return lambda farm: "\n".join(farm.origin.warnings)


@pytest.fixture
def left_out():
    return lambda farm: "\n".join(entry["what"] for entry in farm.origin.left_out)
