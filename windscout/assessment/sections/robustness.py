"""Is the gain real? The same layouts under other wake models, and in other winds."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from windscout.assessment.assessed import Assessed, gain_percent
from windscout.assessment.estimates import REFERENCE_MODELS, Estimator
from windscout.assessment.sections.section import Part, Section
from windscout.assessment.solved_rose import SolvedRose
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm, WakeModel
from windscout.farm.layout import Layout
from windscout.progress import Listener, Progress

NO_GAIN_PERCENT = 0.005
_TURN_DEG, _SPEED_SHARE = 5, 0.05
_VANISHED = 0.25  # of the reported gain
_INFLATED = 1.1


class Case(Part, frozen=True):
    """One other assumption. A layout that is only evaluated has no initial AEP and no gain."""

    case: str
    label: str
    aep_mwh: float
    initial_aep_mwh: float | None = None
    gain_percent: float | None = None


class Robustness(Section, frozen=True):
    key: ClassVar[str] = "robustness"

    cases: tuple[Case, ...]
    method: str
    doubts: tuple[str, ...]

    def summary(self) -> list[str]:
        gains = [case.gain_percent for case in self.cases if case.gain_percent is not None]
        if not gains:
            return []
        return [f"Under other wake models and winds the gain is {min(gains):+z.2f}% to {max(gains):+z.2f}%."]

    def warnings(self) -> list[str]:
        return list(self.doubts)


def try_other_assumptions(
    farm: Farm,
    own: Estimator,
    best: Assessed,
    initial: Assessed | None,
    listener: Listener,
    solved: SolvedRose | None = None,
) -> Robustness:
    """Try the initial layout, if there is one, and the best. `solved` holds them in that order."""
    layouts = [each.layout for each in (initial, best) if each]
    cases = []
    for key, label, mwh in _energies(farm, own, layouts, listener, solved):
        gain = {"initial_aep_mwh": mwh[0], "gain_percent": gain_percent(mwh[1], mwh[0])} if initial else {}
        cases.append(Case(case=key, label=label, aep_mwh=mwh[-1], **gain))
    how = "FLORIS did not check these figures, which come from the engine that searches."
    if own.is_thinned:
        how += " To take seconds, some merge wind speeds, which can move a gain by a tenth of itself."
    if own.is_stand_in:
        slow = farm.wake.model.name if own.farm.wake.model.name != farm.wake.model.name else "FLORIS"
        how += f" The rows that change the wind use {own.label}, since {slow} would take minutes."
    doubts = find_doubts(best.gain_percent_over(initial), cases) if initial else []
    return Robustness(cases=tuple(cases), method=how, doubts=tuple(doubts))


def find_doubts(reported_percent: float, cases: list[Case]) -> list[str]:
    """Return plain warnings about a reported gain that the cases do not bear out."""
    if reported_percent < NO_GAIN_PERCENT:
        return []
    doubts, vanished = [], []
    for case in cases:
        assert case.gain_percent is not None
        if (
            case.case == "fine_directions"
            and reported_percent > _INFLATED * case.gain_percent + NO_GAIN_PERCENT
        ):
            doubts.append(
                f"Coarse direction bins inflate the gain: it is {reported_percent:+.2f}% on them, but "
                f"{case.gain_percent:+z.2f}% on 1° bins, since turbines hide between the directions. "
                "Optimize with `wind.direction_step: 1`."
            )
        if case.gain_percent < _VANISHED * reported_percent:
            vanished.append(f"{case.label}: {case.gain_percent:+z.2f}%")
    if vanished:
        where = "; ".join(vanished)
        doubts.append(
            f"The gain of {reported_percent:+.2f}% all but vanishes under other assumptions ({where})."
        )
    return doubts


def _energies(
    farm: Farm, own: Estimator, layouts: list[Layout], listener: Listener, solved: SolvedRose | None
) -> Iterator[tuple[str, str, Floats]]:
    """Yield each case's key, its label, and the AEP of each layout in its modes."""
    for model in other_models(farm.wake.model, own.models):
        listener(Progress("Testing other assumptions"))
        yield (
            model.name,
            f"{REFERENCE_MODELS[model.name]} wake model",
            own.under(model).aep_in_modes_mwh(layouts),
        )
    listener(Progress("Testing other assumptions"))
    if own.is_stand_in:
        yield "stand_in", f"{own.label}, in the wind as given", own.aep_in_modes_mwh(layouts)
    for sign, key, mark in ((-1, "minus", "−"), (1, "plus", "+")):
        mwh = own.aep_in_modes_mwh(layouts, turn_deg=sign * _TURN_DEG, solved=solved)
        yield f"direction_{key}", f"Rose turned by {mark}{_TURN_DEG}°", mwh
    for sign, key, mark in ((-1, "minus", "−"), (1, "plus", "+")):
        mwh = own.aep_in_modes_mwh(layouts, speed_factor=1 + sign * _SPEED_SHARE, solved=solved)
        yield f"speed_{key}", f"Wind speed {mark}{_SPEED_SHARE:.0%}", mwh
    wind = own.farm.wind
    low_mwh, high_mwh = (
        replace(own, farm=replace(own.farm, wind=wind.with_turbulence_times(factor))).aep_in_modes_mwh(
            layouts
        )
        for factor in (0.5, 2)
    )
    if not np.array_equal(low_mwh, high_mwh):  # some models, such as Jensen's, know no turbulence
        yield "turbulence_minus", "Turbulence halved", low_mwh
        yield "turbulence_plus", "Turbulence doubled", high_mwh
    step_deg = wind.direction_step_deg or 360 / len(wind.rose.completed.direction_deg)
    if step_deg > 1.01 and wind.rose.has_sectors:
        fine = replace(own, farm=own.farm.with_wind(direction_step_deg=1.0))
        yield "fine_directions", "Directions refined to 1°", fine.aep_in_modes_mwh(layouts)


def other_models(model: WakeModel, references: Mapping[str, WakeModel]) -> list[WakeModel]:
    """Return two whose wakes have another shape. All take the 3 × 3 rotor grid, which is compiled."""
    shapes = {model.velocity_model, "turboparkgauss" if model.velocity_model == "turbopark" else None}
    others = [other for other in references.values() if other.velocity_model not in shapes]
    return [replace(other, solver=references["gch"].solver) for other in others[-2:]]
