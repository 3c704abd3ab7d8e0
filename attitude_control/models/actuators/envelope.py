"""What the actuators can do: their torque and momentum, in their weakest direction or in any.

Default gains, anti-windup, the warnings of a scenario and the report all take it from here.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.vector import Vec3, dot, load, vec
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.signals import Joints

FULL_SPEED = 0.98  # of its limit: from here on a wheel counts as having no more to give
DIRECTIONS = 600  # on the sphere; between them a smooth envelope is overrated by under 0.5 %


class Authority(NamedTuple):
    """What the actuators can deliver in their weakest direction; infinite without a limit."""

    torque: float
    momentum: float = math.inf
    lag: float = 0.0  # s, of the torque behind its command


def weakest(axes: Sequence[Sequence[float]], limits: Array) -> float:
    """The most that pseudo-inverse allocation over these axes gives in every direction."""
    shares = np.linalg.norm(np.linalg.pinv(np.transpose(axes)), axis=1)
    return float(np.min(limits / np.maximum(shares, 1e-12)))


def spin_axes(cluster: Cluster) -> Array:
    """A: the spin axis of each wheel, at a gimbal angle of zero, as a column."""
    return np.transpose([cluster.wheel(i).spin_axis for i in range(len(cluster.wheels))])


def wheel_shares(cluster: Cluster) -> Array:
    """A⁺: each row gives one wheel's share of a torque or a momentum in body axes."""
    return np.ascontiguousarray(np.linalg.pinv(spin_axes(cluster), 1e-3))


@kernel
class TorqueLimits(NamedTuple):
    """The box B(u_max) of Cruz et al. (2011), (49), in the efforts u = B⁻¹ torque."""

    inverse: Constant  # B⁻¹
    most: Constant  # u_max
    fastest: Constant  # each wheel's speed limit; empty for other actuators
    scaling: bool  # whether a torque past the box is scaled down, keeping its direction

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


def wheel_torque_limits(cluster: Cluster, scaling: bool = False) -> TorqueLimits:
    """Of reaction wheels under pseudo-inverse allocation."""
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    most, fastest = (
        np.array([w.max_torque for w in wheels]),
        np.array([w.max_speed for w in wheels]),
    )
    return TorqueLimits(-wheel_shares(cluster), most, fastest, scaling)


def axis_torque_limits(most: Vec3, scaling: bool = False) -> TorqueLimits:
    """Of actuators that have a limit about each body axis."""
    return TorqueLimits(np.eye(3), np.array(most), np.zeros(0), scaling)


class MomentumEnvelope:
    """The momenta h that a cluster can hold, as the greatest n·h for each of many normals n.

    Fixed wheels are at their speed limits. Gimballed ones keep their speeds, and turn within their
    end stops, unless `turning` is false.
    """

    def __init__(self, cluster: Cluster, speeds: Array, turning: bool = True) -> None:
        wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        count = len(cluster.gimbals)
        self.stops = [cluster.gimbal(i).max_angle for i in range(count) if turning]
        self.spin_inertia = np.array([wheel.spin_inertia for wheel in wheels])
        self.spin = np.array([wheel.spin_axis for wheel in wheels])
        gimbal_axes = np.array([wheel.gimbal_axis for wheel in wheels])
        self.transverse = np.cross(gimbal_axes, self.spin)
        self.carries = np.array(  # which gimbal turns which wheel
            [[wheel.gimbal == i != FIXED for wheel in wheels] for i in range(count)], float
        ).reshape(-1, len(wheels))
        self.normals = _directions(gimbal_axes if self.stops else self.spin)
        if self.stops:
            self._reach = self._gimbal_reach(np.where(speeds[: len(wheels)] < 0, -1.0, 1.0))
        else:
            most = self.spin_inertia * [w.max_speed if w.max_torque else 0.0 for w in wheels]
            bounded = np.isfinite(most).all()
            self._reach = (
                most @ np.abs(self.spin @ self.normals.T) if bounded else np.full(1, np.inf)
            )

    def _gimbal_reach(self, senses: Array) -> Array:
        """For each gimbal and normal n, the greatest n·h within the stops, for wheels of unit h."""
        cosine, sine = (
            (self.carries * senses) @ axes @ self.normals.T for axes in (self.spin, self.transverse)
        )
        stops = np.array(self.stops)[:, None]
        best = np.clip(np.arctan2(sine, cosine), -stops, stops)
        return np.asarray(cosine * np.cos(best) + sine * np.sin(best))

    def fill(self, totals: Array, wheel_momenta: Array) -> Array:
        """Each row of `totals` as a share of the envelope in its direction; zero without a limit.

        The same row of `wheel_momenta` has each wheel's momentum about its own spin axis.
        """
        reach = self._reach
        if self.stops:
            reach = np.abs(wheel_momenta) @ (self.carries.T / self.carries.sum(axis=1)) @ reach
        outward = totals @ self.normals.T
        return np.asarray(
            (outward / np.where(reach > 1e-9 * reach.max(), reach, np.inf)).max(axis=1)
        )


def gimbal_torque(cluster: Cluster, wheel_momenta: Array) -> float:
    """An upper bound on the torque of CMGs: every gimbal at its rate limit, and all in line."""
    rates = (cluster.gimbal(cluster.wheel(i).gimbal).max_rate for i in range(len(cluster.wheels)))
    return float(sum(h * rate for h, rate in zip(wheel_momenta, rates, strict=True) if h))


def _directions(axes: Array) -> Array:
    """A Fibonacci lattice, and the normals of the flat faces that these axes give an envelope."""
    k = np.arange(DIRECTIONS) + 0.5
    height, azimuth = 1 - 2 * k / DIRECTIONS, math.pi * (1 + math.sqrt(5)) * k
    radius = np.sqrt(1 - height**2)
    lattice = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), height])
    faces = np.array([*axes, *(np.cross(a, b) for a, b in itertools.combinations(axes[:16], 2))])
    return np.concatenate([lattice, faces, -faces])
