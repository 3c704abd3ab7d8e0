"""How much more torque and momentum the driven actuators can give, as a law sees it in flight."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3, dot, load, norm, unit, vec
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.envelope import (
    MomentumEnvelope,
    TorqueLimits,
    axis_torque_limits,
    wheel_torque_limits,
)
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity
from attitude_control.signals import Joints

LEAST_PART = 0.2  # a wheel with less part than this in a turn does not set the pace of it
FULL_SHARE = 0.98  # of the gimbals' reach: from here on they count as having no more to give


@kernel
class Capacity(NamedTuple):
    """The limits of torque and momentum. The stored momentum is measured, so no inertia enters."""

    limits: TorqueLimits
    cluster: Cluster
    reach: float  # of CMGs in their weakest direction, in wheels' momenta; zero for other actuators

    def room(self, joints: Joints, direction: Vec3, share: float) -> float:
        """The momentum that can be added along a unit vector, within a share of the limits.

        It is negative once that share is passed, and infinite if nothing is stored.
        """
        if self.reach > 0.0:
            stored, radius = self.cluster.momentum(joints), share * self.radius(joints)
            along = dot(stored, direction)
            return math.sqrt(max(radius**2 - dot(stored, stored) + along**2, 0.0)) - along
        least = math.inf
        for i in range(len(self.limits.fastest)):
            row = load(self.limits.inverse[i], 0)
            part = -dot(row, direction)
            if abs(part) > LEAST_PART * norm(row):
                speed = joints.wheel_speed[i] if part > 0.0 else -joints.wheel_speed[i]
                left = self.cluster.wheel(i).spin_inertia * (share * self.limits.fastest[i] - speed)
                least = min(least, left / abs(part))
        return least

    def radius(self, joints: Joints) -> float:
        """The momentum that CMGs can hold in every direction, at their present speeds."""
        total = 0.0
        for i in range(len(self.cluster.wheels)):
            total += self.cluster.wheel(i).spin_inertia * abs(joints.wheel_speed[i])
        return self.reach * total / len(self.cluster.wheels)

    def is_exceeded(self, torque: Vec3, joints: Joints) -> bool:
        """Whether a torque on the body is past the limits, or needs momentum that is spent."""
        if self.limits.usage(torque) > 1.0 or self.limits.is_spent(torque, joints):
            return True
        return self.reach > 0.0 and self.room(joints, unit(-torque), FULL_SHARE) < 0.0


@cache_by_identity
def torque_limits(vehicle: Vehicle, scaling: bool = False) -> TorqueLimits:
    """The limits of the driven actuators. Gimbals and coils get a box of their weakest torque."""
    if vehicle.actuator_type == "wheels":
        return wheel_torque_limits(vehicle.driven_cluster(), scaling)
    driven = vehicle.driven
    most = driven.limit() if isinstance(driven, Thrusters) else vec(driven.authority().torque)
    return axis_torque_limits(most, scaling)


@cache_by_identity
def capacity_of(vehicle: Vehicle) -> Capacity:
    """That of the driven actuators. Its limits scale the torque of wheels and thrusters only.

    Gimbals can often give more than their box, and their steering knows when.
    """
    cluster, kind = vehicle.driven_cluster(), vehicle.actuator_type
    reach = _weakest_reach(vehicle) if kind in ("cmgs", "vscmgs") else 0.0
    return Capacity(torque_limits(vehicle, kind in ("wheels", "thrusters")), cluster, reach)


def _weakest_reach(vehicle: Vehicle) -> float:
    """2.56 for the usual pyramid. A cluster that is flat in some direction still counts as 1."""
    cluster = vehicle.driven_cluster()
    envelope = MomentumEnvelope(cluster, vehicle.actuators.joints().wheel_speed)
    lengths = np.linalg.norm(envelope.normals, axis=1)
    directions = envelope.normals[lengths > 1e-6] / lengths[lengths > 1e-6, None]
    fill = envelope.fill(directions, np.ones((len(directions), len(cluster.wheels)))).max()
    return max(1.0, 1.0 / float(fill)) if fill > 0.0 else 1.0
