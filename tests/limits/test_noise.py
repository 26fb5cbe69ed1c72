"""Expected levels come from PyWake 2.6.20, from table 2 of ISO 9613-2, and from meinSchattenMeinEcho."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.kit import farm, layout, study
from windscout.farm.houses import Houses
from windscout.farm.layout import LayoutBatch
from windscout.farm.limits import Limits, NoiseSettings
from windscout.limits.noise import noise_dba
from windscout.limits.noise_limit import NoiseLimit
from windscout.limits.noise_map import map_noise, noise_contours
from windscout.limits.propagation import absorption_db_per_km

SPECTRUM = np.array([-20.3, -11.9, -7.7, -5.5, -6, -8, -12, -20])


def loud(dba=106, hub_m=120):
    octaves = dba + SPECTRUM if np.isscalar(dba) else np.array(dba)
    return replace(study().catalogue.main, hub_height_m=hub_m, sound_power_dba=octaves)


def noisy_farm(xy, settings=None, night=np.inf, **placement):
    """Turbines of 106 dB(A), and a house at the origin."""
    site = {"houses": Houses(("Mill",), np.zeros((1, 2)), np.array([[np.inf], [night]]))}
    limits = Limits(settings or NoiseSettings())
    return farm(xy, types=[loud()] * len(xy), site=site, limits=limits, **placement)


def findings(subject, modes=()):
    class Simulation:
        layouts = LayoutBatch.in_modes([replace(subject.initial, modes=modes)], (2 / 3, 1 / 3))

    return NoiseLimit.of(subject).findings(Simulation)[0]


def test_the_air_absorbs_what_the_standards_table_says():
    table = [0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117]
    assert absorption_db_per_km(10, 70) == pytest.approx(table, abs=0.05, rel=0.002)


@pytest.mark.parametrize(
    ("ground", "expected"),
    [
        (0, [41.99, 34.98, 16.07]),
        (0.5, [40.16, 33.07, 13.44]),
        (1, [38.42, 31.27, 11.10]),
        (None, [41.99, 34.98, 15.28]),
    ],
)
def test_one_turbine_on_each_ground(ground, expected):
    subject = noisy_farm([(0, 0)], NoiseSettings(ground=ground))
    levels = noise_dba(subject, subject.initial, np.array([[500.0, 0], [0, 1000], [-3000, 4000]]))
    assert levels == pytest.approx(np.array([expected] * 2), abs=0.03)


def test_the_german_example(shared):
    def read(name):
        table = pd.read_csv(shared / "inputs" / "sound" / f"german-{name}.csv", sep=";", decimal=",")
        return table.rename(columns=str.strip)

    turbines, houses, mode = read("turbines")[:10], read("dwellings")[:5], read("modes").iloc[0]
    octaves = [name for name in mode.index if name in turbines.columns and name[0].isdigit()]
    types = [loud(mode[octaves].to_numpy(float) + 2.1, 123)] * 7
    types += [loud(row + 1.8, 100) for row in turbines[octaves][7:].to_numpy(float)]
    xy = turbines[["Ost", "Nord"]].to_numpy(float)
    settings = Limits(NoiseSettings(ground=None, height_m=5))
    subject = farm(xy[:7], types=types[:7], neighbors=layout(xy[7:], types[7:]), limits=settings)
    levels = noise_dba(subject, subject.initial, houses[["Ost", "Nord"]].to_numpy(float))
    assert levels[1] == pytest.approx([40.32, 42.39, 46.65, 48.02, 47.46], abs=0.05)


def test_a_breach_names_the_house_the_shortfall_and_the_loudest_turbine():
    (finding,) = findings(noisy_farm([(5000, 0), (500, 0)], night=39))
    assert (finding.house, finding.turbines[0], finding.limit, finding.is_waived) == ("Mill", "T2", 39, False)
    assert finding.actual == pytest.approx(40.17, abs=0.03)
    assert "house Mill" in str(finding) and "by night, 1.1" in str(finding) and "T2" in finding.remedy


def test_a_turbine_that_stops_by_night_is_silent_then():
    subject = noisy_farm([(5000, 0), (500, 0)], night=39)
    assert findings(subject, (("normal", "normal"), ("normal", "off"))) == []


@pytest.mark.parametrize("standing", ["neighbor", "locked"])
@pytest.mark.parametrize(("ours_m", "is_waived"), [(5000, True), (1000, False)])
def test_beside_a_breach_that_stands_ours_stay_ten_decibels_below_the_limit(standing, ours_m, is_waived):
    # 40.2 dB(A) stand, and ours add 13.4 or 33.1, where 29 are allowed.
    if standing == "neighbor":
        subject = noisy_farm([(ours_m, 0)], night=39, neighbors=layout([(0, 500)], [loud()]))
    else:
        subject = noisy_farm([(ours_m, 0), (0, 500)], night=39, locked=frozenset({"T2"}))
    assert [finding.is_waived for finding in findings(subject)] == [is_waived]


def test_the_contour_of_one_turbine_is_the_circle_on_which_it_gives_that_level():
    subject = noisy_farm([(1300, 1300)])
    raster, levels = map_noise(subject, subject.initial)
    contours = noise_contours(raster, levels[1], [33.07, 90])
    assert list(contours) == [33.07]
    assert contours[33.07].length == pytest.approx(2 * np.pi * 1000, rel=0.005)
