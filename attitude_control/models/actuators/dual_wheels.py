"""How scissored pairs make a torque in each of their two modes, Steyn (2008), (4) to (7)."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import State, clip, kernel
from attitude_control.math.matrix import Mat3, determinant, inverse, transpose
from attitude_control.math.vector import ZERO, Vec3, dot, store, vec
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.scissored_pairs import ScissoredPairs
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import NUMBER
from attitude_control.signals import Channel, Command, Joints

CMG_MODE = Channel("cmg_mode", NUMBER, "In CMG mode (1) or wheel mode (0)")
LEAST_STEP = 0.025  # of an end stop or a top speed: what one period may add, even near it
LEAST_BIAS = 0.5  # of a pair's first momentum: with less, wheel mode is about as fast
RECOVERED_BIAS = 0.75
MOST_TURN = 0.1  # rad of gimbal in one period, over which (7a) must hold


class LimitUsage(NamedTuple):
    """What a torque asks of the gimbals or of the wheels. At 1, one of them is at its limit."""

    effort: float  # of gimbal rate, or of motor torque
    fill: float  # of the angle, or of the speed, of those that it drives toward their limit


@kernel
class DualWheels(NamedTuple):
    """Every torque here is that on the body."""

    cluster: Cluster
    period: float
    parking_rate: float
    has_cmg_mode: bool  # whether the gimbals may make the torque
    has_wheel_mode: bool  # whether the wheels' motors may
    first_bias: Vec3  # each pair's two momenta added, at the start
    run_down: State  # 1 for each pair that has lost too much of it for CMG mode

    def watch(self, joints: Joints) -> None:
        """Note the pairs that have run down, until both their wheels are back up to speed.

        When a wheel dies and runs down, its partner must run down with it to hold the attitude.
        """
        for unit in range(3):
            one = self.cluster.wheel(2 * unit).spin_inertia * joints.wheel_speed[2 * unit]
            other = self.cluster.wheel(2 * unit + 1).spin_inertia * joints.wheel_speed[2 * unit + 1]
            if self.has_cmg_mode and one + other < LEAST_BIAS * self.first_bias[unit]:
                self.run_down[unit] = 1.0
            elif 2.0 * min(one, other) > RECOVERED_BIAS * self.first_bias[unit]:
                self.run_down[unit] = 0.0

    def gimbals_can(self) -> bool:
        """Whether CMG mode is of use now."""
        is_sound = self.run_down[0] + self.run_down[1] + self.run_down[2] == 0.0
        return self.has_cmg_mode and (is_sound or not self.has_wheel_mode)

    def column(self, joints: Joints, unit: int) -> Vec3:
        """The change of momentum with a gimbal's angle: a column of (7a)."""
        total = ZERO
        for i in range(2 * unit, 2 * unit + 2):
            wheel = self.cluster.wheel(i)
            total += wheel.axes_at(joints).transverse * (wheel.spin_inertia * joints.wheel_speed[i])
        return total

    def jacobian(self, joints: Joints) -> Mat3:
        """The matrix of (7a)."""
        columns = Mat3(self.column(joints, 0), self.column(joints, 1), self.column(joints, 2))
        return transpose(columns)

    def gimbal_rates(self, joints: Joints, torque: Vec3) -> Vec3:
        """(7a), solved. The printed inverse (7b) lacks a factor."""
        jacobian = self.jacobian(joints)
        return ZERO if determinant(jacobian) == 0.0 else inverse(jacobian) @ -torque

    def wheel_torque(self, joints: Joints, torque: Vec3, index: int) -> float:
        """One wheel's part of (4): half of its unit's, or all of it if the other is lost."""
        wheel = self.cluster.wheel(index)
        if wheel.max_torque == 0.0:
            return 0.0
        share = 0.5 if self.cluster.wheel(index ^ 1).max_torque > 0.0 else 1.0
        cosine = math.cos(joints.gimbal_angle[wheel.gimbal])
        return -share * dot(torque, wheel.spin_axis) / cosine

    def usable_rate(self, joints: Joints, unit: int) -> float:
        """The rate limit, lowered where one period would take a gimbal far, or onto its stop."""
        gimbal = self.cluster.gimbal(unit)
        room = gimbal.max_angle - abs(joints.gimbal_angle[unit])
        step = min(max(0.5 * room, LEAST_STEP * gimbal.max_angle), MOST_TURN)
        return min(gimbal.max_rate, step / (self.period + gimbal.lag))

    def usage(self, joints: Joints, torque: Vec3, cmg_mode: bool) -> LimitUsage:
        """How near a torque takes one of the modes to its limits."""
        effort, fill = 0.0, 0.0
        if cmg_mode:
            rates = self.gimbal_rates(joints, torque)
            for i in range(3):
                effort = max(effort, abs(rates[i]) / self.usable_rate(joints, i))
                if rates[i] * joints.gimbal_angle[i] > 0.0:
                    fill = max(fill, abs(joints.gimbal_angle[i]) / self.cluster.gimbal(i).max_angle)
            return LimitUsage(effort, fill)
        for i in range(6):
            wheel, wanted = self.cluster.wheel(i), self.wheel_torque(joints, torque, i)
            if wanted != 0.0:
                gentle = LEAST_STEP * wheel.max_speed * wheel.spin_inertia / self.period
                # In a pair that has run down, one motor is likely to do the work of both.
                load = 2.0 if self.run_down[wheel.gimbal] > 0.0 else 1.0
                effort = max(effort, load * abs(wanted) / min(wheel.max_torque, gentle))
            if wanted * joints.wheel_speed[i] > 0.0:
                fill = max(fill, abs(joints.wheel_speed[i]) / wheel.max_speed)
        return LimitUsage(effort, fill)

    def wheels_can(self, joints: Joints, torque: Vec3) -> bool:
        """Whether wheel mode can make this torque, with a little speed to spare."""
        usage = self.usage(joints, torque, False)
        return usage.effort <= 1.0 and usage.fill < 0.99

    def parking(self, joints: Joints) -> Vec3:
        """The gimbal rates that lead back to zero."""
        angle, rates = joints.gimbal_angle, ZERO
        for i in range(3):
            time = self.period + 4.0 * self.cluster.gimbal(i).lag
            rates = Vec3(rates.y, rates.z, -clip(float(angle[i]) / time, self.parking_rate))
        return rates

    def write(self, joints: Joints, torque: Vec3, cmg_mode: bool, command: Command) -> None:
        """Command a torque in one of the modes.

        In wheel mode the wheels also cancel the torque of parking, which the paper leaves to
        feedback. Parking pauses while they cannot.
        """
        self.watch(joints)
        if cmg_mode:
            rates, torque = self.gimbal_rates(joints, torque), ZERO
        else:
            rates = self.parking(joints)
            both = torque + self.jacobian(joints) @ rates
            if self.wheels_can(joints, both):
                torque = both
            else:
                rates = ZERO
        store(command.gimbal_rate, 0, rates)
        for i in range(6):
            command.wheel_torque[i] = self.wheel_torque(joints, torque, i)


def dual_wheels(vehicle: Vehicle) -> DualWheels:
    """The kernel. Parking is slowed, if need be, to take at most a third of the wheels' torque."""
    pairs = vehicle.driven
    assert isinstance(pairs, ScissoredPairs)
    speeds = pairs.joints().wheel_speed
    momenta = np.array([wheel.spin_inertia for wheel in pairs.wheels()]) * speeds
    bias = 2.0 * np.abs(momenta).max()
    rate = min(pairs.parking_rate, pairs.wheel_authority().torque / (3.0 * bias or 1e-12))
    modes = pairs.has_cmg_mode(), pairs.mode != "cmg"
    biases = vec(momenta.reshape(3, 2).sum(axis=1)), np.zeros(3)
    return DualWheels(vehicle.driven_cluster(), vehicle.period, float(rate), *modes, *biases)
