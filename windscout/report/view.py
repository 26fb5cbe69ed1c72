"""What the figures show, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass

from windscout.farm.arrays import Floats
from windscout.farm.layout import Layout


@dataclass(frozen=True, eq=False)
class Panel:
    """One layout in a figure."""

    title: str  # "Initial", "Optimized"
    layout: Layout
    aep_mwh: float | None = None
    wake_loss_percent: Floats | None = None  # (n,)
    note: str = ""  # after its energy
    yaw_deg: Floats | None = None  # (n,)
    lines_m: Floats | None = None  # (lines, 2, 2), of its pattern


@dataclass(frozen=True, eq=False)
class Trace:
    """The best gain that one method had reached, as its search went on."""

    spent: Floats  # (points,), seconds or evaluations
    gain_percent: Floats  # (points,)


Traces = Mapping[str, Trace]


@dataclass(frozen=True, eq=False)
class Sweep:
    """Farm power at one speed, from each whole degree of the rose."""

    direction_deg: float  # the one that carries most energy
    speed_ms: float
    model: str
    power_w: Floats  # (layouts, 360)
    free_w: float  # without wakes
