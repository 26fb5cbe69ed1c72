from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection, PathCollection
from matplotlib.text import Text

from windscout.farm.climate.rose import Rose
from windscout.farm.layout import Layout, default_names
from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Exclusion, Site
from windscout.formats.project.examples import example
from windscout.formats.project.farm_file import read_farm
from windscout.report.figures import convergence_figure, layout_figure, overview_figure, png, wakes_figure
from windscout.report.maps.flow import Inflow
from windscout.report.view import Convergence, Panel, Trace

UTM_M = np.array([423_000, 6_150_000])
WHITE = [255, 255, 255]


@pytest.fixture(scope="module")
def farm():
    return read_farm(example("farms/eight.yaml"))


def layout_of(farm, xy_m, names=None):
    return Layout(names or default_names(len(xy_m)), (farm.catalogue.main,) * len(xy_m), np.array(xy_m))


def colours(figure, points_m, panel=0):
    """What the reader sees at places on a map."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = figure.axes[panel].transData.transform(points_m).astype(int).T
    return np.asarray(canvas.buffer_rgba())[::-1][y, x, :3].tolist()


def words(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_visible()]


@pytest.mark.parametrize(
    ("direction_deg", "north_deg", "downwind"),
    [(180, 0, (0, 1)), (270, 0, (1, 0)), (30, 15, (-0.707, -0.707))],
)
def test_a_wake_starts_at_its_turbine_and_runs_downwind(farm, direction_deg, north_deg, downwind):
    site = Site(shapely.box(*UTM_M, *(UTM_M + 2666)))
    farm = replace(farm, site=site, wind=replace(farm.wind, north_deg=north_deg))
    tower_m, along = UTM_M + np.array([1000, 1500]), np.array(downwind)
    figure = wakes_figure(farm, [Panel("One", layout_of(farm, [tower_m]))], direction_deg, 8)
    aside = np.array([-along[1], along[0]])
    offsets_m = np.array([100 * along, 900 * along, -100 * along, 300 * (along + aside)])
    near, far, upwind, beside = colours(figure, tower_m + offsets_m)
    assert near[0] < far[0] < 220
    assert upwind == beside == WHITE
    assert f"Wind from {direction_deg}° at 8 m/s" in words(figure)


def test_the_default_wind_carries_most_energy_and_is_below_rated(farm):
    # Easterlies are the most frequent, but too slow to matter; 15 m/s is above nrel_5MW's rated 11.4.
    rose = Rose([90, 250], [4, 9, 15], [[0.6, 0, 0], [0, 0.1, 0.3]], 0.06)
    inflow = Inflow.of(replace(farm, wind=replace(farm.wind, rose=rose, north_deg=2)), None, None)
    assert (inflow.direction_deg, inflow.grid_direction_deg, inflow.speed_ms) == (250, 252, 9)


def test_holes_exclusions_and_setbacks_differ_from_the_land(farm):
    boundary = shapely.box(0, 0, 3000, 3000).difference(shapely.box(300, 300, 900, 900))
    forest = Exclusion("forest", (shapely.box(2000, 2000, 2500, 2500),), Length(200))
    farm = replace(farm, site=Site(boundary, (forest,)))
    figure = layout_figure(farm, [Panel("One", layout_of(farm, [(2500, 500)]))])
    hole, *others = colours(figure, [(600, 600), (1500, 1500), (2250, 2250), (1900, 2250)])
    assert hole == WHITE
    assert len({tuple(colour) for colour in [hole, *others]}) == 4


def test_equal_losses_have_equal_colours_in_both_panels(farm):
    layout = layout_of(farm, [(500, 500), (2000, 2000)])
    panels = [Panel("A", layout, 1, np.array([5.0, 20])), Panel("B", layout, 1, np.array([1.0, 5]))]
    figure = layout_figure(farm, panels)
    before, after = (colours(figure, layout.xy_m, panel) for panel in (0, 1))
    assert before[0] == after[1]
    assert before[0] not in (before[1], after[0])


def test_the_spacing_ellipse_lies_along_its_compass_direction(farm):
    spacing = Spacing(Length(700), Length(300), direction_deg=60)
    farm = replace(farm, site=Site(farm.site.boundary, spacing=spacing))
    figure = layout_figure(farm, [Panel("One", layout_of(farm, [(1333, 1333)]))])
    (ellipse,) = figure.axes[0].findobj(EllipseCollection)
    assert [*ellipse.get_widths(), *ellipse.get_heights(), *ellipse.get_angles()] == pytest.approx(
        [1400, 600, 30]
    )


@pytest.mark.parametrize("size_m", [(100, 5000), (5000, 100), (30_000, 20_000)])
def test_maps_have_equal_axes_and_whole_coordinates(farm, size_m):
    xy_m = UTM_M + np.random.default_rng(0).uniform(0, size_m, (1000, 2))
    farm = replace(farm, site=Site(shapely.box(*UTM_M, *(UTM_M + size_m)))).with_placement(count=1000)
    figure = layout_figure(farm, [Panel("Many", layout_of(farm, xy_m))])
    figure.draw_without_rendering()
    axes = figure.axes[0]
    east, north = np.diff(axes.transData.transform([UTM_M, UTM_M + 100]), axis=0)[0]
    assert east == pytest.approx(north)
    assert north > 0
    assert axes.get_ylabel() == "North (km)"
    assert [1000 * float(label.get_text()) for label in axes.get_yticklabels()] == pytest.approx(
        axes.get_yticks()
    )
    assert sum(len(markers.get_offsets()) for markers in axes.findobj(PathCollection)) == 1000
    assert not axes.texts  # no room for names


def test_names_stay_text(farm):
    name = r"$\nosuch{$ 北"
    layout = layout_of(farm, [(500, 500), (2000, 2000)], (name, "_B"))
    farm = replace(farm.starting_from(layout), name=name).with_placement(locked=frozenset({"_B"}))
    figure = overview_figure(farm, Panel(name + "!", layout), None, None)
    assert png(figure).startswith(b"\x89PNG")
    assert words(figure).count(name) == 2
    assert png(figure, "pdf").startswith(b"%PDF")
    assert {name + "!", "_B", "Locked turbine"} <= set(words(figure))


def test_convergence_names_each_method_with_its_last_gain():
    convergence = Convergence(
        (Trace("_a $x^$", np.arange(3.0), np.array([0, 1.5, 2.254]), 2.1),), "Evaluations"
    )
    figure = convergence_figure(convergence)
    assert png(figure) == png(convergence_figure(convergence))
    assert {"_a $x^$: +2.25%", "verified: +2.10%", "Evaluations"} <= set(words(figure))
    _, curve, end = figure.axes[0].lines
    assert (curve.get_ydata().tolist(), end.get_xydata().tolist()) == ([0, 1.5, 2.254], [[2, 2.1]])
