import math
from pathlib import Path

import floris
import pytest
import yaml

from tests import kit
from windscout.wakes.jit import Kernel


@pytest.fixture
def check(windscout, tmp_path):
    return lambda *flags, **sections: windscout("check", str(kit.write_farm(tmp_path, **sections)), *flags)


def test_horns_rev_gives_its_known_reading(windscout, shared):
    report = windscout("check", str(shared / "inputs/projects/horns-rev-1.yaml"), "--json").json
    assert [report["turbine"][key] for key in ("rotor_diameter", "hub_height", "rated_power_kw")] == [
        80,
        70,
        2000,
    ]
    assert list(report["wind"].values()) == [
        12,
        70,
        pytest.approx(9.378, abs=5e-4),
        240,
        0.1,
        0.12,
        ["shear"],
    ]
    assert (report["site"]["area_km2"], report["site"]["crs"]) == (
        pytest.approx(19.626, abs=5e-4),
        "EPSG:32632",
    )
    assert (report["turbines"], report["initial"]["legal"], report["warnings"]) == (80, True, [])


def test_every_file_is_described_in_words_and_no_kernel_runs(check, monkeypatch):
    monkeypatch.delattr(Kernel, "_run")
    outcome = check()
    assert outcome.code == 0
    for words in (
        "nrel_5MW.yaml",
        "Rotor 125.88 m, hub 90 m",
        "north.csv",
        "is legal",
        "the compiled engine",
    ):
        assert words in outcome.out


def test_the_area_left_after_setbacks_is_given(check):
    site = check("--json", site={"boundary": {"center": [1333, 1333], "radius": 2000}, "setback": 500}).json[
        "site"
    ]
    assert (site["area_km2"], site["allowed_km2"]) == pytest.approx((math.pi * 4, math.pi * 2.25), rel=1e-4)


@pytest.mark.parametrize(
    ("sections", "warning"),
    [
        ({"layout": {"initial": [[500, 500], [600, 500]], "turbines": 2}}, "T1 and T2 are 100.000 m apart"),
        ({"layout": {"initial": [[9e4, 0], [9.1e4, 0]], "turbines": 2}}, "87 km from the site"),
        ({"site": {"setback": 2000}}, "No area is left after site.setback"),
    ],
)
def test_what_looks_wrong_is_a_warning_and_no_failure(check, sections, warning):
    outcome = check("--json", **sections)
    assert outcome.code == 0
    assert warning in " ".join(outcome.json["warnings"])


def test_a_farm_that_only_floris_can_run_is_warned_of(check, tmp_path):
    assert not check("--json", wake={"model": "cc"}).json["warnings"]
    keys = yaml.safe_load((Path(floris.__file__).parent / "turbine_library/nrel_5MW.yaml").read_text())
    (tmp_path / "shaved.yaml").write_text(yaml.safe_dump(keys | {"operation_model": "peak-shaving"}))
    outcome = check("--json", turbine="shaved.yaml")
    assert outcome.code == 0
    assert "FLORIS runs this farm" in " ".join(outcome.json["warnings"])


def test_it_says_how_many_turbines_fit(check):
    site = {"boundary": [[0, 0], [260, 0], [260, 260], [0, 260]]}
    assert "found room for 4" in check(site=site, layout={"initial": None, "turbines": 9}).out


def test_an_option_that_the_search_would_refuse_is_refused(check):
    outcome = check("--json", search={"options": {"sampels": 8}})
    assert outcome.code == 2
    assert "is 'samples' meant" in outcome.json["error"]["message"]
