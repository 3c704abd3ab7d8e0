"""The performance variable of RCAC's `profiled` form: the departure from a rate profile.

For an error of the angle φ about the unit axis e, the body should turn toward its target at

    v = min(√(2 a φ + (a / k)²) - a / k,  -ω̃·e + (h_max - h·e) / J)

The first term can be braked at the acceleration a, and is k φ near the target. The second is the
rate at which the measured momentum h of the actuators would reach h_max. Then σ = ω̃ + v e, and
z = Bᵀ G (σ + ∫σ dt / T_i), where each column of B is the direction of one actuator's torque now.
G is constant, and B is never inverted.
"""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, State, kernel
from attitude_control.math.matrix import EYE, NULL, Mat3, determinant, solve_positive
from attitude_control.math.quaternion import angle
from attitude_control.math.tracking import TrackingError
from attitude_control.math.vector import Vec3, cross, dot, load, norm, store, unit
from attitude_control.models.actuators.jacobian import Jacobian

LEAST_MOMENTUM = 0.2  # of h_max: the slew may take this much, however full the actuators are
MOST_ERROR = 4.0  # of z; more would only saturate, and swamp the fit with data from the slew
NEAR_SINGULAR = 0.15  # det(A Aᵀ) as a share of its greatest value; a pyramid starts at 0.5
PUSH = 0.3  # the most that nearness to a singularity adds to z


@kernel
class RateProfile(NamedTuple):
    """Turns the tracking error into a departure from the profile, in RCAC's units."""

    slope: float  # k, 1/s
    acceleration: float  # a, rad/s²
    momentum: float  # h_max, N m s; infinite for thrusters
    inertia: float  # J, the rough one
    gain: Mat3  # G, s/rad
    integral_share: float  # one step over T_i
    integral: State  # G ∫σ dt / T_i

    def departure(self, error: TrackingError, stored: Vec3, saturated: bool) -> Vec3:
        """G (σ + ∫σ dt / T_i). The integral runs only near the target, and within the limits."""
        axis, knee = unit(error.rotation.v), self.acceleration / self.slope
        speed = math.sqrt(2.0 * self.acceleration * angle(error.rotation) + knee * knee) - knee
        is_near = speed < 2.0 * knee
        if self.momentum < math.inf:
            room = (self.momentum - dot(stored, axis)) / self.inertia
            least = LEAST_MOMENTUM * self.momentum / self.inertia
            speed = min(speed, max(room - dot(error.rate, axis), least))
        departure, integral = self.gain @ (error.rate + axis * speed), load(self.integral, 0)
        if is_near and not saturated:
            integral += departure * self.integral_share
            store(self.integral, 0, integral / max(1.0, norm(integral)))
        total = departure + integral
        return total / max(1.0, norm(total) / MOST_ERROR)


@kernel
def leave_singularity(jacobian: Jacobian, z: Array) -> None:
    """Near a singularity, add to z a push up the slope of log det(A Aᵀ).

    Without it, gimbals that start near gimbal lock return there at the end of each slew, and the
    body hunts about its target.
    """
    gram = jacobian.gram()
    nearness = 1.0 - determinant(gram) / (NEAR_SINGULAR * (len(z) / 3.0) ** 3)
    if nearness <= 0.0 or len(z) < 4:
        return
    for i in range(len(z)):
        column = jacobian.column(i)
        turning = cross(jacobian.cluster.wheel(i).gimbal_axis, column)
        slope = 2.0 * dot(turning, solve_positive(gram + EYE * 1e-6, column))
        z[i] -= PUSH * nearness * slope / math.sqrt(1.0 + slope * slope)


def no_profile() -> RateProfile:
    """Stands in for it in the papers' form."""
    return RateProfile(0.0, 0.0, 0.0, 0.0, NULL, 0.0, np.zeros(0))
