"""A small farm with prices and cables, and its money worked out by hand."""

import numpy as np

from tests.kit import write_farm

SUBSTATION = [-400, 1333]
COSTS = {"turbine": 5e6, "turbine_per_year": 1e5, "fixed": 8e6}
FINANCE = {"discount_rate_percent": 5, "years": 20, "price_per_mwh": 60}
ANNUITY = sum(1.05**-year for year in range(1, 21))
TWO_TYPES = {
    "turbine_types": {"small": "nrel_5MW", "big": "iea_10MW"},
    "costs": COSTS | {"turbine": {"small": 5e6, "big": 11e6, "nrel_5MW": 5e6}},
}


def write_priced_farm(folder, objective="lcoe", layout=(), cost_per_m=300, **sections):
    cables = {"substations": [SUBSTATION], "types": {"A": {"capacity_mw": 30, "cost_per_m": cost_per_m}}}
    usual = {"cables": cables, "costs": COSTS, "finance": FINANCE, "wind": {"direction_step": 5}}
    return write_farm(folder, objective=objective, layout=dict(layout), **usual | sections)


def lcoe_by_hand(record, aep_mwh, cost_per_m=300):
    paths = [np.array(link["path"]) for link in record["cables"]["links"]]
    length_m = sum(np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in paths)
    capital = COSTS["fixed"] + record["turbines"] * COSTS["turbine"] + cost_per_m * length_m
    return (capital / ANNUITY + record["turbines"] * COSTS["turbine_per_year"]) / aep_mwh
