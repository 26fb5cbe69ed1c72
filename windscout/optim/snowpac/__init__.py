"""SNOWPAC: constrained minimization of expensive, noisy functions of a few variables, from their values.

Menhorn (2024), dissertation, §8.3, §9.1 and chapters 14 to 16. Equation numbers in this package refer to it.
"""

from windscout.optim._uncertain import Estimate
from windscout.optim.snowpac._measures import cvar, mean, mean_plus_sigma, quantile
from windscout.optim.snowpac._minimize import minimize
from windscout.optim.snowpac._options import Options

__all__ = ["Estimate", "Options", "cvar", "mean", "mean_plus_sigma", "minimize", "quantile"]
