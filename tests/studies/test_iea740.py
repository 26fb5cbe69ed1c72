"""The benchmark of the IEA 740-10 site, against the published energies and the figures of its SOURCES.md."""

import pytest

import windscout
from windscout.progress import silent
from windscout.studies.iea740 import recipe, study
from windscout.studies.iea740.plants import read_published


@pytest.fixture
def data(shared):
    return shared / "inputs" / "projects" / "rowp-740"


@pytest.mark.parametrize(
    ("name", "mwh", "cable_m", "cables", "foundations", "lcoe", "npv", "irr"),
    [
        ("regular", 3_385_511, 139_479.9, 40_586_828, 505_136_159, 102.5127, 357.26e6, 5.972),
        ("irregular", 3_429_626, 134_904.7, 43_229_157, 503_358_797, 101.2119, 424.79e6, 6.151),
    ],
)
def test_the_recipe_gives_the_published_figures(
    data, name, mwh, cable_m, cables, foundations, lcoe, npv, irr
):
    published = read_published(data)
    score = recipe.score(published, published.plants[name])
    found = score.aep_mwh, score.cable_m, score.cables, score.foundations, score.lcoe_per_mwh
    assert found == pytest.approx((mwh, cable_m, cables, foundations, lcoe), rel=1e-6)
    assert (score.npv, score.irr_percent) == pytest.approx((npv, irr), rel=1e-4)


def test_windscouts_own_figures_for_its_layout_are_those_of_the_recipe(data, tmp_path, monkeypatch):
    monkeypatch.setattr(study, "CASES", (study.Case("few", "Few", "lcoe", {"min": 11, "max": 12}, 1),))
    monkeypatch.setattr(study, "_score_published", lambda *_: {})
    ours = study.run(tmp_path, None, 2, silent, data, time_s=0.5).record["plants"]["few"]
    own = windscout.evaluate(windscout.load(tmp_path / "few.yaml"), ours["layout"]).to_dict()
    assert ours["legal"] and own["economics"]["lcoe_per_mwh"] == pytest.approx(ours["lcoe_per_mwh"], rel=1e-5)


def test_a_folder_without_the_files_is_refused(tmp_path):
    with pytest.raises(windscout.InputError, match="holds no IEA37_10MW_turbine"):
        study.run(tmp_path / "out", None, 1, silent, tmp_path)
