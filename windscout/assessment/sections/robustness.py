"""Is the gain real? The same layouts under other wake models, and in other winds."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from windscout.assessment.estimates import Estimator
from windscout.assessment.result import gain_percent
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm, WakeModel
from windscout.formats.wake.wake_models import named_model, velocity_model
from windscout.progress import COMPILING, Listener, Progress

_TURN_DEG, _SPEED_SHARE = 5, 0.05
_OTHER_MODELS = {"gch": "GCH", "jensen": "Jensen", "turboparkgauss": "TurbOPark"}
_VANISHED = 0.25  # of the reported gain
_INFLATED = 1.1
_NO_GAIN_PERCENT = 0.005

Case = tuple[str, str, Floats]  # key, words, and the AEP of each layout


def robustness(farm: Farm, own: Estimator, xy_m: Floats, listener: Listener) -> dict[str, Any]:
    """For layouts (k, n, 2): one, or the initial and the final one."""
    cases = [
        {"case": key, "label": words, "aep_mwh": float(mwh[-1])}
        | (
            {"initial_aep_mwh": float(mwh[0]), "gain_percent": gain_percent(*mwh[::-1])}
            if len(mwh) > 1
            else {}
        )
        for key, words, mwh in _cases(farm, own, xy_m, listener)
    ]
    how = "FLORIS did not check these figures, which come from the engine that searches."
    if own.is_thinned:
        how += " To take seconds, they merge wind speeds, which can move a gain by a tenth of itself."
    if own.farm.wake.model is not farm.wake.model:
        how += f" The rows that change the wind use GCH, since {farm.wake.model.name} would take minutes."
    return {"cases": cases, "method": how, "doubts": []}


def doubts(record: dict[str, Any]) -> list[str]:
    """Plain warnings about the gain of a run whose record has its `robustness`."""
    gain, cases = record["gain_percent"], record["robustness"]["cases"]
    if gain < _NO_GAIN_PERCENT:
        return []
    found = []
    for case in cases:
        if case["case"] == "fine_directions" and gain > _INFLATED * case["gain_percent"] + _NO_GAIN_PERCENT:
            found.append(
                f"Coarse direction bins inflate the gain: it is {gain:+.2f}% on them, but "
                f"{case['gain_percent']:+z.2f}% on 1° bins, since turbines hide between the directions. "
                "Optimize with `wind.direction_step: 1`."
            )
    if gone := [case for case in cases if case["gain_percent"] < _VANISHED * gain]:
        where = "; ".join(f"{case['label']}: {case['gain_percent']:+z.2f}%" for case in gone)
        found.append(f"The gain of {gain:+.2f}% all but vanishes under other assumptions ({where}).")
    return found


def _cases(farm: Farm, own: Estimator, xy_m: Floats, listener: Listener) -> Iterator[Case]:
    for name, model in _other_models(farm.wake.model):
        other = own.under(model)
        listener(Progress("Testing other assumptions" if other.energy.engine.is_ready else COMPILING))
        yield model.name, f"{name} wake model", other.aep_mwh(xy_m)
    listener(Progress("Testing other assumptions"))
    if own.farm.wake.model is not farm.wake.model:
        yield "stand_in", "GCH, in the wind as given", own.aep_mwh(xy_m)
    for sign, key, mark in ((-1, "minus", "−"), (1, "plus", "+")):
        yield f"direction_{key}", f"Rose turned by {mark}{_TURN_DEG}°", own.aep_mwh(xy_m, sign * _TURN_DEG)
    for sign, key, mark in ((-1, "minus", "−"), (1, "plus", "+")):
        mwh = own.aep_mwh(xy_m, speed_factor=1 + sign * _SPEED_SHARE)
        yield f"speed_{key}", f"Wind speed {mark}{_SPEED_SHARE:.0%}", mwh
    wind = farm.wind
    step_deg = wind.direction_step_deg or 360 / len(wind.rose.completed.direction_deg)
    if step_deg > 1.01 and wind.rose.has_sectors:
        fine = replace(own, farm=own.farm.with_wind(direction_step_deg=1.0))
        yield "fine_directions", "Directions refined to 1°", fine.aep_mwh(xy_m)


def _other_models(own: WakeModel) -> list[tuple[str, WakeModel]]:
    """Two whose wakes have another shape. All take the 3 × 3 rotor grid, on which they are compiled."""
    solver = named_model("gch").solver
    models = [(words, replace(named_model(name), solver=solver)) for name, words in _OTHER_MODELS.items()]
    return [each for each in models if velocity_model(each[1]) != velocity_model(own)][-2:]
