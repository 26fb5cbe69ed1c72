"""Runs OptiWindNet for cables.py, which writes a job to its input and reads the answer from its output.

It imports nothing of windscout, so OptiWindNet may live in an environment of its own.
"""

import json
import sys
import time
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from optiwindnet.api import EWRouter, HGSRouter, WindFarmNetwork


def run_routers(job: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the seconds, length and cost of its heuristic and of its genetic search."""
    cables = [tuple(cable) for cable in job["cables"]]  # the turbines that each carries, and its price
    places = {"turbinesC": np.array(job["xy_m"]), "substationsC": np.array(job["substations_m"])}
    WindFarmNetwork(cables, **places).optimize(router=EWRouter())  # compiles what it needs
    answers = []
    for name, router in (("heuristic", EWRouter()), ("HGS", HGSRouter(job["search_s"], seed=0))):
        began = time.perf_counter()
        network = WindFarmNetwork(cables, **places)
        network.optimize(router=router)
        seconds = time.perf_counter() - began
        answers.append(
            {"name": name, "seconds": seconds, "length_m": network.length(), "cost": network.cost()}
        )
    return answers


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        answer = run_routers(json.load(sys.stdin))
    json.dump(answer, sys.stdout, default=float)
