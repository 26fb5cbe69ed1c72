"""FLORIS's two layout optimizers, on the farm's own model at one speed and 3° bins."""

import numpy as np
from case import Case
from floris import FlorisModel, WindRose
from floris.optimization.layout_optimization.layout_optimization_random_search import (
    LayoutOptimizationRandomSearch,
)
from floris.optimization.layout_optimization.layout_optimization_scipy import LayoutOptimizationScipy


def model_of(case: Case) -> FlorisModel:
    model, (directions, shares) = FlorisModel(case.values["floris"]), case.rose(3)
    model.set(wind_data=WindRose(directions, case["speed"][None], float(case["turbulence"]), shares[:, None]))
    return model


def scipy(case: Case) -> None:
    class Reporting(LayoutOptimizationScipy):
        seen = np.zeros(0)

        def _obj_func(self, locs: np.ndarray) -> float:
            value = super()._obj_func(locs)
            if len(self.seen) == 0 or np.count_nonzero(locs != self.seen) > 2:  # not a finite difference
                self.seen = locs.copy()
                case.report(self.fmodel.layout_x, self.fmodel.layout_y)
            return value

    options = {"maxiter": 1000, "ftol": 1e-10, "eps": 1e-4, "disp": False}
    corners = list(map(tuple, case["boundary"]))
    Reporting(model_of(case), corners, min_dist=float(case["spacing"]), optOptions=options).optimize()


def random_search(case: Case) -> None:
    class Reporting(LayoutOptimizationRandomSearch):
        def _run_optimization_generation(self) -> None:
            super()._run_optimization_generation()
            case.report(self.x_candidate[0], self.y_candidate[0])

    seconds = float(case["seconds"])
    search = Reporting(
        model_of(case),
        list(map(tuple, case["boundary"])),
        min_dist=float(case["spacing"]),
        n_individuals=max(2, int(case["cores"])),
        seconds_per_iteration=seconds / 8,
        total_optimization_seconds=100 * seconds,  # the benchmark ends it
        max_workers=int(case["cores"]),
        use_dist_based_init=False,
        random_seed=0,
    )
    search.optimize()


if __name__ == "__main__":
    given = Case()
    {"scipy": scipy, "random": random_search}[given.method](given)
