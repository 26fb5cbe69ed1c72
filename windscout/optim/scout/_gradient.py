"""The score-function gradient (7, 8), one term per level (30–32), and its sample sizes (33–36).

Sums go through einsum, not BLAS, whose threads cost more than they save on arrays this small.
"""

from dataclasses import dataclass

import numpy as np

from windscout.optim._checks import Floats

_ODD_EVEN = np.array([[-1.0], [1.0]])


@dataclass(frozen=True)
class Term:
    """Samples with their values: the lowest level's, or the difference between two levels."""

    z: Floats  # (s, d)
    values: Floats  # (s, 1 + m): f, then each max(C, 0)
    signed: Floats  # (s, m): each C

    @classmethod
    def of(cls, z: Floats, upper: Floats, lower: Floats | None) -> "Term":
        """Build a term from the (s, 1 + m) values of its level, and of the level below if there is one."""
        if lower is None:
            return cls(z, _hinged(upper), upper[:, 1:])
        return cls(z, _hinged(upper) - _hinged(lower), upper[:, 1:] - lower[:, 1:])

    def join(self, other: "Term") -> "Term":
        pairs = (self.z, other.z), (self.values, other.values), (self.signed, other.signed)
        return Term(*map(np.concatenate, pairs))

    def fill_failures(self) -> "Term | None":
        """Give failed samples the worst value of the others, to steer away from them. None if all failed."""
        failed = np.isnan(self.values[:, 0])
        if not failed.any():
            return self
        if failed.all():
            return None
        tables = self.values, self.signed
        return Term(self.z, *(np.where(failed[:, None], t[~failed].max(axis=0), t) for t in tables))


def _hinged(values: Floats) -> Floats:
    hinged = np.maximum(values, 0.0)
    hinged[:, 0] = values[:, 0]
    return hinged


def score_weights(
    term: Term, penalties: Floats, *, baseline: bool, antithetic: bool, signed: bool = False
) -> tuple[Floats, Floats]:
    """Return the independent draws z (p, d), and the weights of their scores, (2, p).

    `penalties` is (2, m): the constraints' weights in the gradient for mu, and for log sigma.
    A mirrored pair is one draw: its odd part informs mu, and its even part sigma.
    With `signed`, mu follows the slope of C itself. That of max(C, 0) is skewed where bounds clip samples.
    """
    z, loss = term.z, term.values[:, 0] + np.einsum("km,sm->ks", penalties, term.values[:, 1:])
    if signed:
        loss[0] = term.values[:, 0] + np.einsum("m,sm->s", penalties[0], term.signed)
    if antithetic:
        z, loss = z[0::2], (loss[:, 0::2] + _ODD_EVEN * loss[:, 1::2]) / 2
    if baseline and len(z) > 1:
        rows = loss[1:] if antithetic else loss  # the odd part holds no constant
        rows -= rows.sum(axis=1, keepdims=True) / len(z)
        rows *= len(z) / (len(z) - 1)
    return z, loss


def gradient(z: Floats, weights: Floats, sigma: Floats) -> Floats:
    """Return the (2, d) gradient for mu, whose score is z / sigma, and log sigma, whose score is z² − 1."""
    for_mu = np.einsum("p,pd->d", weights[0], z) / sigma
    for_log_sigma = np.einsum("p,pd->d", weights[1], z * z) - weights[1].sum()
    return np.array((for_mu, for_log_sigma)) / len(z)


def draw_variance(z: Floats, weights: Floats, sigma: Floats) -> Floats:
    """Return the variance over the draws of the gradient for mu, (d,)."""
    return np.var(weights[0][:, None] * z / sigma, axis=0, ddof=1)


def natural(sigma: Floats, step: int) -> Floats:
    """Return the diagonal of the inverse of the damped Fisher matrix (12–15), as (2, d)."""
    eta = max(0.1 * np.exp(-max(step - 100, 0) / 100), 1e-6)
    return 1 / (np.array((sigma**-2, np.full_like(sigma, 2.0))) + eta)


def cheapest_counts(errors: Floats, costs: Floats, eps_kl: float) -> Floats:
    """Return the counts S of least total cost with Σ errors / S = eps_kl, the optimum of (35)."""
    return np.sqrt(errors / costs) * np.sqrt(errors * costs).sum() / eps_kl
