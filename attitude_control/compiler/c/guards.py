"""The kernels that guard exported flight software: they hold samples and limit commands."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.compiler.c.interface import NO_SAMPLE, OK, SAMPLE_HELD, Inputs
from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.software import load_reference, store_reference
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.quaternion import Quat, load_quat, normalized, quat_dot
from attitude_control.math.vector import ZERO, Vec3, cut_off, load, store, vec
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.drives import limited_rate, limited_torque
from attitude_control.models.actuators.thrusters import fire
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command, Joints, Reference

HELD_PERIODS = 10.5  # for which a sample may stand in for missing ones
HEARD_AT = 0  # in `SampleHold.memory`


@kernel
def copy_numbers(source: Array, target: Array) -> None:
    """Copy as many numbers as both arrays have."""
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@kernel
def all_finite(numbers: Array) -> bool:
    """Whether none of the numbers is NaN or infinite."""
    total = 0.0
    for number in numbers:
        total += number
    return math.isfinite(total)


@kernel
def squared_length(quaternion: Array) -> float:
    """Of four numbers."""
    return quat_dot(load_quat(quaternion, 0), load_quat(quaternion, 0))


@kernel
def unit_quaternion(numbers: Array) -> Quat:
    """Four numbers as a rotation. One of unit length already is left alone, to the last bit."""
    given = load_quat(numbers, 0)
    return normalized(given) if abs(squared_length(numbers) - 1.0) > 1e-12 else given


@kernel
class SampleHold(NamedTuple):
    """The last sample of one sensor."""

    is_estimated: bool  # whether an estimator follows, which bridges the gaps itself
    is_needed: bool  # whether the laws cannot do without this sensor
    patience: float  # s for which the last sample stands in for missing ones
    last: State  # the sample, in the unit and frame of its input
    memory: State  # s, the time of the last sample

    def take(self, time: float, sample: Array, is_new: bool) -> int:
        """Keep a sample if it is new, and give the status."""
        if is_new:
            copy_numbers(sample, self.last)
            self.memory[HEARD_AT] = time
        elif self.is_estimated:
            self.last[:] = math.nan
        elif self.is_needed:
            return SAMPLE_HELD if time - self.memory[HEARD_AT] <= self.patience else NO_SAMPLE
        return OK


def sample_hold(first: Array, period: float, is_needed: bool, is_estimated: bool) -> SampleHold:
    """The kernel, which holds `first` until a sample comes."""
    never = np.array([-math.inf])
    return SampleHold(is_estimated, is_needed, HELD_PERIODS * period, np.array(first), never)


@kernel
class CommandedGuidance(NamedTuple):
    """The scenario's guidance, unless a reference has been commanded from outside."""

    planned: GuidanceLaw
    commanded: State  # attitude, rate (rad/s) and acceleration (rad/s²), or zeros for none

    def take(self, inputs: Inputs) -> None:
        """Keep the reference that the inputs give, if it is a new one."""
        attitude, rate = inputs.reference_attitude, inputs.reference_rate
        acceleration = inputs.reference_acceleration
        if squared_length(attitude) == 0.0:
            self.commanded[:] = 0.0
        elif all_finite(attitude):
            rate_or_none = load(rate, 0) if all_finite(rate) else ZERO
            change_or_none = load(acceleration, 0) if all_finite(acceleration) else ZERO
            given = Reference(unit_quaternion(attitude), rate_or_none, change_or_none)
            store_reference(self.commanded, given)

    def step(self, time: float) -> Reference:
        """The reference. The guidance runs in any case, since it may keep state."""
        planned = self.planned.step(time)
        return load_reference(self.commanded) if squared_length(self.commanded) > 0.0 else planned


@kernel
class ActuatorLimits(NamedTuple):
    """Cuts a command down to what the actuators can do, as the simulated ones do themselves."""

    cluster: Cluster
    period: float  # s
    max_thrust: Vec3  # N m, about each body axis
    start_thrust: Vec3  # N m, the least demand at which the thrusters begin to fire
    stop_thrust: Vec3  # N m, the demand below which they stop
    on_off: bool  # whether they give either their whole torque or none
    max_dipole: Vec3  # A m², along each body axis

    def apply(self, wanted: Command, joints: Joints, limited: Command) -> None:
        """Replace the last limited command with this one."""
        for i in range(len(joints.wheel_speed)):
            wheel, speed = self.cluster.wheel(i), joints.wheel_speed[i]
            torque = limited_torque(wheel, wanted.wheel_torque[i], speed, self.period)
            limited.wheel_torque[i] = torque
        for i in range(len(joints.gimbal_angle)):
            gimbal, angle, rate = (
                self.cluster.gimbal(i),
                joints.gimbal_angle[i],
                joints.gimbal_rate[i],
            )
            limited.gimbal_rate[i] = limited_rate(
                gimbal, wanted.gimbal_rate[i], angle, rate, self.period
            )
        for i in range(3):
            demand, last = wanted.thruster_torque[i], limited.thruster_torque[i]
            most, start, stop = self.max_thrust[i], self.start_thrust[i], self.stop_thrust[i]
            limited.thruster_torque[i] = fire(demand, last, most, start, stop, self.on_off)
        store(limited.dipole, 0, cut_off(load(wanted.dipole, 0), self.max_dipole))


def actuator_limits(vehicle: Vehicle) -> ActuatorLimits:
    """The kernel. An actuator that the spacecraft lacks has limits of zero."""
    thrusters, torquers = vehicle.actuators.thrusters, vehicle.actuators.torquers
    start = vec(thrusters.deadzone) if thrusters else ZERO
    return ActuatorLimits(
        vehicle.actuators.cluster(),
        vehicle.period,
        thrusters.limit() if thrusters else ZERO,
        start,
        start - vec(thrusters.hysteresis) if thrusters else ZERO,
        bool(thrusters and thrusters.mode == "on_off"),
        torquers.limit() if torquers else ZERO,
    )
