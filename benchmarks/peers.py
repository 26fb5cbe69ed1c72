"""windscout beside FLORIS's and TOPFARM's layout optimizers: same farm, start, cores and wall time.

    python benchmarks/peers.py FARM [--time 120] [--peer-time 1800] [--topfarm-python PATH] [--out DIR]

The tools run one after the other. One judge scores every layout that a tool passes through, on the farm's
whole rose, and a tool is credited with its best. The farm needs one turbine type and one plain polygon.
With --one-core a peer gets one core, and its processor time is counted: long runs then need no idle machine.
"""

import argparse
import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from matplotlib.figure import Figure

import windscout
from windscout.api.workers.executors import usable_cores
from windscout.farm.farm import Farm
from windscout.legality.check import check
from windscout.legality.repair import repair
from windscout.legality.rules import Rules
from windscout.legality.start import legal_start
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.sampling import WindSampler

RIVALS = {
    "FLORIS, SciPy": ("with_floris.py", "scipy"),
    "FLORIS, random search": ("with_floris.py", "random"),
    "TOPFARM, SLSQP": ("with_topfarm.py", "slsqp"),
    "TOPFARM, SGD": ("with_topfarm.py", "sgd"),
}
MOST_JUDGED = 60  # layouts of one tool
Trace = list[dict[str, Any]]


def case_of(farm: Farm, seconds: float, cores: int) -> dict[str, Any]:
    """The farm for the rivals, from the site's corner. They search at the speed at which wakes cost most."""
    origin_m, turbine, conditions = farm.site.outline.bounds_m[0], farm.catalogue.main, farm.conditions
    start_m, importance = legal_start(farm).xy_m - origin_m, WindSampler(farm).importance
    by_degree = np.bincount(conditions.direction_deg.round().astype(int) % 360, importance, 360)
    return {
        "seconds": seconds,
        "cores": cores,
        "start": start_m.tolist(),
        "boundary": (np.array(farm.site.outline.shape.geoms[0].exterior.coords[:-1]) - origin_m).tolist(),
        "spacing": farm.site.spacing.along.of(turbine),
        "importance_by_degree": by_degree.tolist(),
        "speed": float(np.quantile(conditions.speed_ms, 0.4, weights=importance, method="inverted_cdf")),
        "turbulence": float(importance @ conditions.turbulence),
        "diameter": turbine.rotor_diameter_m,
        "hub": turbine.hub_height_m,
        "table_speed": turbine.speed_ms.tolist(),
        "table_power": turbine.power_w.tolist(),
        "table_thrust": turbine.thrust_coefficient.clip(0, 0.99).tolist(),
        "floris": FlorisEngine(farm.wake.model, farm.turbines, farm.wind).configuration(
            start_m, conditions.take(slice(1))
        ),
    }


def processor_s(process: psutil.Process) -> float:
    total_s = 0.0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            total_s += sum(each.cpu_times()[:4])  # its own, and that of children which have ended
    return total_s


def run_rival(name: str, python: str, out: Path, seconds: float, one_core: bool) -> list[dict[str, Any]]:
    script, method = RIVALS[name]
    log = out / f"{method}.jsonl"
    log.unlink(missing_ok=True)
    command = [
        python,
        str(Path(__file__).parent.resolve() / "rivals" / script),
        method,
        "case.json",
        log.name,
    ]
    with (out / f"{method}.log").open("w") as output:
        process = psutil.Popen(command, cwd=out, stdout=output, stderr=subprocess.STDOUT)
        while not log.exists() and process.poll() is None:  # its imports are not counted
            time.sleep(0.05)
        began_s, imports_s, clock = time.monotonic(), processor_s(process), [(0.0, 0.0)]
        while clock[-1][1] < seconds and process.poll() is None:
            time.sleep(0.2)
            wall_s = time.monotonic() - began_s
            clock.append(
                (wall_s, max(processor_s(process) - imports_s, clock[-1][1]) if one_core else wall_s)
            )
        if process.poll():
            sys.exit(f"{name} failed; see {output.name}")
        with suppress(psutil.NoSuchProcess):
            for each in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
    steps = [json.loads(line) for line in log.read_text().splitlines() if line.endswith("}")]
    return [step | {"seconds": float(np.interp(step["seconds"], *np.transpose(clock)))} for step in steps]


def repair_and_score(farm: Farm, steps: list[dict[str, Any]]) -> Trace:
    """An illegal layout is scored after the least repair, and marked."""
    start, rules, trace = legal_start(farm), Rules.of(farm), []
    start_mwh = windscout.aep(farm, start.xy_m)
    for number in np.unique(np.linspace(0, len(steps) - 1, MOST_JUDGED).round().astype(int)):
        xy_m = np.array(steps[number]["xy"]) + farm.site.outline.bounds_m[0]
        breach_m = check(farm, start.at(xy_m)).worst_m("spacing", "boundary")
        if (legal_m := repair(xy_m, rules) if breach_m else xy_m) is not None:
            gain = 100 * (windscout.aep(farm, legal_m) / start_mwh - 1)
            trace.append({"seconds": steps[number]["seconds"], "gain_percent": gain, "breach_m": breach_m})
    return trace


def run_windscout(farm: Farm, seconds: float) -> Trace:
    """With its defaults: a third of the time goes to its own SLSQP. The last point is the judge's."""
    result = windscout.optimize(farm, time=seconds)
    rows, total_s = result._run.search.best.history, result.to_dict()["seconds"]
    end = repair_and_score(farm, [{"seconds": total_s, "xy": result.xy - farm.site.outline.bounds_m[0]}])[0]
    waited_s = total_s - rows[-1]["seconds"]
    way = [(waited_s + row["seconds"], row["best_gain_percent"]) for row in rows[:-1]]
    return [*({"seconds": s, "gain_percent": gain, "breach_m": 0.0} for s, gain in [(0, 0), *way]), end]


def draw(traces: dict[str, Trace], limits_s: dict[str, float], title: str, path: Path) -> None:
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.add_subplot(title=title, xlabel="Wall time (s)", ylabel="Best gain in AEP so far (%)")
    for name, trace in traces.items():
        seconds, gains, breaches = np.array([list(point.values()) for point in trace]).T
        best = np.maximum.accumulate(gains)
        (line,) = axes.step(
            [*seconds, max(limits_s[name], seconds[-1])], [*best, best[-1]], where="post", label=name
        )
        illegal = (breaches > 0) & (gains == best)
        axes.plot(seconds[illegal], best[illegal], "x", color=line.get_color(), markersize=4)
    axes.plot([], [], "kx", markersize=4, label="illegal; scored after repair")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm", type=Path)
    parser.add_argument("--time", type=float, default=120)
    parser.add_argument("--peer-time", type=float, help="default: the same")
    parser.add_argument("--one-core", action="store_true")
    parser.add_argument("--topfarm-python", default=sys.executable)
    parser.add_argument(
        "--only", nargs="+", default=["windscout", *RIVALS], help="the others keep their last run"
    )
    parser.add_argument("--out", type=Path, default=Path("out/benchmark"))
    given = parser.parse_args()
    farm, peer_s, record = windscout.load(given.farm), given.peer_time or given.time, given.out / "peers.json"
    given.out.mkdir(parents=True, exist_ok=True)
    cores = 1 if given.one_core else usable_cores()
    (given.out / "case.json").write_text(json.dumps(case_of(farm, peer_s, cores)))
    runs = json.loads(record.read_text()) if record.exists() else {}
    runs = {name: run for name, run in runs.items() if run["farm"] == farm.name}
    for name in given.only:
        if name == "windscout":
            trace = run_windscout(farm, given.time)
        else:
            python = str(Path(given.topfarm_python).absolute()) if "TOPFARM" in name else sys.executable
            trace = repair_and_score(farm, run_rival(name, python, given.out, peer_s, given.one_core))
        runs[name] = {
            "farm": farm.name,
            "limit_s": given.time if name == "windscout" else peer_s,
            "trace": trace,
        }
        record.write_text(json.dumps(runs))
    print("| tool | time given, s | best gain, % | reached after, s | legal |\n|---|---|---|---|---|")
    for name, run in runs.items():
        best = max(run["trace"], key=lambda point: point["gain_percent"])
        legal = f"no, by {best['breach_m']:.3f} m" if best["breach_m"] else "yes"
        print(
            f"| {name} | {run['limit_s']:g} | {best['gain_percent']:.3f} | {best['seconds']:.0f} | {legal} |"
        )
    traces, limits_s = ({name: run[key] for name, run in runs.items()} for key in ("trace", "limit_s"))
    draw(traces, limits_s, f"{farm.name}, cores for each peer: {cores}", given.out / "peers.png")


if __name__ == "__main__":
    main()
