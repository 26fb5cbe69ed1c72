"""Times PyWake for engine.py, which writes a job to its input and reads the answer from its output.

It imports nothing of windscout, so PyWake may live in an environment of its own.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from py_wake.literature.cumulative_sum import CumulativeWake
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.site import UniformSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

# PyWake's nearest published model to each of FLORIS's, with its own defaults. It has no curl, and no
# empirical Gaussian: those get its Gaussian wake with added turbulence.
NEAREST = {
    "gch": Niayifar_PorteAgel_2016,
    "gauss": Niayifar_PorteAgel_2016,
    "empirical_gauss": Niayifar_PorteAgel_2016,
    "jensen": Jensen_1983,
    "turboparkgauss": Nygaard_2022,
    "cc": CumulativeWake,
}


def time_model(job: dict[str, Any]) -> dict[str, Any]:
    """Return the model's name, and the best CPU seconds per condition of each of the job's roses."""
    curve = PowerCtTabular(job["speed_ms"], job["power_w"], "w", job["thrust_coefficient"])
    turbine = WindTurbine("turbine", job["rotor_diameter_m"], job["hub_height_m"], curve)
    model = NEAREST[job["model"]](UniformSite(ti=job["turbulence"]), turbine)
    x, y = np.transpose(job["xy_m"])
    model.aep(x[:2], y[:2], wd=[0], ws=[8])  # loads its tables
    best_s = []
    for directions, speeds in job["roses"]:
        seconds, spent_s = [], 0.0
        # A large rose is taken in growing parts, for as long as time allows: a part may be quicker.
        for step in (10, 4, 1) if len(directions) > 100 else (1, 1, 1):
            began = time.process_time()
            model.aep(x, y, wd=directions[::step], ws=speeds)  # its quickest call, which builds no xarray
            taken_s = time.process_time() - began
            seconds.append(taken_s / len(directions[::step]) / len(speeds))
            spent_s += taken_s
            if spent_s > job["patience_s"]:
                break
        best_s.append(min(seconds))
    return {"model": type(model).__name__, "seconds": best_s}


if __name__ == "__main__":
    json.dump(time_model(json.load(sys.stdin)), sys.stdout)
