"""The size of report.html, and the time that it and the tests of the gain add to a run.

python benchmarks/report.py FARM
"""

import sys
import time

import windscout
from windscout.api.preparation import estimator_of
from windscout.api.save import report_page
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.sections.robustness import try_other_assumptions
from windscout.progress import silent

if __name__ == "__main__":
    farm = windscout.load(sys.argv[1])
    result = windscout.optimize(farm, time=5)
    run = result._run
    began = time.perf_counter()
    with threads(usable_cores()) as executor:
        try_other_assumptions(farm, estimator_of(farm, executor), run.best, run.initial, silent)
    tested = time.perf_counter()
    size_mb = len(report_page(run, result.to_dict()).encode()) / 1e6
    print("| turbines | tests of the gain, s | page, s | page, MB |\n|---|---|---|---|")
    print(f"| {farm.count} | {tested - began:.1f} | {time.perf_counter() - tested:.1f} | {size_mb:.2f} |")
