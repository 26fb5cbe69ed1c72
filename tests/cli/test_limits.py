"""What the commands say of noise, flicker, turbulence and modes."""

import numpy as np
import pytest

from tests.curtailed import write_curtailed_farm, write_layout
from tests.kit import write_farm
from tests.rasters import write_raster
from windscout.cli.limit_summaries import describe_item, describe_screening

NORMAL = [("normal", "normal")] * 3


@pytest.fixture
def lone(tmp_path):
    """limits.md: a turbine of 106 dB(A) with a hub of 120 m gives 40.16 at 500 m and 33.07 at 1,000 m."""
    (tmp_path / "houses.csv").write_text("name,x,y\nFar,1000,2000\nNear,1500,1000\n")

    def write(**layout):
        return str(
            write_farm(
                tmp_path,
                turbine={"file": "nrel_5MW", "hub_height": 120, "sound_power": 106},
                wind={"direction_step": 30},
                site={"houses": "houses.csv"},
                layout={"turbines": 1, "initial": [[1000, 1000]], **layout},
                limits={"noise": {"night": 40}},
            )
        )

    return write


def test_evaluate_lists_the_houses_and_the_breach(windscout, lone):
    report = windscout("evaluate", lone(), "--json").json
    assert [(house["name"], house["distance_m"]) for house in report["houses"]] == [
        ("Far", 1000),
        ("Near", 500),
    ]
    assert [house["noise_night_dba"] for house in report["houses"]] == pytest.approx([33.07, 40.16], abs=0.03)
    assert not report["legal"] and report["violations"]["items"] == [
        {"rule": "noise", "turbines": ["T1"], "source": "limits.noise.night"}
        | {"required_m": None, "actual_m": None, "house": "Near", "unit": "dB(A)"}
        | {"limit": 40, "actual": pytest.approx(40.16, abs=0.03)}
    ]
    assert report["houses"][0]["flicker_hours"] is report["layout"][0]["slope_deg"] is None
    shown = windscout("evaluate", lone())
    assert shown.code == 0  # as for a broken distance
    assert all(words in shown.out for words in ("noise at house Near", "over its limit of 40"))
    assert "The figures for noise are a screening, and no permit report." in shown.out


@pytest.mark.parametrize("command", ["check", "evaluate"])
def test_a_farm_without_houses_hears_only_of_what_was_screened(windscout, tmp_path, command):
    keys = {"wind": {"direction_step": 30}, "layout": {"turbines": 1, "initial": [[1000, 1000]]}}
    depth = write_raster(tmp_path / "depth.tif", np.full((40, 40), 30.0))
    shown = windscout(command, str(write_farm(tmp_path, site={"depth": depth}, **keys)))
    assert shown.code == 0 and "screening" not in shown.out
    shown = windscout(command, str(write_farm(tmp_path, limits={"turbulence": {"ambient": 0.1}}, **keys)))
    assert "The figures for turbulence are a screening, and no check of the loads." in shown.out


def test_a_breach_by_locked_turbines_alone_is_waived_with_a_warning(windscout, lone):
    report = windscout("evaluate", lone(locked=["T1"]), "--json").json
    assert report["legal"] and [item["house"] for item in report["violations"]["waived"]] == ["Near"]
    assert any("house Near" in warning and "waived" in warning for warning in report["warnings"])


def test_check_finds_the_breach_without_wakes_and_promises_no_repair(windscout, lone, monkeypatch):
    monkeypatch.delattr("windscout.wakes.energy.Energy._parts")
    report = windscout("check", lone(), "--json").json
    assert not report["initial"]["legal"] and report["initial"]["limits"]["loudest"]["house"] == "Near"
    shown = windscout("check", lone()).out
    assert "breaks a limit: house Near" in shown and "will repair" not in shown


def test_compare_gives_each_layout_its_houses_and_the_cost_of_its_modes(windscout, tmp_path, monkeypatch):
    monkeypatch.setattr("windscout.report.figures.layout_figure", lambda *_: None)
    monkeypatch.setattr("windscout.report.figures.png", lambda *_: b"")
    path = str(write_curtailed_farm(tmp_path, NORMAL, noise={"night": 40}))
    quiet = str(write_layout(tmp_path / "night.csv"))
    loud, curtailed = windscout("compare", path, quiet, "--json").json["layouts"]
    assert (loud["legal"], curtailed["legal"]) == (False, True)
    assert loud["houses"][0]["noise_night_dba"] > 40 > curtailed["houses"][0]["noise_night_dba"]
    assert curtailed["energy"]["mode_loss_mwh"] == pytest.approx(loud["aep_mwh"] - curtailed["aep_mwh"])
    assert f"-{curtailed['energy']['mode_loss_mwh']:,.0f}" in windscout("compare", path, quiet).out


def test_the_summary_names_the_worst_of_each_kind():
    report = {
        "houses": [
            {"name": "A", "flicker_hours": 31.04, "flicker_minutes": 20},
            {"name": "B", "flicker_hours": 8.0, "flicker_minutes": 28},
        ],
        "layout": [
            {"name": "T1", "required_iref": 0.14, "mode_day": "normal", "mode_night": "off"},
            {"name": "T2", "required_iref": 0.141, "mode_day": "normal", "mode_night": "NM1"},
        ],
    }
    assert dict(describe_screening(report)) == {
        "Flicker:": "at most 31.0 hours a year at A, and 28 minutes a day at B",
        "Turbulence:": "class A is needed, for a reference intensity of 0.1410 at T2",
        "Modes:": "1 × NM1, 1 × off by night",
    }


def test_a_limit_on_a_raster_is_told_in_its_own_unit():
    item = {"rule": "depth", "turbines": ["T1"], "source": "limits.depth", "house": None, "unit": "m"}
    words = describe_item(item | {"limit": 15.0, "actual": 12.5})
    assert words == "depth at T1 is 12.5 m, which is 2.5 under the 15 of limits.depth"
    assert "not known" in describe_item(item | {"limit": 15.0, "actual": None})
