"""`windscout.aep` against FLORIS for one layout under GCH, on one core, side by side.

    python benchmarks/aep_call.py [--turbines 8 24 80]

windscout is timed on the whole public call. FLORIS is timed on what a user does for each new layout of a
model that is already built: `set`, `run` and `get_farm_AEP`; and on `run` alone. The two take turns, so that
a change in the machine's speed meets both, and the best time of each counts. Times are µs per call.
"""

import os

os.environ.update(NUMEXPR_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
os.environ.update(LOKY_MAX_CPU_COUNT="1")  # or windscout would share a large call among all cores

import argparse
import time

import floris
import numpy as np

import windscout

PITCH_M = 7 * 125.88
ROSES = {"18 × 1": (np.arange(18) * 20.0, [8.0]), "72 × 4": (np.arange(72) * 5.0, [6.0, 8.0, 10.0, 12.0])}


def layouts(n: int, k: int) -> np.ndarray:
    """Unrelated layouts: a 7 D grid, turned at random and shaken by up to 2 D."""
    rng, side = np.random.default_rng(n), int(np.ceil(np.sqrt(n)))
    cells = np.array([complex(i % side, i // side) for i in range(n)])
    z = (cells + rng.uniform(-0.3, 0.3, (k, n, 2)) @ [1, 1j]) * np.exp(2j * np.pi * rng.random((k, 1)))
    return np.stack([z.real, z.imag], axis=-1) * PITCH_M


def compare(n: int, rose: str, rounds: int) -> str:
    (directions, speeds), layouts_m = ROSES[rose], layouts(n, 16)
    model, half_m = floris.FlorisModel("defaults"), 1.1 * np.abs(layouts_m).max()
    model.set(
        layout_x=layouts_m[0, :, 0],
        layout_y=layouts_m[0, :, 1],
        wind_data=floris.WindRose(directions, np.array(speeds), ti_table=0.06),
    )
    farm = windscout.from_floris(model, boundary=half_m * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]))
    ours_s, whole_s, run_s, errors = [], [], [], []
    for number in range(rounds):
        xy_m = layouts_m[number % len(layouts_m)]
        began = time.perf_counter()
        model.set(layout_x=xy_m[:, 0], layout_y=xy_m[:, 1])
        is_set = time.perf_counter()
        model.run()
        run_s.append(time.perf_counter() - is_set)
        floris_mwh = model.get_farm_AEP() / 1e6
        whole_s.append(time.perf_counter() - began)
        errors.append(windscout.aep(farm, xy_m) / floris_mwh - 1)
        for _ in range(10):
            began = time.perf_counter()
            for each_m in layouts_m:  # in turn, so that the processor cannot learn one layout's branches
                windscout.aep(farm, each_m)
            ours_s.append((time.perf_counter() - began) / len(layouts_m))
    ours, whole, run = (1e6 * min(seconds) for seconds in (ours_s, whole_s, run_s))
    cells = [n, rose, f"{ours:,.1f}", f"{whole:,.0f}", f"{whole / ours:,.0f}", f"{run:,.0f}"]
    cells += [f"{run / ours:,.0f}", f"{max(errors, key=abs):+.0e}"]
    return "| " + " | ".join(map(str, cells)) + " |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, nargs="+", default=[8, 24, 80])
    parser.add_argument("--rounds", type=int, default=8)
    arguments = parser.parse_args()
    print("| n | rose | windscout.aep | FLORIS, whole | ratio | FLORIS, run | ratio | error |")
    print("|---" * 8 + "|")
    for turbines in arguments.turbines:
        for name in ROSES:
            print(compare(turbines, name, arguments.rounds), flush=True)
