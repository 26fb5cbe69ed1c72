"""A layout's cables: what is wrong with them, and what they lose."""

import math

from windscout.economics.cables.check import check_network
from windscout.economics.cables.losses import rated_loss_mw
from windscout.farm.cables import Network
from windscout.farm.layout import Layout
from windscout.limits.limit import Finding

CABLE = "cable"  # the rule that an invalid network breaks


def find_cable_faults(network: Network, layout: Layout) -> list[Finding]:
    """Return what the exact check finds. A fault that is no matter of degree has NaN for its figures."""
    return [
        Finding(
            rule=CABLE,
            turbines=tuple(fault.turbines),
            source=fault.source,
            limit=math.nan if fault.limit is None else fault.limit,
            actual=math.nan if fault.actual is None else fault.actual,
            unit=fault.unit,
            words=fault.words,
            remedy=fault.remedy,
        )
        for fault in check_network(network, layout)
    ]


def cable_loss_mwh(network: Network, layout: Layout, squared_mw2h: float) -> float:
    """Return the yearly loss: that at rated power, for the hours that the farm's squared power amounts to."""
    return rated_loss_mw(network) * squared_mw2h / layout.capacity_mw**2
