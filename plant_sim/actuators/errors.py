"""What real wheels and gimbals do beside their command: friction, imbalance and faults."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, State, clip, kernel
from attitude_control.math.vector import ZERO, Vec3, X, Y, cross, load, unit
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.actuators.bearings import COULOMB, VISCOUS, Friction, Imbalance
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.models.actuators.suite import Actuators
from attitude_control.signals import Command, Joints
from plant_sim.faults import GIMBAL_STUCK, WHEEL_DEAD, WHEEL_DRAG, FaultTable

DYNAMIC, STATIC, POSITION, FLAWS_WIDTH = (
    2,
    3,
    4,
    7,
)  # in a row of `ActuatorErrors.wheels`, after friction
_SMOOTH, _BALANCED = Friction(), Imbalance()


@kernel
def _mean_decay(span: float) -> float:
    """The mean of exp(-x) from 0 to `span`."""
    return -math.expm1(-span) / span if span > 0.0 else 1.0


@kernel
def after_friction(
    motor: float, speed: float, per_speed: float, dry: float, viscous: float
) -> float:
    """The mean torque on a wheel, where `per_speed` changes its speed by 1 rad/s in the period.

    Dry friction stops a wheel and holds it, but never turns it back.
    """
    share = _mean_decay(viscous / per_speed)
    free = (motor - viscous * speed) * share
    return free - clip(free + speed * per_speed, dry * share)


@kernel
class ActuatorErrors(NamedTuple):
    """One row for each wheel. `angles` is how far each has turned on its mount."""

    wheels: Constant
    faults: FaultTable
    cluster: Cluster
    angles: State

    def torques(
        self, index: int, time: float, period: float, speed: float, told: float
    ) -> tuple[float, float]:
        """The torque that a wheel's motor gives when told one, and what friction leaves of it."""
        wheel, motor = self.cluster.wheel(index), told
        dry = self.wheels[index, COULOMB] + self.faults.size(WHEEL_DRAG, index, time)[1].x
        viscous, per_speed = self.wheels[index, VISCOUS], wheel.spin_inertia / period
        if self.faults.holds(WHEEL_DEAD, index, time):
            motor = 0.0
        elif wheel.speed_driven:  # its servo makes up for friction, as far as the motor can
            final = speed + told / per_speed
            motor = told / _mean_decay(viscous / per_speed) + viscous * speed
            motor = clip(motor + math.copysign(dry, final), wheel.max_torque)
        return motor, after_friction(motor, speed, per_speed, dry, viscous)

    def act(self, time: float, period: float, joints: Joints, applied: Command) -> None:
        """Turn what the motors are told into what the wheels and gimbals feel over the period."""
        for i in range(len(self.wheels)):
            speed, told = joints.wheel_speed[i], applied.wheel_torque[i]
            applied.wheel_torque[i] = self.torques(i, time, period, speed, told)[1]
        for i in range(len(joints.gimbal_rate)):
            if self.faults.holds(GIMBAL_STUCK, i, time):
                applied.gimbal_rate[i] = joints.gimbal_rate[i] = 0.0

    def fastest_wobble(self, joints: Joints) -> float:
        """The speed of the fastest wheel that is out of balance."""
        fastest = 0.0
        for i in range(len(self.wheels)):
            if self.wheels[i, DYNAMIC] + self.wheels[i, STATIC] > 0.0:
                fastest = max(fastest, abs(joints.wheel_speed[i]))
        return fastest

    def wobble(self, index: int, gimbal_angle: float, turned: float, speed: float) -> Vec3:
        """The momentum that a wheel's imbalance swings round: its rate of change is the jitter."""
        row, wheel = self.wheels[index], self.cluster.wheel(index)
        if row[DYNAMIC] + row[STATIC] == 0.0:
            return ZERO
        spin = wheel.spin_axis
        first = unit(cross(spin, X if abs(spin.x) < 0.5 else Y))
        if wheel.gimbal != FIXED:
            spin, first = wheel.axes(gimbal_angle).spin, wheel.gimbal_axis
        angle = self.angles[index] + turned
        heavy = first * math.cos(angle) + cross(spin, first) * math.sin(angle)
        orbiting = cross(load(row, POSITION), cross(spin, heavy)) * row[STATIC]
        return (heavy * row[DYNAMIC] + orbiting) * speed


def actuator_errors(actuators: Actuators) -> Array:
    """The rows of `ActuatorErrors.wheels`."""
    rows = []
    for device in actuators.present().values():
        if isinstance(device, MomentumDevice):
            drag, wobble = device.friction or _SMOOTH, device.imbalance or _BALANCED
            row = *drag.row(), wobble.dynamic, wobble.static, *wobble.position
            rows += [row] * len(device.wheels())
    return np.array(rows).reshape(-1, FLAWS_WIDTH)
