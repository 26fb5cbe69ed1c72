"""Compiled GCH against FLORIS on one core, side by side.

    python benchmarks/engine.py [--turbines 8 24 80]

Both get the same layouts and conditions. FLORIS is timed on the solve alone, without building its model, at
several batch sizes, and its best time per condition counts. Times are µs per layout and condition.
"ratio, one" is for a single layout in both engines; "batched" has both at their best batch size.
"""

import os

os.environ.update(NUMEXPR_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import windscout
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.floris import FlorisEngine

FARM = Path(__file__).resolve().parents[1] / "farms" / "eight.yaml"
PITCH_M = 7 * 125.88
BATCHES = (18, 72, 288, 1152)
ROSES = {"18 × 1": (np.arange(18) * 20.0, [8.0]), "360 × 20": (np.arange(360.0), np.arange(4.0, 24))}


def best_seconds(run: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def layouts(n: int, k: int) -> Floats:
    """Unrelated layouts: a 7 D grid, turned at random and shaken by up to 2 D."""
    rng, side = np.random.default_rng(n), int(np.ceil(np.sqrt(n)))
    cells = np.array([complex(i % side, i // side) for i in range(n)])
    z = (cells + rng.uniform(-0.3, 0.3, (k, n, 2)) @ [1, 1j]) * np.exp(2j * np.pi * rng.random((k, 1)))
    return np.stack([z.real, z.imag], axis=-1) * PITCH_M


def compare(n: int, rose: str) -> str:
    farm, (directions, speeds) = windscout.load(FARM), ROSES[rose]
    count = len(directions) * len(speeds)
    wind = Conditions(
        np.repeat(directions, len(speeds)),
        np.tile(speeds, len(directions)),
        np.full(count, 0.06),
        np.ones(count),
    )
    compiled, floris = (
        kind(farm.wake.model, [farm.catalogue.main] * n, farm.wind) for kind in (CompiledEngine, FlorisEngine)
    )
    xy_m = layouts(n, 32)
    batch_m = xy_m[: max(1, 32 * 18 // count)]
    one_s = best_seconds(lambda: compiled.power_w(xy_m[:1], wind), 30) / count
    batch_s = best_seconds(lambda: compiled.power_w(batch_m, wind), 30) / count / len(batch_m)
    floris_s = {}
    for size in (size for size in BATCHES if size * n <= 30_000):  # larger ones leave the cache
        part = wind.take(np.arange(size) * 7 % count)
        models = iter([floris.model_of(xy_m[0], part) for _ in range(2)])
        floris_s[size] = best_seconds(lambda models=models: next(models).run(), 2) / size
    part = wind.take(np.arange(72) * 101 % count)
    error = compiled.power_w(xy_m[:1], part).sum() / floris.power_w(xy_m[:1], part).sum() - 1
    size = min(floris_s, key=floris_s.__getitem__)
    cells = [n, rose, f"{floris_s[18] * 1e6:,.0f}", f"{floris_s[size] * 1e6:,.0f} ({size})"]
    cells += [f"{one_s * 1e6:.2f}", f"{batch_s * 1e6:.2f}"]
    cells += [
        f"{floris_s[min(count, size)] / one_s:,.0f}",
        f"{floris_s[size] / batch_s:,.0f}",
        f"{error:+.0e}",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, nargs="+", default=[8, 24, 80])
    counts = parser.parse_args().turbines
    print("| n | rose | FLORIS, 18 | at best (batch) | one layout | a batch | ratio, one | batched | error |")
    print("|---" * 9 + "|")
    for turbines in counts:
        for name in ROSES:
            print(compare(turbines, name), flush=True)
