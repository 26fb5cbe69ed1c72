from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from tests.kit import farm, floris_power_w, layout, study, turbine
from windscout.farm.climate.rose import Rose
from windscout.formats.wake.wake_models import named_model
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.moves import anneal
from windscout.search.core.objective import Objective
from windscout.search.kernels.anneal import Cooling
from windscout.wakes.energy import Energy


def context_of(subject):
    return SearchContext.of(Objective(Energy.fastest(subject), subject.initial.xy_m))


def floris_loss_mwh(subject, xy):
    energy = Energy.by_floris(subject)
    return (
        energy.no_wake_mwh(subject.conditions).sum()
        - energy.aep_mwh(np.array([xy], float), subject.conditions)[0]
    )


@pytest.mark.parametrize("model", ["gch", "jensen", "cc", "turboparkgauss", "empirical_gauss"])
def test_two_turbines_lose_on_the_table_what_they_lose_in_floris(model):
    xy = [(300, 200), (500, 900)]
    subject = farm(xy, model=named_model(model))
    assert context_of(subject).table_loss_mwh(np.array(xy, float)) == pytest.approx(
        floris_loss_mwh(subject, xy), rel=0.03
    )


@pytest.mark.parametrize(
    "directions", [[0.0], [0, 40, 80, 120, 160, 200, 240, 280, 320], [3, 50, 100, 187.3, 359]]
)
@pytest.mark.parametrize("place", [(1000, 1600), (1020, 400), (960, 1500), (1400, 1450)])
def test_any_directions_and_wakes_across_north(directions, place):
    rose = Rose(directions, [8.0], np.full((len(directions), 1), 1 / len(directions)), 0.06)
    subject = farm([(1000, 1000), place], wind=replace(study().wind, rose=rose, direction_step_deg=None))
    expected_mwh = floris_loss_mwh(subject, subject.initial.xy_m)
    assert context_of(subject).table_loss_mwh(subject.initial.xy_m) == pytest.approx(
        expected_mwh, rel=0.05, abs=3
    )


@pytest.mark.parametrize(
    ("names", "rose"),
    [
        (["nrel_5MW", "iea_15MW", "iea_10MW"], study().wind.rose),
        (
            ["iea_10MW"] * 3,
            Rose.from_weibull(np.arange(4) * 90.0, [0.5, 0.1, 0.1, 0.3], [9.0] * 4, [2.0] * 4, 0.08),
        ),
    ],
    ids=["mixed types", "many speeds"],
)
def test_a_farm_with_a_neighbour(names, rose):
    xy = [(0, 0), (300, 1100), (-1500, 300)]
    wind = replace(study().wind, rose=rose, direction_step_deg=5)
    subject = farm(
        xy[:2],
        types=[turbine(n) for n in names[:2]],
        neighbors=layout(xy[2:], [turbine(names[2])]),
        wind=wind,
    )
    rows = subject.conditions.direction_deg, subject.conditions.speed_ms, subject.conditions.turbulence
    alone_w = sum(
        floris_power_w([(0, 0)], *rows, [name], reference_wind_height=90)[:, 0] for name in names[:2]
    )
    lost_w = alone_w - floris_power_w(xy, *rows, names, reference_wind_height=90)[:, :2].sum(axis=1)
    expected_mwh = subject.conditions.weight @ lost_w * 8760 / 1e6
    assert context_of(subject).table_loss_mwh(subject.initial.xy_m) == pytest.approx(expected_mwh, rel=0.04)


@given(st.integers(0, 1000))
def test_annealing_never_leaves_a_ragged_site_with_holes(seed):
    rng = np.random.default_rng(seed)
    angle = np.sort(rng.uniform(0, 2 * np.pi, 60))
    star = shapely.Polygon(np.column_stack([np.cos(angle), np.sin(angle)]) * rng.uniform(500, 2500, (60, 1)))
    site = star.difference(
        shapely.union_all(shapely.buffer(shapely.points(rng.uniform(-1500, 1500, (8, 2))), 250))
    )
    start = shapely.get_coordinates(site)[:6]
    context = context_of(farm(start, boundary=site))
    xy = anneal(context, start, context.movable, Cooling(20, (1.0, 0.1), (10.0, 10.0), 0.3, 0.3), rng)
    assert np.count_nonzero(np.linalg.norm(xy - start, axis=1)) >= 5  # one may stay in the tip of a spike
    assert shapely.distance(site, shapely.points(xy)).max() < 1e-6


def test_many_hub_heights_share_a_small_table_but_keep_their_own_places():
    types = [replace(turbine("nrel_5MW"), name=f"at {hub}", hub_height_m=hub) for hub in range(90, 99)]
    context = context_of(farm([(300 * i, 200) for i in range(9)], types=types))
    assert len(set(context.table.kind)) <= 4
    assert [len(group) for group in context.interchangeable] == [1] * 9
