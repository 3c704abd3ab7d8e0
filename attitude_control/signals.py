"""What flows between components, in the compiled loop and, as messages, between nodes."""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import Quat
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.settings.units import Quantity


class Reference(NamedTuple):
    """The motion to follow. Rate and acceleration are in the reference frame's own axes."""

    attitude: Quat
    rate: Vec3
    acceleration: Vec3


class Joints(NamedTuple):
    """The state of wheels and gimbals. Wheel speed is relative to the wheel's mount."""

    wheel_speed: Array
    gimbal_angle: Array
    gimbal_rate: Array


class Command(NamedTuple):
    """What the actuators do for one period. Steering writes into its arrays."""

    thruster_torque: Array
    dipole: Array
    wheel_torque: Array
    gimbal_rate: Array


class Readings(NamedTuple):
    """What the sensors, or an estimator, give. Vectors are in body axes."""

    attitude: Quat
    rate: Vec3
    magnetic_field: Vec3
    sun: Vec3  # of unit length, or zero while the Sun is not seen


class Observation(NamedTuple):
    """All that flight software knows at one sample. Vectors are in body axes."""

    time: float
    attitude: Quat
    rate: Vec3
    magnetic_field: Vec3
    joints: Joints
    applied: Command  # the last period's command after the actuators' limits
    power_demand: float
    sun: Vec3 = ZERO


def idle_command(joints: Joints) -> Command:
    """A command of zeros that fits these joints."""
    return Command(
        np.zeros(3),
        np.zeros(3),
        np.zeros(len(joints.wheel_speed)),
        np.zeros(len(joints.gimbal_rate)),
    )


@kernel
def clear(command: Command) -> None:
    """Set a command to zero."""
    for part in command:
        for i in range(len(part)):
            part[i] = 0.0


@kernel
def sample_time(step: int, period: float) -> float:
    """The time of a sample, in whole nanoseconds so that a ROS stamp holds it exactly."""
    return round(step * period * 1e9) / 1e9


class Channel(NamedTuple):
    """A group of telemetry columns that share a kind and a plot."""

    name: str
    quantity: Quantity
    label: str
    parts: tuple[str, ...] = ()  # the columns' names, where there are several
    alarm: str = ""  # what has gone wrong while a column is not zero; becomes a warning
    beside: str = ""  # another channel to draw in the same plot

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return self.parts or (self.name,)


def per_axis(name: str, quantity: Quantity, label: str) -> Channel:
    """A channel of the columns `name_x`, `name_y` and `name_z`."""
    return Channel(name, quantity, label, tuple(f"{name}_{axis}" for axis in "xyz"))


def numbered(name: str, quantity: Quantity, label: str, count: int) -> Channel:
    """A channel of the columns `name_1` to `name_<count>`."""
    return Channel(name, quantity, label, tuple(f"{name}_{i + 1}" for i in range(count)))
