"""Keeps variable-speed CMGs away from the singularities of torque and of power.

Yoon and Tsiotras (2002) leave this open. The gimbals are singular where their unit torque axes,
the columns of A, lie in a plane. Null motion climbs log det(A Aᵀ) to keep clear of that.

Torque and power together are singular where the wheels hold their momentum h with the least
energy that can hold it. The momentum of unit i lies in the plane normal to its gimbal axis gᵢ, so
that energy is ½ hᵀ M⁻¹ h, with M = Σ I_ws,i (I - gᵢ gᵢᵀ). No steering can go below it.
"""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Scratch, kernel
from attitude_control.math.matrix import EYE, NULL, Mat3, determinant, mat, outer, solve_positive
from attitude_control.math.vector import dot
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.signals import Joints

DAMPING = 1e-6  # keeps the slope of log det(A Aᵀ) finite in a singularity
ENERGY_MARGIN = 1.02  # times the least energy; what is above it leaves room to make torque
TIGHT, ROOMY = 0.9, 0.6  # the least energy over that stored. Between these, equalization fades in.
# det(A Aᵀ) as a share of its greatest value. Between these, exact equalization fades in.
NEAR, CLEAR = 0.05, 0.25


@kernel
class Avoidance(NamedTuple):
    """The gradient for the null motion, and the floor under the stored energy."""

    rate: float  # rad/s of gimbal rate for a slope of one; zero turns all of this off
    inverse_capacity: Mat3  # M⁻¹
    gradient: Scratch  # of the cost that the null motion descends, for u = (γ̇, Ω̇)

    def least_energy(self, cluster: Cluster, joints: Joints) -> float:
        """The energy below which discharging would soon cost the attitude."""
        momentum = cluster.momentum(joints)
        return ENERGY_MARGIN * 0.5 * dot(momentum, self.inverse_capacity @ momentum)

    def energy_room(self, cluster: Cluster, joints: Joints) -> float:
        """0 near the least energy, which takes unequal wheel speeds; 1 well above it."""
        share = self.least_energy(cluster, joints) / max(cluster.energy(joints), 1e-300)
        return min(max((TIGHT - share) / (TIGHT - ROOMY), 0.0), 1.0)

    def set_gradient(self, cluster: Cluster, joints: Joints, weights: Array) -> float:
        """Fill in the gimbals' part, for the weights W^½. Gives 0 near a singularity, 1 if clear.

        A torque axis t turns toward minus the spin axis s, so ∂ log det / ∂γ = -2 sᵀ (A Aᵀ)⁻¹ t.
        """
        count, gram = len(cluster.wheels), NULL
        for i in range(count):
            transverse = cluster.wheel(i).axes_at(joints).transverse
            gram += outer(transverse, transverse)
        for i in range(count):
            axes = cluster.wheel(i).axes_at(joints)
            slope = -2.0 * dot(axes.spin, solve_positive(gram + EYE * DAMPING, axes.transverse))
            self.gradient[i] = -self.rate * slope / weights[i] ** 2
        measure = determinant(gram) / (count / 3.0) ** 3
        return min(max((measure - NEAR) / (CLEAR - NEAR), 0.0), 1.0)


def avoidance_of(cluster: Cluster, rate: float) -> Avoidance:
    """The kernel."""
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    capacity = sum(
        wheel.spin_inertia * (np.eye(3) - np.outer(wheel.gimbal_axis, wheel.gimbal_axis))
        for wheel in wheels
    )
    return Avoidance(rate, mat(np.linalg.pinv(capacity, 1e-9)), np.zeros(2 * len(wheels)))
