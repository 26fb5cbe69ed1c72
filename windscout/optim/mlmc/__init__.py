"""Multilevel Monte Carlo for the mean, the variance, σ and mean + kσ.

Menhorn (2024), dissertation, §6.4 and chapter 12. Equation numbers in this package refer to it.
"""

from windscout.optim.mlmc._estimate import Result, estimate, from_samples

__all__ = ["Result", "estimate", "from_samples"]
