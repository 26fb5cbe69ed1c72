"""Fill the kernels' cache on two cores. Otherwise every test worker would compile all of them."""

import operator
from functools import partial

import numpy as np

from tests.kit import study
from windscout.farm.pattern import Pattern, Span
from windscout.formats.wake.wake_models import named_model
from windscout.search.annealing.context import SearchContext
from windscout.search.core.objective import Objective
from windscout.search.patterns.stages import warm_up
from windscout.studies.parallel import ordered_map
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.energy import Energy


def engine(name, yaw_deg=None):
    farm = study()
    CompiledEngine(named_model(name), farm.turbines, farm.wind).power_w(
        farm.initial.xy_m[None], farm.conditions, yaw_deg
    )


def search():
    farm = (
        study().with_wake(model=named_model("jensen")).with_placement(pattern=Pattern("rows", *[Span()] * 4))
    )
    warm_up(SearchContext.of(Objective(Energy.fastest(farm), farm.initial.xy_m)))


if __name__ == "__main__":
    engines = [partial(engine, name) for name in ("gch", "turboparkgauss", "iea37")]
    list(ordered_map(operator.call, [search, partial(engine, "gch", np.zeros(1)), *engines], 2))
