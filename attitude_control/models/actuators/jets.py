"""Thrusters that each push one way, and the sharing of a torque among them."""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.matrix import NULL, Mat3, mat, outer, solve_positive
from attitude_control.math.vector import ZERO, Vec3, dot, load, norm

PRECISION = 1e-7  # of the torque
DAMPING = 1e-9  # of Newton's method, for when the jets that fire lie in one plane


@kernel
class Jets(NamedTuple):
    """The duties f ≥ 0 of least ‖f‖ with Σ fᵢ aᵢ = torque, where aᵢ is the torque of jet i.

    They are fᵢ = max(0, aᵢ·λ), with the λ that minimizes the convex ½ ‖f‖² - torque·λ. Jets that
    form a couple have the same aᵢ, and so fire together.
    """

    torques: Constant  # N m, aᵢ in body axes, one in each row
    gram: Mat3  # Σ aᵢ aᵢᵀ

    def torque(self, duties: Array) -> Vec3:
        """Σ fᵢ aᵢ."""
        total = ZERO
        for i in range(len(self.torques)):
            total += load(self.torques[i], 0) * duties[i]
        return total

    def cost(self, torque: Vec3, multiplier: Vec3, duties: Array) -> float:
        """Write the duties of this λ, and give the function that it minimizes."""
        total = -dot(torque, multiplier)
        for i in range(len(self.torques)):
            duties[i] = max(0.0, dot(load(self.torques[i], 0), multiplier))
            total += 0.5 * duties[i] ** 2
        return total

    def share_out(self, torque: Vec3, duties: Array) -> None:
        """Write the duties, which may exceed 1, by Newton's method with a line search."""
        multiplier = solve_positive(self.gram, torque)
        cost = self.cost(torque, multiplier, duties)
        for _ in range(40):
            missing = torque - self.torque(duties)
            if norm(missing) <= PRECISION * norm(torque):
                return
            hessian = NULL
            for i in range(len(self.torques)):
                jet = load(self.torques[i], 0)
                hessian += outer(jet, jet * (1.0 if duties[i] > 0.0 else DAMPING))
            step = solve_positive(hessian, missing)
            for _ in range(60):
                tried = self.cost(torque, multiplier + step, duties)
                if tried <= cost:
                    break
                step *= 0.5
            multiplier, cost = multiplier + step, tried


def jets_of(torques: Array) -> Jets:
    """From the torque of each jet, one in each row. Together they must span three axes."""
    return Jets(np.ascontiguousarray(torques), mat(torques.T @ torques))
