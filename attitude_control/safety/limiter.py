"""The commands that the supervisor sends: within the actuators' limits, as in the simulation."""

import math
from collections.abc import Mapping

import numpy as np

from attitude_control.drivers.base import Joint
from attitude_control.kernel import clip
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.models.actuators.drives import limited_rate, limited_torque
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import DEG
from attitude_control.signals import Command, Joints, idle_command

SPEED_TOLERANCE = 0.005  # of a wheel's speed limit
ANGLE_TOLERANCE = 0.5 * DEG
GIMBAL_MARGIN = 0.8  # of the rate that stops the run: a servo overshoots


class CommandLimiter:
    """Keeps the measured `joints`, and in `applied` the command that was last let through."""

    def __init__(self, vehicle: Vehicle, limits: Mapping[str, Joint]) -> None:
        self.period = vehicle.period
        self.cluster = cluster = vehicle.actuators.cluster()
        self.initial = vehicle.actuators.joints()
        self.joints = Joints(*map(np.zeros_like, self.initial))
        self.applied = idle_command(self.joints)
        self.wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        self.gimbals = [cluster.gimbal(i) for i in range(len(cluster.gimbals))]
        self.wheel_limits = [limits[f"wheel_{i + 1}"] for i in range(len(self.wheels))]
        self.gimbal_limits = [limits[f"gimbal_{i + 1}"] for i in range(len(self.gimbals))]

    def limit(self, wanted: Command) -> None:
        """Set `applied`."""
        joints, torques, rates = self.joints, self.applied.wheel_torque, self.applied.gimbal_rate
        for i, (wheel, own) in enumerate(zip(self.wheels, self.wheel_limits, strict=True)):
            speed = joints.wheel_speed[i]
            torque = limited_torque(wheel, wanted.wheel_torque[i], speed, self.period)
            torques[i] = clip(torque, own.max_torque or math.inf)
        for i, (gimbal, own) in enumerate(zip(self.gimbals, self.gimbal_limits, strict=True)):
            # The last command stands in for the measured rate, which is too coarse for this.
            angle = joints.gimbal_angle[i]
            rate = limited_rate(gimbal, wanted.gimbal_rate[i], angle, rates[i], self.period)
            rates[i] = clip(rate, GIMBAL_MARGIN * (own.max_speed or math.inf))

    def approach(self) -> Command:
        """The command that brings the wheels and gimbals toward the scenario's initial state."""
        gain, command = min(3.0, 0.2 / self.period), idle_command(self.joints)
        inertias = [wheel.spin_inertia for wheel in self.wheels]
        command.wheel_torque[:] = (self.initial.wheel_speed - self.joints.wheel_speed) * inertias
        command.gimbal_rate[:] = self.initial.gimbal_angle - self.joints.gimbal_angle
        return Command(*(part * gain for part in command))

    def straggler(self) -> str:
        """A joint that is not yet in its initial state; empty if all are."""
        for i, own in enumerate(self.wheel_limits):
            miss = abs(self.initial.wheel_speed[i] - self.joints.wheel_speed[i])
            if miss > SPEED_TOLERANCE * (own.max_speed or math.inf):
                return f"wheel_{i + 1}"
        for i, miss in enumerate(abs(self.initial.gimbal_angle - self.joints.gimbal_angle)):
            if miss > ANGLE_TOLERANCE:
                return f"gimbal_{i + 1}"
        return ""

    def torque(self) -> Vec3:
        """The torque on the body that `applied` should give: minus the change of the momentum."""
        total = ZERO
        for i, wheel in enumerate(self.wheels):
            axes = wheel.axes_at(self.joints)
            total -= axes.spin * float(self.applied.wheel_torque[i])
            if wheel.gimbal >= 0:
                momentum = wheel.spin_inertia * self.joints.wheel_speed[i]
                total -= axes.transverse * float(momentum * self.applied.gimbal_rate[wheel.gimbal])
        return total
