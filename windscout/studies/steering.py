"""Nine turbines in uncertain wind (Menhorn 2024, §19.4): the published way, windscout's and FLORIS's."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from windscout.api.steerer import Steerer
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.formats.project.examples import example
from windscout.formats.project.farm_file import read_farm
from windscout.optim import snowpac
from windscout.progress import Listener, Progress
from windscout.report.maps.flow import Inflow
from windscout.report.steering import steering_figure
from windscout.report.view import Panel
from windscout.steering.objective import YawModel, YawObjective
from windscout.studies.multilevel.sampling import PLAIN_SAMPLES, TRUST_REGION, Levels
from windscout.studies.report import Report, Table, saver
from windscout.wakes.energy import SERIAL, Energy
from windscout.wakes.floris import FlorisEngine

SCORING_SAMPLES = 10_000
EVALUATIONS = 200
_DIRECTION_DEG, _SPEED_MS = 270.0, 7.5
_GOAL = YawObjective(direction_std_deg=5, speed_std_ms=1, max_yaw_deg=30, risk=0)
_COSTS, _PILOT = (0.002, 0.12, 1.0), (5000, 100, 10)
_PUBLISHED = {  # title, sampling and risk
    "published_plain": ("SNOWPAC, mean, plain sampling", "plain", 0),
    "published": ("SNOWPAC on MLMC, mean", "lift", 0),
    "published_plain_risk_3": ("SNOWPAC, mean − 3σ, plain sampling", "plain", 3),
    "published_for_mean_risk_3": ("SNOWPAC on MLMC, mean − 3σ, allocated for the mean", "for_mean", 3),
    "published_risk_3": ("SNOWPAC on MLMC, mean − 3σ", "lift", 3),
}
_NOTES = (
    "The layout is a stand-in: the source only draws its own, so percentages compare and megawatts do not.",
    "Published, against no steering: about +20% in the mean. With mean − 3σ the mean falls about 5%, and σ "
    "almost 6%; samples allocated for it score best, then plain sampling, then those for the mean.",
    "The SNOWPAC rows have the published settings, and the others their own defaults. Plain sampling takes "
    "1,000 runs of the finest level, and MLMC spends as much.",
    "The source's levels are FLORIS without wakes, GCH on one rotor point and GCH on 40. Ours are compiled: "
    "no wakes, the Gaussian wake without curl, and GCH on 3 × 3 points, at the source's costs. FLORIS "
    "judges every row.",
    "Power follows the speed so steeply that shedding it narrows σ: with an uncertain speed, risk costs "
    "energy.",
)


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    """Run each method alone on one core, since its time counts. Of several seeds, show the median one."""
    save = saver(out, "steering.png")
    farm = read_farm(example("farms/nine.yaml"))
    assert farm.initial is not None
    steerer = Steerer.of(farm, farm.initial, SERIAL, progress)
    nominal = farm.wind.condition(_DIRECTION_DEG, _SPEED_MS)
    floris = YawModel.of(Energy.by_floris(farm), farm.initial.xy_m)
    fresh, risky = (
        _GOAL.sample(nominal, np.random.default_rng(2**32), SCORING_SAMPLES),
        replace(_GOAL, risk=3),
    )

    def steer(goal: YawObjective, seed: int) -> Floats:
        return steerer.angles(goal, nominal, seed)[0]

    rows: dict[str, tuple[str, Callable[[int], Floats], YawObjective]] = {
        "baseline": ("No steering", lambda _: np.zeros(farm.count), _GOAL),
        "floris": ("FLORIS's YawOptimizationSR", _serial_refine(floris, nominal), _GOAL),
        "steer": ("windscout steer", partial(steer, _GOAL), _GOAL),
        "steer_risk_3": ("windscout steer --risk 3", partial(steer, risky), risky),
    }
    for name, (title, sampling, risk) in _PUBLISHED.items():
        goal = replace(_GOAL, risk=risk)
        rows[name] = title, partial(_published, steerer, nominal, goal, sampling), goal
    methods, powers_mw = {}, {}
    for done, (name, (title, search, goal)) in enumerate(rows.items()):
        progress(Progress("Steering", done / len(rows)))
        runs = [_timed(search, seed) for seed in range(seeds or 1)]
        merits = goal.merit_w(steerer.cheap.power_w(np.array([yaw for yaw, _ in runs]), fresh))
        yaw_deg, seconds = runs[merits.argsort()[(len(runs) - 1) // 2]]  # of two, the worse
        powers_mw[name] = mw = floris.power_w(yaw_deg[None], fresh)[0] / 1e6
        methods[name] = {
            "title": title,
            "yaw_degrees": yaw_deg.tolist(),
            "mean_mw": float(mw.mean()),
            "std_mw": float(mw.std()),
            "mean_minus_3_sigma_mw": float(risky.merit_w(mw)),
            "gain_percent": float(100 * (mw.mean() / powers_mw["baseline"].mean() - 1)),
            "std_change_percent": float(100 * (mw.std() / powers_mw["baseline"].std() - 1)),
            "seconds": seconds,
        }
    progress(Progress("Drawing"))
    panels = [
        Panel("Facing the wind", farm.initial),
        Panel("Steered", farm.initial, yaw_deg=np.array(methods["steer"]["yaw_degrees"])),
    ]
    shown = {
        "baseline": methods["baseline"],
        "steered": methods["steer"],
        "direction_std": _GOAL.direction_std_deg,
        "speed_std": _GOAL.speed_std_ms,
    }
    both_mw = np.array([powers_mw["baseline"], powers_mw["steer"]])
    figure = steering_figure(farm, panels, Inflow.of(farm, _DIRECTION_DEG, _SPEED_MS), both_mw, shown)
    record = {"seeds": seeds or 1, "samples": SCORING_SAMPLES, "methods": methods}
    return Report(record, (_table(methods),), _NOTES, save(record, figure))


def _timed(search: Callable[[int], Floats], seed: int) -> tuple[Floats, float]:
    began = time.perf_counter()
    return search(seed), time.perf_counter() - began


def _serial_refine(floris: YawModel, nominal: Conditions) -> Callable[[int], Floats]:
    """Return FLORIS's default yaw search, which knows the direction's uncertainty but not the speed's."""
    from floris import UncertainFlorisModel
    from floris.optimization.yaw_optimization.yaw_optimizer_sr import YawOptimizationSR

    assert isinstance(floris.engine, FlorisEngine)
    model = UncertainFlorisModel(
        floris.engine.configuration(floris.xy_m, nominal), wd_std=_GOAL.direction_std_deg, ws_resolution=0.5
    )

    def search(_: int) -> Floats:
        optimizer = YawOptimizationSR(
            model, minimum_yaw_angle=-_GOAL.max_yaw_deg, maximum_yaw_angle=_GOAL.max_yaw_deg
        )
        return np.array(optimizer.optimize(print_progress=False)["yaw_angles_opt"].iloc[0], float)

    return search


def _published(steerer: Steerer, nominal: Conditions, goal: YawObjective, sampling: str, seed: int) -> Floats:
    """Run SNOWPAC on estimates by a `sampling`, from zero yaw, with the same seed at every design."""
    farm, xy_m = steerer.own.farm, steerer.layout.xy_m
    wake = farm.wake.model.wake
    without_curl = {key: False if key.startswith("enable") else value for key, value in wake.items()}
    gauss = replace(farm.wake.model, wake=without_curl)
    plain, lone = YawModel.of(Energy.fastest(farm, model=gauss), xy_m), steerer.cheap.among(np.zeros(1, int))
    statistic = {"statistic": "mean_plus_sigma", "k": -goal.risk} if goal.risk else {}

    def objective(yaw_deg: Floats) -> snowpac.Estimate:
        models = [
            lambda winds: lone.power_w(yaw_deg[:, None], winds).sum(axis=0),
            lambda winds: plain.power_w(yaw_deg[None], winds)[0],
            lambda winds: steerer.cheap.power_w(yaw_deg[None], winds)[0],
        ]
        levels = Levels(models, partial(_draw_winds, nominal), _COSTS)
        found = levels.estimate(sampling, statistic, seed, budget=PLAIN_SAMPLES, pilot=_PILOT)
        return snowpac.Estimate(-found.value / 1e6, found.error / 1e6)  # the published rules take MW as is

    bounds = [(-goal.max_yaw_deg, goal.max_yaw_deg)]
    options = snowpac.Options.paper(evaluations=EVALUATIONS, radius=0.15, **TRUST_REGION)
    return snowpac.minimize(objective, np.zeros(len(xy_m)), bounds=bounds, seed=seed, options=options).x


def _draw_winds(nominal: Conditions, rng: np.random.Generator, count: int) -> Conditions:
    """Draw independent winds, as the source does. Our Sobol points would hide what allocation is worth."""
    off_deg, off_ms = rng.normal(0, (_GOAL.direction_std_deg, _GOAL.speed_std_ms), (count, 2)).T
    speed_ms, ones = np.maximum(nominal.speed_ms + off_ms, 0), np.ones(count)
    return Conditions((nominal.direction_deg + off_deg) % 360, speed_ms, nominal.turbulence * ones, ones)


def _table(methods: dict[str, Any]) -> Table:
    rows = tuple(
        (
            m["title"],
            *(f"{m[key]:.3f}" for key in ("mean_mw", "std_mw", "mean_minus_3_sigma_mw")),
            *(f"{m[key]:+z.2f}%" for key in ("gain_percent", "std_change_percent")),
            f"{m['seconds']:.2f}",
        )
        for m in methods.values()
    )
    title = f"Farm power in MW, by FLORIS on {SCORING_SAMPLES:,} fresh samples"
    return Table(title, ("method", "mean", "σ", "mean − 3σ", "gain", "change of σ", "seconds"), rows)
