"""Saturation of a torque command, and its hold on adaptation: Cruz et al. (2011), 6 and 7.1."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, kernel
from attitude_control.math.vector import Vec3, dot, load, vec
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Joints

FULL_SPEED = 0.98  # of its limit: from here on a wheel counts as having no more to give


@kernel
class TorqueLimits(NamedTuple):
    """The box B(u_max) of (49), in the efforts u = B⁻¹ torque of thrusters or wheels."""

    inverse: Array  # B⁻¹
    most: Array  # u_max
    fastest: Array  # each wheel's speed limit; empty for other actuators
    scaling: bool

    def usage(self, torque: Vec3) -> float:
        """The largest effort as a share of its limit."""
        largest = 0.0
        for i in range(len(self.most)):
            largest = max(largest, abs(dot(load(self.inverse[i], 0), torque)) / self.most[i])
        return float(largest)

    def limited(self, torque: Vec3) -> Vec3:
        """Scaling, (51). Cutoff, (48), is what the actuators do by themselves."""
        return torque / max(1.0, self.usage(torque)) if self.scaling else torque

    def excess(self, torque: Vec3) -> float:
        """‖|u| - u_max‖ / ‖u_max‖ of (56); zero within the box."""
        if self.usage(torque) <= 1.0:
            return 0.0
        over = size = 0.0
        for i in range(len(self.most)):
            gap = abs(dot(load(self.inverse[i], 0), torque)) - float(self.most[i])
            over += gap * gap
            size += self.most[i] ** 2
        return math.sqrt(over / size)

    def is_spent(self, torque: Vec3, joints: Joints) -> bool:
        """Whether the torque asks a wheel at full speed to go faster."""
        for i in range(len(self.fastest)):
            speed, effort = joints.wheel_speed[i], dot(load(self.inverse[i], 0), torque)
            if effort * speed > 0.0 and abs(speed) > FULL_SPEED * self.fastest[i]:
                return True
        return False

    def per_axis(self) -> Vec3:
        """Limits on the body's axes that the actuators can meet all at once."""
        reach = np.abs(self.inverse)
        if len(reach) == 3 and np.count_nonzero(reach > 1e-12 * reach.max()) == 3:
            return vec(np.min(self.most[:, None] / np.maximum(reach, 1e-300), axis=0))
        return vec(np.min(self.most / np.maximum(reach.sum(axis=1), 1e-300)))


def torque_limits(vehicle: Vehicle, scaling: bool = False) -> TorqueLimits:
    """The limits of the driven actuators. Gimbals and coils get a box of their weakest torque."""
    if vehicle.actuator_type == "wheels":
        cluster = vehicle.driven_cluster()
        wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        inverse = -np.linalg.pinv(np.transpose([wheel.spin_axis for wheel in wheels]), 1e-3)
        return TorqueLimits(
            np.ascontiguousarray(inverse),
            np.array([wheel.max_torque for wheel in wheels]),
            np.array([wheel.max_speed for wheel in wheels]),
            scaling,
        )
    driven = vehicle.driven
    most = driven.limit() if isinstance(driven, Thrusters) else vec(driven.authority().torque)
    return TorqueLimits(np.eye(3), np.array(most), np.zeros(0), scaling)


class SaturationStatus(NamedTuple):
    """How the actuators fare with one command."""

    excess: float
    behind: bool  # the body cannot do as the law asks, so its errors teach nothing


@kernel
class AntiWindup(NamedTuple):
    """Sets an estimator's pace: its gain as a share of the first, q(0) / q in (55)."""

    freezes: bool
    slowing: float  # K_Q per second × period; zero without variable adaptation gain
    slowest: float  # q(0) / q_max

    def gain_scale(self, last: float, saturation: SaturationStatus) -> float:
        """(56) grows q by 1 + K_Q × excess a sample; the exponential is that at any period."""
        if self.slowing > 0.0:
            return max(self.slowest, last * math.exp(-self.slowing * saturation.excess))
        return 0.0 if self.freezes and saturation.behind else 1.0
