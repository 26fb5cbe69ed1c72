"""The compiled wake models against FLORIS and PyWake on one core, side by side.

    python benchmarks/engine.py [--models gch cc] [--turbines 30 80] [--pywake-python PATH]

All get the same layouts. Times are µs of CPU for one layout in one condition. FLORIS is timed on the solve
alone, without building its model, at several batch sizes, and its best time per condition counts for both
roses. PyWake runs its nearest model, which is not the same, on each rose or a part of it, and its best time
counts too. Its columns need a Python with py_wake and h5py: the given one, or else this one. The ratios are
to the compiled engine's time for one layout.
"""

import os

os.environ.update(NUMEXPR_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import argparse
import importlib.util
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import windscout
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import IEA37, Farm
from windscout.formats.wake.wake_models import MODEL_NAMES, named_model
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.floris import FlorisEngine

FARM = Path(__file__).resolve().parents[1] / "farms" / "eight.yaml"
PYWAKE = Path(__file__).resolve().parent / "rivals" / "pywake_engine.py"
SPACING_M = 7 * 125.88
TURBULENCE = 0.06
BATCHES = (18, 72, 288)
ROSES = {"18 × 1": (np.arange(18) * 20.0, [8.0]), "360 × 20": (np.arange(360.0), np.arange(4.0, 24))}
PATIENCE_S = 1.0  # a measurement that has taken this long is not repeated


def best_seconds(run: Callable[[], object], repeats: int) -> float:
    seconds: list[float] = []
    while len(seconds) < repeats and sum(seconds) < PATIENCE_S:
        began = time.process_time()
        run()
        seconds.append(time.process_time() - began)
    return min(seconds)


def layouts(n: int, k: int) -> Floats:
    """Return unrelated layouts: a 7 D grid, turned at random and shaken by up to 2 D."""
    side = int(np.ceil(np.sqrt(n)))
    cells = np.array([complex(i % side, i // side) for i in range(n)])
    rng = np.random.default_rng(n)
    z = (cells + rng.uniform(-0.3, 0.3, (k, n, 2)) @ [1, 1j]) * np.exp(2j * np.pi * rng.random((k, 1)))
    return np.stack([z.real, z.imag], axis=-1) * SPACING_M


def conditions_of(rose: str) -> Conditions:
    directions, speeds = ROSES[rose]
    count = len(directions) * len(speeds)
    every = np.repeat(directions, len(speeds)), np.tile(speeds, len(directions))
    return Conditions(*every, np.full(count, TURBULENCE), np.ones(count))


def time_floris(floris: FlorisEngine, xy_m: Floats, wind: Conditions) -> tuple[float, Floats]:
    """Return FLORIS's seconds per condition, and its powers (c, n)."""
    models = [floris.model_of(xy_m, wind) for _ in range(2)]
    fresh = iter(models)
    return best_seconds(lambda: next(fresh).run(), len(models)) / len(wind), models[0].get_turbine_powers()


def try_batches(floris: FlorisEngine, compiled: CompiledEngine, xy_m: Floats) -> tuple[float, int, float]:
    """Return FLORIS's best seconds per condition, that batch size, and the largest error of a batch's AEP."""
    full, seconds, errors = conditions_of("360 × 20"), {}, []
    for size in BATCHES:
        wind = full.take(np.arange(size) * 397 % len(full)) if seconds else conditions_of("18 × 1")
        seconds[size], power_w = time_floris(floris, xy_m, wind)
        errors.append(compiled.power_w(xy_m[None], wind).sum() / power_w.sum() - 1)
        if seconds[size] > 0.9 * seconds.get(size // 4, np.inf):
            break  # the cost of a call is spread already, and larger arrays fall out of the cache
    size = min(seconds, key=seconds.__getitem__)
    return seconds[size], size, max(errors, key=abs)


def time_pywake(python: str, farm: Farm, model: str, xy_m: Floats) -> dict[str, Any]:
    """Return the name of PyWake's nearest model, and its seconds per condition on each rose."""
    turbine = farm.catalogue.main
    keys = ("rotor_diameter_m", "hub_height_m", "speed_ms", "power_w", "thrust_coefficient")
    job = {key: getattr(turbine, key) for key in keys}
    job |= {"model": model, "xy_m": xy_m, "turbulence": TURBULENCE, "roses": list(ROSES.values())}
    text = json.dumps(job | {"patience_s": PATIENCE_S}, default=np.ndarray.tolist)
    answer = subprocess.run([python, PYWAKE], input=text, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(answer.stdout)


def compare(model: str, n: int, pywake_python: str | None) -> Iterator[list[object]]:
    """Yield a row of the table for each rose."""
    farm, xy_m = windscout.load(FARM), layouts(n, 32)
    arguments = named_model(model), [farm.catalogue.main] * n, farm.wind
    compiled, floris = CompiledEngine(*arguments), FlorisEngine(*arguments)
    floris_s, size, error = try_batches(floris, compiled, xy_m[0])
    pywake = time_pywake(pywake_python, farm, model, xy_m[0]) if pywake_python else None
    for number, rose in enumerate(ROSES):
        wind = conditions_of(rose)
        one_s, batch_s = (
            best_seconds(lambda k=k, wind=wind: compiled.power_w(xy_m[:k], wind), 20) / len(wind) / k
            for k in (1, max(1, 32 * 18 // len(wind)))
        )
        cells = [model, n, rose, f"{one_s * 1e6:.2f}", f"{batch_s * 1e6:.2f}", f"{error:+.0e}"]
        cells += [f"{floris_s * 1e6:,.0f} ({size})", f"{floris_s / one_s:,.0f}"]
        if pywake:
            pywake_s = pywake["seconds"][number]
            cells += [f"{pywake_s * 1e6:,.0f}", f"{pywake_s / one_s:,.0f}", pywake["model"]]
        yield cells


def print_row(cells: list[Any]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--models",
        nargs="+",
        choices=[name for name in MODEL_NAMES if name != IEA37],
        default=["gch", "turboparkgauss", "cc", "empirical_gauss"],
    )
    parser.add_argument("--turbines", type=int, nargs="+", default=[30, 80])
    parser.add_argument("--pywake-python", default=importlib.util.find_spec("py_wake") and sys.executable)
    given = parser.parse_args()
    head = ["model", "n", "rose", "one layout", "in a batch", "error of the AEP", "FLORIS (batch)", "ratio"]
    if given.pywake_python:
        head += ["PyWake", "ratio", "its model"]
    print_row(head)
    print_row(["---"] * len(head))
    for name in given.models:
        for turbines in given.turbines:
            for row in compare(name, turbines, given.pywake_python):
                print_row(row)
