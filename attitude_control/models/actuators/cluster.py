"""The one model of momentum exchange: a cluster of variable-speed control moment gyroscopes.

A reaction wheel is such a unit with no gimbal, a CMG is one whose speed is held, and a scissored
pair is two on one gimbal angle. Symbols follow Yoon and Tsiotras (2002).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Constant, kernel
from attitude_control.math.matrix import NULL, Mat3, outer
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load
from attitude_control.signals import Joints

FIXED = -1  # the gimbal of a wheel that has none
# Where each field of a `Wheel` starts in a row of `Cluster.wheels`, and of a `Gimbal` in `gimbals`.
SPIN_AXIS, GIMBAL_AXIS, FRAME_INERTIA, SPIN_INERTIA = 0, 3, 6, 9
MAX_TORQUE, MAX_SPEED, GIMBAL, SPEED_DRIVEN, WHEEL_WIDTH = 10, 11, 12, 13, 14
LAG, MAX_ANGLE, MAX_RATE, MAX_ACCELERATION, GIMBAL_WIDTH = 0, 1, 2, 3, 4


class Axes(NamedTuple):
    """A unit's right-handed frame, in body axes."""

    spin: Vec3
    transverse: Vec3
    gimbal: Vec3


@kernel
class Wheel(NamedTuple):
    """One wheel and the frame that carries it."""

    spin_axis: Vec3  # at a gimbal angle of zero
    gimbal_axis: Vec3
    frame_inertia: Vec3  # about the spin, transverse and gimbal axes: all but I_ws
    spin_inertia: float  # I_ws
    max_torque: float
    max_speed: float
    gimbal: int  # which gimbal angle turns it
    speed_driven: bool  # a servo imposes the speed; otherwise the motor imposes the torque

    def axes(self, angle: float) -> Axes:
        """The frame at a gimbal angle, equations (4) to (6)."""
        spin, transverse = self.spin_axis, cross(self.gimbal_axis, self.spin_axis)
        cosine, sine = math.cos(angle), math.sin(angle)
        return Axes(
            spin * cosine + transverse * sine, transverse * cosine - spin * sine, self.gimbal_axis
        )

    def axes_at(self, joints: Joints) -> Axes:
        """The frame now."""
        if self.gimbal == FIXED:
            return Axes(self.spin_axis, ZERO, ZERO)
        return self.axes(float(joints.gimbal_angle[self.gimbal]))

    def inertia(self, axes: Axes, with_spin: bool) -> Mat3:
        """This unit's share of equation (2), with or without the wheel's spin inertia."""
        about_spin = self.frame_inertia.x + (self.spin_inertia if with_spin else 0.0)
        return (
            outer(axes.spin, axes.spin * about_spin)
            + outer(axes.transverse, axes.transverse * self.frame_inertia.y)
            + outer(axes.gimbal, axes.gimbal * self.frame_inertia.z)
        )

    def inertia_slope(self, axes: Axes, rate: Vec3) -> Vec3:
        """∂J/∂γ times a rate, from equation (8)."""
        difference = self.frame_inertia.x + self.spin_inertia - self.frame_inertia.y
        spin, transverse = axes.spin, axes.transverse
        return (spin * dot(transverse, rate) + transverse * dot(spin, rate)) * difference

    def gimbal_effect(self, axes: Axes, speed: float, rate: Vec3) -> Vec3:
        """Minus the torque on the body for a unit gimbal rate: a column of C, equation (16).

        The paper's C has ½ (ω + ω_d) where this has ω; the tracking laws add the difference.
        """
        swing = cross(rate, axes.gimbal) * self.frame_inertia.z
        return (
            axes.transverse * (self.spin_inertia * speed) + swing + self.inertia_slope(axes, rate)
        )


class Gimbal(NamedTuple):
    """A gimbal's rate servo and its limits."""

    lag: float  # s; zero follows the command at once
    max_angle: float
    max_rate: float
    max_acceleration: float


@kernel
class Cluster(NamedTuple):
    """All wheels and gimbals, one table row each, so that any number has the same type."""

    wheels: Constant  # each row has the fields of a `Wheel`, in SI and in body axes
    gimbals: Constant  # each row has the fields of a `Gimbal`, in SI

    def wheel(self, index: int) -> Wheel:
        """The wheel of this index."""
        row = self.wheels[index]
        return Wheel(
            load(row, SPIN_AXIS),
            load(row, GIMBAL_AXIS),
            load(row, FRAME_INERTIA),
            float(row[SPIN_INERTIA]),
            float(row[MAX_TORQUE]),
            float(row[MAX_SPEED]),
            int(row[GIMBAL]),
            row[SPEED_DRIVEN] > 0.0,
        )

    def gimbal(self, index: int) -> Gimbal:
        """The gimbal of this index."""
        row = self.gimbals[index]
        return Gimbal(
            float(row[LAG]),
            float(row[MAX_ANGLE]),
            float(row[MAX_RATE]),
            float(row[MAX_ACCELERATION]),
        )

    def momentum(self, joints: Joints) -> Vec3:
        """A_s I_ws Ω: the momentum of the wheels' spin relative to their mounts."""
        total = ZERO
        for i in range(len(self.wheels)):
            wheel = self.wheel(i)
            total += wheel.axes_at(joints).spin * (wheel.spin_inertia * joints.wheel_speed[i])
        return total

    def inertia(self, joints: Joints) -> Mat3:
        """What the cluster adds to the inertia of the whole spacecraft, equation (2)."""
        total = NULL
        for i in range(len(self.wheels)):
            wheel = self.wheel(i)
            total += wheel.inertia(wheel.axes_at(joints), True)
        return total

    def carried_inertia(self, joints: Joints) -> Mat3:
        """The part of `inertia` that turns with the body: a torque-driven wheel lags behind."""
        total = NULL
        for i in range(len(self.wheels)):
            wheel = self.wheel(i)
            total += wheel.inertia(wheel.axes_at(joints), wheel.speed_driven)
        return total

    def inertia_rate(self, joints: Joints, rate: Vec3) -> Vec3:
        """J̇ times a rate, equation (8)."""
        total = ZERO
        for i in range(len(self.wheels)):
            wheel = self.wheel(i)
            if wheel.gimbal != FIXED:
                slope = wheel.inertia_slope(wheel.axes_at(joints), rate)
                total += slope * joints.gimbal_rate[wheel.gimbal]
        return total

    def energy(self, joints: Joints) -> float:
        """½ Ωᵀ I_ws Ω: the energy that the wheels store."""
        total = 0.0
        for i in range(len(self.wheels)):
            total += 0.5 * self.wheel(i).spin_inertia * joints.wheel_speed[i] ** 2
        return total


def cluster_of(wheels: Sequence[Wheel], gimbals: Sequence[Gimbal]) -> Cluster:
    """Pack wheels and gimbals into tables."""
    rows = [(*w.spin_axis, *w.gimbal_axis, *w.frame_inertia, *w[3:]) for w in wheels]
    return Cluster(
        np.array(rows, dtype=float).reshape(-1, WHEEL_WIDTH),
        np.array(gimbals, dtype=float).reshape(-1, GIMBAL_WIDTH),
    )
