"""The retrospective costs of the two papers, in the one form that `RcacLaw.adapt` minimises.

Both penalise z + H (θ φ - u), which is H (θ φ - û) for û = u - H⁺ z, but for a part that θ cannot
change. Along the eigenvectors v of HᵀH that falls apart into scalar terms. So Zhao's covariance of
88 × 88 is exactly four of 22 × 22.
"""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant


class Cost(NamedTuple):
    """‖θ - θ₀‖² + Σ fit × (vᵀ (θ φ - shrink × û))² + Σ effort × ‖θ φ(k)‖²."""

    directions: Constant  # one v in each row
    inverse_markov: Constant  # each row is vᵀ H⁺
    fit: Constant  # for each direction
    delay: int = 0  # steps by which the fit lags behind the newest error
    shrink: float = 1.0  # the factor on û
    effort: float = 0.0  # the weight on the control itself


def _decoupled(H: Array) -> tuple[Array, Array, Array]:
    """The eigenvalues of HᵀH, its eigenvectors as rows, and H⁺ along them."""
    gains, vectors = np.linalg.eigh(H.T @ H)
    gains[gains < 1e-6 * gains[-1]] = 0.0
    return gains, np.ascontiguousarray(vectors.T), vectors.T @ np.linalg.pinv(H, 1e-3)


def weiss_cost(H: Array, P0: float) -> Cost:
    """Σ ‖θ φ - û‖² + ‖θ - θ₀‖² / P(0), Weiss et al. (2012), (113), with the k_s = 1 of Table 1."""
    gains, directions, inverse = _decoupled(H)
    return Cost(directions, inverse, P0 * np.sign(gains), delay=1)


def zhao_cost(H: Array, P0: float, effort: float) -> Cost:
    """Σ (‖ẑ‖² + effort × ‖θ φ‖²) + ‖θ - θ₀‖² / P(0), Zhao et al. (2019), (28) and (29)."""
    gains, directions, inverse = _decoupled(H)
    return Cost(directions, inverse, P0 * gains, effort=P0 * effort)


def zhao_filtered_cost(H: Array, P0: float, effort: float) -> Cost:
    """What (30) and (31) minimise as printed: (29) with the penalty on H u in the place of u."""
    gains, directions, inverse = _decoupled(H)
    return Cost(directions, inverse, P0 * gains * (1 + effort), shrink=1 / (1 + effort))
