"""The heat map and the snap, against the exact answer at the places that they offer."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

from tests.curtailed import write_curtailed_farm
from tests.editing_kit import changed, editing, place_of, without
from tests.kit import D, floris_aep_mwh, write_farm
from tests.rasters import box
from windscout.farm.errors import InputError
from windscout.wakes.survey import Survey

LIMITS = {"flicker": {"hours_per_year": 15, "latitude": 52}, "turbulence": {"ambient": 0.11}}


def is_shown(heat, xy):
    """Whether the heat map has a colour at each of some places."""
    alpha = np.asarray(Image.open(io.BytesIO(base64.b64decode(heat["png"].partition(",")[2]))))[::-1, :, 3]
    low, high = np.reshape(heat["bounds"], (2, 2))
    column, row = ((xy - low) / (high - low) * alpha.shape[::-1]).astype(int).T
    return alpha[row, column] > 0


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    path = write_curtailed_farm(tmp_path_factory.mktemp("limited"), noise={"night": 40}, limits=LIMITS)
    path.write_text(path.read_text().replace("file: nrel_5MW", "file: nrel_5MW\n  class: A"))
    with editing(path) as (answers, draft):
        yield answers, changed(changed(draft, "T2", x=300.0, y=300.0), "T1", x=1100.0, y=200.0)


def test_the_heat_map_shows_the_places_that_the_exact_check_allows(limited):
    answers, draft = limited
    xy = np.random.default_rng(0).uniform(0, 2666, (150, 2))
    found = [answers.quick(changed(draft, "T3", x=x, y=y))["breaches"] for x, y in xy.tolist()]
    assert {each["rule"] for some in found for each in some} == {"spacing", "noise", "flicker", "turbulence"}
    is_legal = np.array([not some for some in found])
    assert is_legal.mean() > 0.2 and (is_shown(answers.heat(draft, "T3"), xy) == is_legal).mean() > 0.96


@pytest.mark.parametrize("wanted", [(1500, 1200), (1100, 500), (2100, 1000)])
def test_a_snap_meets_the_limits_and_no_legal_place_is_much_nearer(limited, wanted):
    answers, draft = limited
    draft = changed(draft, "T3", x=wanted[0], y=wanted[1])
    snapped = answers.snap(draft, ["T3"])
    assert not answers.quick(draft)["legal"] and answers.quick(snapped)["legal"]
    radius_m = 0.9 * np.linalg.norm(np.subtract(place_of(snapped, "T3"), wanted))
    for nearer in radius_m * np.exp(2j * np.pi * np.arange(24) / 24):
        assert not answers.quick(changed(draft, "T3", x=wanted[0] + nearer.real, y=wanted[1] + nearer.imag))[
            "legal"
        ]
    assert answers.snap(snapped, ["T1", "T2", "T3"]) == snapped


def test_a_turbines_worth_is_what_floris_gains_by_it(tmp_path):
    with editing(write_farm(tmp_path, wind={"direction_step": 5})) as (answers, _):
        farm, places = answers.farm, np.array([[1333.0, 1650], [2600, 2600], [10, 1000], [600, 100]])
    others = farm.initial.xy_m[1:]
    expected_mwh = np.array([floris_aep_mwh(farm, [xy, *others]) for xy in places]) - floris_aep_mwh(
        farm, others
    )
    worth_mwh = Survey.of(farm, farm.turbines[:1]).worth_mwh(farm.initial, 0, places)
    assert worth_mwh == pytest.approx(expected_mwh, abs=0.25 * np.ptp(expected_mwh))


def test_a_snap_keeps_round_to_and_leaves_pins(tmp_path):
    layout = {"turbines": None, "initial": [[1000, 1000], [1100, 1000]], "round_to": 10, "pinned": ["T1"]}
    with editing(write_farm(tmp_path, layout=layout)) as (answers, draft):
        snapped = answers.snap(draft, ["T1", "T2"])
        nodes = np.stack(np.meshgrid(*[np.arange(0, 2000, 10)] * 2), axis=-1).reshape(-1, 2)
        nodes = nodes[np.linalg.norm(nodes - (1000, 1000), axis=1) >= 2 * D + 0.4]
        moved_m = np.linalg.norm(np.subtract(place_of(snapped, "T2"), (1100, 1000)))
        assert moved_m == pytest.approx(np.linalg.norm(nodes - (1100, 1000), axis=1).min())
        assert place_of(snapped, "T1") == (1000, 1000) and not np.mod(place_of(snapped, "T2"), 10).any()


def test_a_full_site_has_no_place_to_offer(tmp_path):
    layout = {"turbines": None, "initial": [[50, 50], [60, 60]]}
    with editing(write_farm(tmp_path, layout=layout, site={"boundary": box(0, 0, 100, 100)})) as (
        answers,
        draft,
    ):
        assert answers.heat(draft, "T2")["png"] is None and answers.heat(without(draft, "T1"), "T2")["png"]
        with pytest.raises(InputError, match="no place is left at which T2"):
            answers.snap(draft, ["T2"])


def test_a_house_that_the_others_break_alone_leaves_the_heat_map_its_places(tmp_path):
    with editing(write_curtailed_farm(tmp_path, noise={"day": 37})) as (answers, draft):
        assert [each["name"] for each in answers.quick(without(draft, "T3"))["breaches"]] == ["Mill"]
        shown = is_shown(answers.heat(draft, "T3"), np.array([[1500, 1200], [1500, 2400]]))
        assert shown.tolist() == [False, True]


def test_without_a_place_within_the_limits_the_heat_map_says_so(tmp_path):
    with editing(write_curtailed_farm(tmp_path, noise={"day": 15})) as (answers, draft):
        heat = answers.heat(draft, "T3")
        assert heat["png"] and "none meets the limits" in heat["label"]


def test_turbines_that_are_snapped_together_share_the_move_and_a_pinned_one_moves_alone(tmp_path):
    layout = {"turbines": None, "initial": [[1000, 1000], [1100, 1000], [-30, 50]], "pinned": ["T3"]}
    with editing(write_farm(tmp_path, layout=layout)) as (answers, draft):
        snapped = answers.snap(draft, ["T1", "T2", "T3"])
        assert [t.x for t in snapped.turbines] == pytest.approx([1050 - D, 1050 + D, -30], abs=0.01)
        assert place_of(answers.snap(draft, ["T3"]), "T3") == (0, 50) and answers.heat(draft, "T3")["png"]
