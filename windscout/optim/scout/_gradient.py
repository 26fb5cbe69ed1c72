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

    @classmethod
    def of(cls, z: Floats, upper: Floats, lower: Floats | None) -> "Term":
        """From the (s, 1 + m) values of the term's level, and of the level below if there is one."""
        return cls(z, _hinged(upper) if lower is None else _hinged(upper) - _hinged(lower))

    def joined(self, other: "Term") -> "Term":
        return Term(np.concatenate((self.z, other.z)), np.concatenate((self.values, other.values)))

    def mended(self) -> "Term | None":
        """A failed sample counts as the worst of the others, which steers away from where failures are."""
        failed = np.isnan(self.values[:, 0])
        if not failed.any():
            return self
        if failed.all():
            return None
        return Term(self.z, np.where(failed[:, None], self.values[~failed].max(axis=0), self.values))


def _hinged(values: Floats) -> Floats:
    hinged = np.maximum(values, 0.0)
    hinged[:, 0] = values[:, 0]
    return hinged


def score_weights(
    term: Term, penalties: Floats, *, baseline: bool, antithetic: bool
) -> tuple[Floats, Floats]:
    """The independent draws z (p, d), and what multiplies their scores, (2, p).

    `penalties` is (2, m): the constraints' weights in the gradient for mu, and for log sigma.
    A mirrored pair is one draw: its odd part informs mu, and its even part sigma.
    """
    z, loss = term.z, term.values[:, 0] + np.einsum("km,sm->ks", penalties, term.values[:, 1:])
    if antithetic:
        z, loss = z[0::2], (loss[:, 0::2] + _ODD_EVEN * loss[:, 1::2]) / 2
    if baseline and len(z) > 1:
        rows = loss[1:] if antithetic else loss  # the odd part holds no constant
        rows -= rows.sum(axis=1, keepdims=True) / len(z)
        rows *= len(z) / (len(z) - 1)
    return z, loss


def gradient(z: Floats, weights: Floats, sigma: Floats) -> Floats:
    """(2, d): for mu, whose score is z / sigma, and for log sigma, whose score is z² − 1."""
    for_mu = np.einsum("p,pd->d", weights[0], z) / sigma
    for_log_sigma = np.einsum("p,pd->d", weights[1], z * z) - weights[1].sum()
    return np.array((for_mu, for_log_sigma)) / len(z)


def draw_variance(z: Floats, weights: Floats, sigma: Floats) -> Floats:
    """(d,): the variance over draws of the gradient for mu."""
    return np.var(weights[0][:, None] * z / sigma, axis=0, ddof=1)


def natural(sigma: Floats, step: int) -> Floats:
    """(2, d): the inverse of the damped Fisher matrix, which is diagonal (12–15)."""
    eta = max(0.1 * np.exp(-max(step - 100, 0) / 100), 1e-6)
    return 1 / (np.array((sigma**-2, np.full_like(sigma, 2.0))) + eta)


def cheapest_counts(errors: Floats, costs: Floats, eps_kl: float) -> Floats:
    """The counts S of least total cost with Σ errors / S = eps_kl: the optimum of (35)."""
    return np.sqrt(errors / costs) * np.sqrt(errors * costs).sum() / eps_kl
