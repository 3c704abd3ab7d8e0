"""Recursive least squares for a matrix θ, from measurements of vᵀ θ φ along fixed directions v."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, Scratch, State, kernel
from attitude_control.math.arrays import add_outer, inner, multiply, multiply_transposed


@kernel
class RecursiveLeastSquares(NamedTuple):
    """Minimises ‖θ - θ₀‖² + Σ weight × (vᵀ θ φ - target)², for orthonormal directions v.

    Each direction is a problem of its own. Its covariance is kept as a root, P = S Sᵀ (Potter's
    form), so that rounding cannot make it asymmetric or indefinite. It starts at I, and only
    falls unless `forget` is called.
    """

    directions: Constant  # one v in each row
    theta: State  # θ, with a row for each control
    roots: State  # S for each direction
    whitened: Scratch  # Sᵀ φ
    gain: Scratch  # P φ
    output: Scratch  # θ φ

    def update(self, index: int, regressor: Array, target: float, weight: float) -> None:
        """Add one term for one direction: Weiss's (114) and (116), and Zhao's (30) and (31)."""
        root, direction = self.roots[index], self.directions[index]
        multiply_transposed(root, regressor, self.whitened)
        multiply(root, self.whitened, self.gain)
        multiply(self.theta, regressor, self.output)
        spread = 1.0 + weight * inner(self.whitened, self.whitened)
        miss = target - inner(direction, self.output)  # Weiss's (114) has the opposite sign
        add_outer(self.theta, weight * miss / spread, direction, self.gain)
        add_outer(root, -weight / (spread + math.sqrt(spread)), self.gain, self.whitened)

    def forget(self, factor: float, step: int) -> None:
        """Weigh all earlier terms by the forgetting factor λ, and keep P bounded.

        Plain forgetting, P ← P / λ, winds P up without end while the body is at rest. So each step
        also gives one coefficient, in turn, its first weight back: with n of them, P⁻¹ gains
        1 - λⁿ in that place. P then stays below I / λⁿ, and θ does not move.
        """
        size, growth = len(self.gain), 1.0 / math.sqrt(factor)
        weight = 1.0 - factor**size
        for index in range(len(self.roots)):
            root = self.roots[index]
            for i in range(size):
                for j in range(size):
                    root[i, j] *= growth
            for j in range(size):
                self.whitened[j] = root[step % size, j]
            multiply(root, self.whitened, self.gain)
            spread = 1.0 + weight * inner(self.whitened, self.whitened)
            add_outer(root, -weight / (spread + math.sqrt(spread)), self.gain, self.whitened)


def least_squares(directions: Array, theta: Array) -> RecursiveLeastSquares:
    """The start, at θ₀. The array `theta` is updated in place."""
    outputs, size = theta.shape
    roots = np.tile(np.eye(size), (len(directions), 1, 1))
    work = np.zeros(size), np.zeros(size), np.zeros(outputs)
    return RecursiveLeastSquares(directions, theta, roots, *work)
