"""Where FLORIS would take long to give a field, the compiled engine gives it."""

import numpy as np
import pytest

from tests.kit import D, farm, layout, old_turbopark, study
from windscout.wakes import fields

ROW = layout([(500, 1000), (1300, 1020), (2100, 960)])
POINTS_M = np.array([(x, y) for x in (200, 1000, 1800, 2600) for y in 1000 + D * np.linspace(-2, 2, 21)])


def test_the_compiled_field_is_that_of_floris(monkeypatch):
    by_floris = fields.deficit(study(), ROW, 270, 8, POINTS_M)
    monkeypatch.setattr(fields, "_LONGEST_S", 0)
    monkeypatch.setattr(fields, "FlorisEngine", None)
    assert by_floris.max() > 0.3
    assert fields.deficit(study(), ROW, 270, 8, POINTS_M) == pytest.approx(by_floris, abs=0.02)


def test_a_model_without_a_field_names_its_stand_in():
    subject = farm(ROW.xy_m, model=old_turbopark())
    assert fields.name_field_model(subject, ROW, len(POINTS_M)) == "turboparkgauss"
    assert fields.deficit(subject, ROW, 270, 8, POINTS_M).max() > 0.3
