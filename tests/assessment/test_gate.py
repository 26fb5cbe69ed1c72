"""Only a layout that passes the exact check and every limit becomes a result; the goal ranks those."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import windscout
from tests.kit import D, farm, least_distance_m, optimize, study, write_farm
from windscout.api.optimize import optimize_into
from windscout.formats.run.outputs import RunFolder
from windscout.limits.limit import Finding
from windscout.search.core.outcome import Outcome
from windscout.search.run import Search

PAIR = [(1000, 1000), (1000, 1300)]


@dataclass(frozen=True)
class MeanEasting:
    """A limit: on average the turbines stand no further east than this."""

    most_m: float

    def excess(self, simulation):
        return simulation.layouts.xy_m[:, :, 0].mean(axis=1, keepdims=True) / self.most_m - 1

    def findings(self, simulation):
        return [
            [Finding("easting", ("T1",), "limits.easting", self.most_m, mean_m, "m")]
            if mean_m > self.most_m
            else []
            for mean_m in simulation.layouts.xy_m[:, :, 0].mean(axis=1)
        ]


class ShortCables:
    """A goal: the energy, less a hundredth of it for each 10 m between two turbines."""

    def loss(self, simulation):
        apart_m = np.linalg.norm(np.diff(simulation.layouts.xy_m, axis=1)[:, 0], axis=1)
        return simulation.lost_share() + apart_m / 1000


@pytest.fixture
def search_gives(monkeypatch):
    """Makes a search claim other layouts than it found."""

    def claim(**layouts):
        run, outcomes = Search.run, {key: Outcome(np.array(xy, float)) for key, xy in layouts.items()}
        monkeypatch.setattr(Search, "run", lambda search: replace(run(search), **outcomes))

    return claim


def test_a_layout_outside_the_site_is_no_result_whatever_its_energy(search_gives):
    search_gives(best=[(0, 0), (2666.01, 0)], baseline=[(0, 0), (9000, 0)])
    result = windscout.optimize(farm(PAIR), evaluations=5)
    assert result.xy.tolist() == np.array(PAIR).tolist() and result.legal
    assert not result.to_dict()["slsqp"]["legal"] and result.to_dict()["slsqp"]["gain_percent"] > 1


def test_the_baseline_stands_in_for_an_illegal_layout(search_gives):
    search_gives(best=[(0, 0), (9000, 0)], baseline=[(0, 0), (900, 0)])
    result = windscout.optimize(farm(PAIR), evaluations=5)
    assert result.xy.tolist() == [[0, 0], [900, 0]]
    assert any("SLSQP's layout" in warning for warning in result.to_dict()["warnings"])


def test_where_no_layout_meets_a_limit_nothing_claims_success(tmp_path):
    subject = windscout.load(write_farm(tmp_path))
    with (
        pytest.raises(windscout.NoLegalLayoutError, match=r"limits\.easting allows 1 m, but the layout has"),
        RunFolder(tmp_path / "out", ()) as folder,
    ):
        optimize_into(subject, folder, evaluations=30, baseline=False, limits=(MeanEasting(1.0),))
    assert not {"layout.csv", "result.json"} & {path.name for path in tmp_path.glob("out/*")}


@pytest.mark.parametrize(("method", "work"), [("auto", 30_000), ("scout", 6000)])
def test_a_search_meets_a_limit_that_its_start_breaks(method, work):
    result = optimize(study(), method=method, evaluations=work, baseline=False, limits=(MeanEasting(1150),))
    assert result.xy[:, 0].mean() <= 1150 < study().initial.xy_m[:, 0].mean()
    assert result.legal and not result.to_dict()["initial"]["legal"] and result.gain_percent > 3


@pytest.mark.parametrize("method", ["auto", "slsqp"])
def test_another_goal_wins_over_energy(method):
    apart = [(0, 1000), (700, 1000)]
    result = optimize(farm(apart), method=method, evaluations=40_000, goal=ShortCables())
    assert least_distance_m(result.xy) == pytest.approx(2 * D, rel=0.1)
    assert result.gain_percent < 0
