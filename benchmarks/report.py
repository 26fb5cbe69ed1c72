"""The size of report.html, and the time that it and the tests of the gain add to a run.

python benchmarks/report.py FARM
"""

import sys
import time

import numpy as np

import windscout
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.estimates import Estimator
from windscout.assessment.sections.robustness import robustness
from windscout.progress import silent

if __name__ == "__main__":
    farm = windscout.load(sys.argv[1])
    run = windscout.optimize(farm, time=5)._handover
    began = time.perf_counter()
    with threads(usable_cores()) as executor:
        xy_m = np.array([panel.layout.xy_m for panel in run.panels])
        robustness(farm, Estimator.of(farm, executor), xy_m, silent)
    tested = time.perf_counter()
    size_mb = len(run.page().encode()) / 1e6
    print("| turbines | tests of the gain, s | page, s | page, MB |\n|---|---|---|---|")
    print(f"| {farm.count} | {tested - began:.1f} | {time.perf_counter() - tested:.1f} | {size_mb:.2f} |")
