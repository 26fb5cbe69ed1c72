import numpy as np
import pytest

import windscout
from tests import kit

XY = np.array([[500.0, 400], [560, 1200], [1400, 1250], [480, 2100]])


def test_single_layouts_in_turn_have_the_energy_floris_gives():
    subject = kit.farm(XY).with_wind(direction_step_deg=30)
    for xy in (XY, XY[:, ::-1], XY[::-1] * 1.3):
        assert windscout.aep(subject, xy) == pytest.approx(kit.floris_aep_mwh(subject, xy), rel=1e-4)


def test_neighbours_cast_wakes_on_a_single_layout_and_add_no_energy():
    subject = kit.farm(XY[:3], neighbors=kit.layout(XY[3:])).with_wind(direction_step_deg=30)
    wind = subject.wind.conditions
    power_w = kit.floris_power_w(XY, wind.direction_deg, wind.speed_ms, wind.turbulence)
    floris_mwh = wind.weight @ power_w[:, :3].sum(axis=1) * 8760 / 1e6
    assert windscout.aep(subject, XY[:3]) == pytest.approx(floris_mwh, rel=1e-4)
    assert windscout.aep(subject, XY[:3]) == pytest.approx(windscout.aep(subject, [XY[:3]])[0], rel=1e-9)
