import numpy as np
import pytest

from windscout.report.charts.benchmark_figures import ablations_figure
from windscout.report.charts.curves import Curve
from windscout.report.charts.studies import steps_figure
from windscout.studies.alpha_dogs import FIVE_METHODS


def ablations():
    curves = {label: Curve(np.array([1, 1e4]), np.array([1, 0.1])) for label in FIVE_METHODS}
    return ablations_figure(dict.fromkeys("abcd", curves), "Heading", "Samples", "Regret", log_x=True)


def steps():
    names = ["step", "augmented_objective", "objective", "mu_x1", "mu_y1", "sigma_x1", "sigma_y1"]
    names += [f"{rule}_{kind}" for rule in ("spacing", "boundary") for kind in ("constraint", "penalty")]
    return steps_figure("Title", [dict.fromkeys(names, step) for step in (1, 2)])


@pytest.mark.parametrize("draw", [ablations, steps])
def test_no_legend_covers_a_panel_or_its_label(draw):
    figure = draw()
    figure.draw_without_rendering()
    legends = [axes.get_legend().get_window_extent() for axes in figure.axes if axes.get_legend()]
    kept = [part.get_window_extent() for axes in figure.axes for part in (axes, axes.xaxis.label)]
    assert len(legends) == 4 and not any(legend.count_overlaps(kept) for legend in legends)
    assert all(figure.bbox.contains(*corner) for legend in legends for corner in legend.corners())
