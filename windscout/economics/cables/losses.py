"""The power that cables turn into heat."""

from windscout.farm.arrays import Floats
from windscout.farm.cables import CableType, Cabling, Network


def loss_mw_per_m(cabling: Cabling, cable: CableType, load_mw: Floats | float) -> Floats | float:
    """Return what a metre of cable loses at a power factor of 1, or 0 without voltage and resistances."""
    if not cabling.has_losses:
        return 0.0
    assert cable.ohm_per_km is not None and cabling.voltage_kv is not None
    return cable.ohm_per_km / 1000 * (load_mw / cabling.voltage_kv) ** 2


def rated_loss_mw(network: Network) -> float:
    """Return what the whole network loses while every turbine makes its rated power."""
    cabling = network.cabling
    return float(sum(loss_mw_per_m(cabling, k.cable, k.load_mw) * k.length_m for k in network.links))
