"""The figures of wake steering."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.report.charts.curves import Curve, chart, draw_curves, restyle
from windscout.report.figures import draw_wakes
from windscout.report.maps.flow import Inflow
from windscout.report.maps.frame import frame_of
from windscout.report.maps.sheet import Sheet
from windscout.report.style import one_line
from windscout.report.view import Panel

_BINS = 50


def steering_figure(
    farm: Farm, panels: Sequence[Panel], inflow: Inflow, power_mw: Floats, record: Mapping[str, Any]
) -> Figure:
    """Draw the wakes in the nominal wind, above histograms of power (2, samples) in the uncertain one."""
    frame = frame_of(farm, panels, inflow.downwind)
    sheet = Sheet(farm, frame, len(panels), with_rose=False, with_chart=True)
    sheet.legend(draw_wakes(sheet, farm, panels, inflow, first=0))
    edges, curves = np.histogram_bin_edges(power_mw.clip(*np.quantile(power_mw, [0.001, 0.999])), _BINS), {}
    for panel, key, values in zip(panels, ("baseline", "steered"), power_mw, strict=True):
        label = f"{panel.title}: {record[key]['mean_mw']:,.2f} ± {record[key]['std_mw']:,.2f} MW"
        shares = 100 * np.histogram(values, edges)[0] / len(values)
        curves[label] = Curve.histogram(edges, shares)
    title = (
        f"Farm power where the wind errs by ±{record['direction_std']:g}° and ±{record['speed_std']:g} m/s"
    )
    axes = sheet.chart_axes()
    draw_curves(axes, title, curves, "Farm power (MW)", "Share of the time (%)")
    axes.set_ylim(0, 1.4 * axes.get_ylim()[1])
    restyle(axes.legend(edgecolor="none", loc="upper right"))
    return sheet.figure


def table_figure(name: str, direction_deg: Floats, speed_ms: Floats, power_w: Floats) -> Figure:
    """Draw what each entry of a yaw table gains, from mean powers (directions, speeds, 2)."""
    gain = 100 * (power_w[..., 1] - power_w[..., 0]) / np.maximum(power_w[..., 0], 1e-9)
    curves = {
        f"{speed:g} m/s": Curve(direction_deg, column) for speed, column in zip(speed_ms, gain.T, strict=True)
    }
    figure = chart(8, 3.6)
    axes = figure.add_subplot()
    title = f"{one_line(name, 50)}: what steering gains"
    draw_curves(axes, title, curves, "Wind direction (°)", "Mean power gained (%)")
    axes.set(xlim=(0, 360), xticks=range(0, 361, 45))
    restyle(figure.legend(loc="outside right upper", frameon=False))
    return figure
