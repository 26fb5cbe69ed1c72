"""The sections that follow a layout from its energy to its money."""

from windscout.assessment.assessed import Assessed
from windscout.assessment.estimates import Estimator
from windscout.assessment.sections.cables import describe_cables
from windscout.assessment.sections.economics import describe_economics
from windscout.assessment.sections.energy import measure_wind_response, tabulate_energy
from windscout.assessment.sections.section import Section


def describe_project(own: Estimator, best: Assessed) -> list[Section]:
    """Return the energy table, and the cables and the economics where the farm has their inputs.

    The estimator's farm has the turbines of this layout. Raises StoppedError once the run is stopped.
    """
    finance = best.finance
    response = measure_wind_response(own, best.layout) if finance.uncertainty or finance.costs else None
    energy = tabulate_energy(own, best, response)
    others = describe_cables(best), describe_economics(best, response, energy.uncertainty)
    return [energy, *filter(None, others)]
