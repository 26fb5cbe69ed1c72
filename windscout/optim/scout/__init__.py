"""SCOUT-Nd and MF-SCOUT-Nd: constrained minimization of noisy functions from their values alone.

Agrawal, Ravi, Koutsourelakis and Bungartz (2024), "Stochastic Black-Box Optimization using
Multi-Fidelity Score Function Estimator". Equation numbers in this package are that paper's.
"""

from windscout.optim.scout._batches import Batch
from windscout.optim.scout._minimize import minimize
from windscout.optim.scout._optimizer import Optimizer
from windscout.optim.scout._options import Options

__all__ = ["Batch", "Optimizer", "Options", "minimize"]
