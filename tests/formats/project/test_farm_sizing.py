"""The range, the cap and the types of a farm file. FLORIS's turbines are rated 5, 10 and 15 MW."""

import pytest

from tests.rasters import warnings_of, words_of

TYPES = {"mid": "iea_10MW", "big": "iea_15MW"}
THREE = [[0, 0], [900, 0], [1800, 0]]


def test_a_plain_number_leaves_nothing_to_choose(load):
    assert load().placement.sizing is None


@pytest.mark.parametrize(
    ("layout", "least", "most", "count"),
    [
        ({"turbines": {"min": 6, "max": 14}}, 6, 14, 6),
        ({"turbines": {"min": 4, "max": 4}}, 4, 4, 4),
        ({"turbines": {"max": 5}}, 1, 5, 1),
        ({"turbines": {"min": 2}, "max_capacity_mw": "44 MW"}, 2, 8, 2),
        ({"turbines": {"min": 2, "max": 20}, "max_capacity_mw": 30}, 2, 6, 2),
        ({"turbines": 8, "max_capacity_mw": 40}, 8, 8, 8),
        ({"initial": THREE, "turbines": {"min": 5, "max": 7}}, 5, 7, 3),
        ({"initial": THREE, "turbines": {"min": 1, "max": 7}, "locked": "T1", "pinned": "T3"}, 2, 7, 3),
        ({"initial": THREE, "types": "nrel_5MW"}, 3, 3, 3),
    ],
)
def test_the_ends_of_the_range(load, layout, least, most, count):
    farm = load(layout=layout)
    assert (farm.placement.sizing.least, farm.placement.sizing.most, farm.count) == (least, most, count)
    assert farm.origin.warnings == ()


def test_the_cap_counts_the_turbines_that_stay_at_their_own_rating(load, write):
    write("old.csv", "name,x,y,turbine\nA,0,0,big\nB,900,0,big\n")
    layout = {
        "initial": "old.csv",
        "locked": "A",
        "turbines": {"min": 1},
        "max_capacity_mw": 46,
        "types": "mid",
    }
    assert load(turbine_types=TYPES, layout=layout).placement.sizing.most == 4  # 15 + 3 × 10


def test_the_start_is_of_the_first_type_that_keeps_the_cap(load):
    layout = {"turbines": {"min": 4, "max": 9}, "types": ["big", "MID", "nrel_5MW"], "max_capacity_mw": 45}
    farm = load(turbine_types=TYPES, layout=layout)
    assert [turbine.name for turbine in farm.placement.sizing.types] == ["big", "mid", "nrel_5MW"]
    assert [turbine.name for turbine in farm.turbines] == ["mid"] * 4
    assert len(farm.origin.warnings) == 1 and "big cannot be chosen" in warnings_of(farm)
    assert "4 to 9 turbines, with at most 45 MW" in words_of(farm)
    assert load(turbine_types=TYPES, layout=layout | {"mix_types": True}).origin.warnings == ()


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"initial": THREE, "turbines": 5}, "`turbines: {min: 5, max: 5}`"),
        ({"initial": THREE, "turbines": 5}, "`--turbines 5`"),
        ({"turbines": "8-16"}, "{min: 6, max: 14}"),
        ({"turbines": [8, 16]}, "{min: 6, max: 14}"),
        ({"turbines": {"min": 9, "max": 8}}, "Swap them"),
        ({"turbines": {"min": 0, "max": 8}}, "`layout.turbines.min` is `0`"),
        ({"turbines": {"min": 3}}, "has no upper end"),
        ({"turbines": {"min": 3}, "max_capacity_mw": 60_000}, "Give it in MW"),
        ({"turbines": 8, "max_capacity_mw": 39}, "8 turbines have at least 40 MW"),
        ({"initial": THREE, "max_capacity_mw": 14}, "3 turbines have at least 15 MW"),
        (
            {"initial": THREE, "locked": ["T1", "T2"], "turbines": {"max": 1}},
            "2 turbines are locked or pinned",
        ),
        ({"initial": THREE, "locked": ["T1", "T2"], "max_capacity_mw": 9}, "pinned turbines have 10 MW"),
        ({"types": ["bigg"]}, "Did you mean `big`?"),
        ({"types": ["big", "Big"]}, "twice"),
        ({"types": list("abcdefghi")}, "limit of 8"),
        ({"mix_types": "perhaps"}, "true or false"),
    ],
)
def test_refusals(refusal, layout, words):
    assert words in refusal(turbine_types=TYPES, layout=layout)


def test_what_has_no_effect_is_named(load):
    assert "`mix_types` was not used" in warnings_of(load(layout={"mix_types": True}))
    warnings = warnings_of(load(turbine_types=TYPES, layout={"types": ["big"]}))
    assert "no turbine is of the type mid" in warnings and "no turbine will be a nrel_5MW" in warnings


def test_a_type_on_offer_is_checked_like_one_that_stands(refusal):
    offer = {"turbine_types": TYPES, "layout": {"types": ["nrel_5MW", "big"]}}
    assert "less than a rotor of 242" in refusal(**offer, site={"spacing": 200})
    noise = {"site": {"houses": [[-900, 0]]}, "limits": {"noise": {"night": 45}}}
    assert "no sound power for big" in refusal(
        **offer, **noise, turbine={"file": "nrel_5MW", "sound_power": 105}
    )
