"""TOPFARM's SLSQP and SGD with automatic gradients, on PyWake's closest Gaussian model."""

import time
from typing import Any

import numpy as np
from case import Case
from py_wake.deficit_models.gaussian import NiayifarGaussianDeficit
from py_wake.site import UniformSite
from py_wake.superposition_models import SquaredSum
from py_wake.turbulence_models import CrespoHernandez
from py_wake.utils.gradients import autograd
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver, EasySGDDriver

_SAMPLES = 50  # of SGD, per step


def optimize(case: Case) -> None:
    curve = PowerCtTabular(case["table_speed"], case["table_power"], "W", case["table_thrust"])
    turbine = WindTurbine("turbine", float(case["diameter"]), float(case["hub"]), curve)
    directions, shares = case.rose(2)
    site = UniformSite(p_wd=case["importance_by_degree"], ti=float(case["turbulence"]))
    model = PropagateDownwind(
        site,
        turbine,
        NiayifarGaussianDeficit(),
        superpositionModel=SquaredSum(),
        turbulenceModel=CrespoHernandez(),
    )
    (x0, y0), rng, sgd = case["start"].T, np.random.default_rng(0), case.method == "sgd"

    def wind() -> dict[str, Any]:
        if not sgd:
            return {"wd": directions % 360, "ws": [float(case["speed"])]}
        drawn = rng.choice(directions, _SAMPLES, p=shares) + rng.uniform(-1, 1, _SAMPLES)
        return {"wd": drawn % 360, "ws": np.full(_SAMPLES, float(case["speed"])), "time": True}

    def aep(x: np.ndarray, y: np.ndarray) -> float:
        return 0.0 if sgd else model.aep(x, y, **wind())  # SGD reads the gradient alone

    def gradient(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        case.report(x, y)
        cores = 1 if sgd else int(case["cores"])  # 50 samples are not worth sharing out
        return model.aep_gradients(autograd, ["x", "y"], x=x, y=y, n_cpu=cores, **wind())

    began = time.process_time()
    slope = np.abs(gradient(x0, y0)).max()
    steps = int(0.85 * float(case["seconds"]) / (time.process_time() - began))
    cost = CostModelComponent(["x", "y"], len(x0), aep, gradient, objective=True, maximize=True)
    boundary, diameter = XYBoundaryConstraint(case["boundary"], "polygon"), float(case["diameter"])
    if sgd:  # its schedule must end within the time
        driver = EasySGDDriver(maxiter=max(steps, 10), learning_rate=diameter / 5, gamma_min_factor=0.1)
        constraints = DistanceConstraintAggregation(boundary, len(x0), float(case["spacing"]), turbine)
    else:
        driver = EasyScipyOptimizeDriver(optimizer="SLSQP", maxiter=1000, tol=1e-9, disp=False)
        constraints = [boundary, SpacingConstraint(float(case["spacing"]))]
    scale = 1 if sgd else slope / diameter  # the first step then moves a turbine by one diameter at most
    problem = TopFarmProblem(
        {"x": x0, "y": y0}, cost, driver=driver, constraints=constraints, expected_cost=scale
    )
    state = problem.optimize()[1]
    case.report(state["x"], state["y"])


if __name__ == "__main__":
    optimize(Case())
