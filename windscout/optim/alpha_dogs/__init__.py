"""α-DOGS: global minimization, over a few bounded variables, of an average that sharpens with sampling.

Beyhaghi, Alimo and Bewley (2020), "A derivative-free optimization algorithm for the efficient minimization
of functions obtained via statistical averaging".
"""

from windscout.optim.alpha_dogs._minimize import minimize
from windscout.optim.alpha_dogs._options import Options

__all__ = ["Options", "minimize"]
