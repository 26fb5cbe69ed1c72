import pytest

from windscout.farm.errors import InputError
from windscout.farm.limits import FlickerSettings, NoiseSettings
from windscout.formats.layout.layouts import read_layout
from windscout.formats.project.keys.limit_keys import LimitKeys

HOUSES = {"houses": [[-900, 0]]}
LOUD = {"file": "nrel_5MW", "sound_power": 106}
NIGHT = {"noise": {"night": 40}}


def test_the_keys_become_the_settings(load):
    noise = {"night": "40 dB(A)", "night_hours": 9, "height": 5, "margin": 2.1, "ground": "Interim"}
    limits = {
        "noise": noise | {"temperature": "-5 °C", "humidity": "80%"},
        "flicker": {"minutes_per_day": 0, "reach": "1.8km", "latitude": "33.9S"},
        "turbulence": {"ambient": 12, "wohler": 4},
    }
    farm = load(turbine=LOUD, site=HOUSES, limits=limits, layout={"round_to": 1})
    assert farm.limits.noise == NoiseSettings(9, 5, 2.1, None, -5, 80)
    assert farm.limits.flicker == FlickerSettings(-33.9, reach_m=1800, minutes_per_day=0)
    assert (farm.limits.turbulence.ambient, farm.limits.turbulence.wohler) == (0.12, 4)
    assert (farm.placement.round_to_m, farm.origin.warnings) == (1, ())
    assert {"houses", "sound", "noise", "flicker", "turbulence"} <= {
        each["role"] for each in farm.origin.readings
    }


def test_the_sun_follows_true_north_whatever_the_wind_does(load):
    site = {"boundary": {"center": [600000, 5760000], "radius": 2000}, "crs": "EPSG:32632"}
    flicker = load(site=site | {"houses": [[603000, 5760000]]}, wind={"north": "grid"}).limits.flicker
    assert (flicker.longitude_deg, flicker.latitude_deg) == pytest.approx((10.456, 51.982), abs=0.002)
    assert flicker.north_deg == pytest.approx(-1.147, abs=0.002)  # (9° − longitude) × sin latitude


@pytest.mark.parametrize(("typed", "degrees"), [("10deg", 10), ("10°", 10), ("100%", 45), ("17.6 %", 9.982)])
def test_a_slope_is_held_in_degrees(typed, degrees):
    assert LimitKeys.model_validate({"slope": {"max": typed}}).slope.max == pytest.approx(degrees, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"limits": {"slope": {"max": 10}}}, "Write 10deg or 10%"),
        ({"limits": {"depth": {"min": 40, "max": 15}}}, "Swap them"),
        ({"limits": {"depth": 40}}, "{min: ..., max: ...}"),
        ({"limits": {"noise": {"humidity": 0.7}}}, "Give percent"),
        ({"limits": {"noise": {"ground": 50}}}, "or `interim`"),
        ({"limits": {"noise": 40}}, "{day: 55, night: 40}"),
        ({"limits": {"turbulence": {"ambient": 0}}}, "ambient"),
        ({"limits": {"houses": "h.csv"}}, "It belongs under `site`"),
        ({"site": {"houses": ["a.shp", "b.shp"]}}, "Give one file"),
        ({"wind": {"mean_speed": "speed.tif"}}, "height: METRES"),
        ({"limits": NIGHT, "turbine": LOUD}, "a noise limit needs the houses"),
        (
            {"limits": NIGHT, "site": HOUSES},
            "line 1: the houses have noise limits, but there is no sound power",
        ),
        ({"limits": {"flicker": {"hours_per_year": 30}}}, "needs houses"),
        ({"limits": {"flicker": {"hours_per_year": 30}}, "site": HOUSES}, "`limits.flicker.latitude`"),
        ({"turbine": {"file": "nrel_5MW", "class": "B"}}, "{ambient: 0.12}"),
    ],
)
def test_a_faulty_limit_or_one_without_its_input_is_refused(refusal, keys, message):
    assert message in refusal(**keys)


def test_neighbours_and_other_layouts_need_sound_powers_too(load, refusal, write):
    path = write("next.csv", "x,y,turbine\n-2000,0,old\n")
    keys = {"turbine": LOUD, "turbine_types": {"old": "iea_10MW"}, "site": HOUSES}
    assert "no sound power for old" in refusal(**keys, limits=NIGHT, layout={"neighbors": "next.csv"})
    assert "noise is not computed" in load(**keys, layout={"neighbors": "next.csv"}).origin.warnings[0]
    with pytest.raises(InputError, match="no sound power for old"):
        read_layout(path, load(**keys, limits=NIGHT))


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"turbine": LOUD}, "`sound_power` was not used"),
        (
            {"turbine": LOUD | {"modes": {"N": {"file": "n.csv", "sound_power": 99}}}, "site": HOUSES},
            "`modes` was not",
        ),
        ({"limits": {"noise": {"margin": 2}}}, "`limits.noise` was not used"),
        ({"limits": {"flicker": {"latitude": 52}}}, "flicker is not computed without houses"),
        ({"limits": {"turbulence": {"wohler": 4}}}, "`limits.turbulence` was not used"),
        (
            {"layout": {"neighbors": {"file": "next.csv", "turbine": {"file": "iea_10MW", "class": "A"}}}},
            "`class` was",
        ),
    ],
)
def test_an_input_that_nothing_uses_is_a_warning(load, write, keys, warning):
    write("n.csv", "wind_speed,power,ct\n3,0,0.8\n12,4000,0.6\n25,4000,0.1\n")
    write("next.csv", "x,y\n-2000,0\n")
    assert [warning in each for each in load(**keys).origin.warnings] == [True]
