"""What real wheels and gimbals do beside their command: friction, imbalance and faults."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.actuators.base import MomentumDevice
from attitude_control.actuators.bearings import Friction, Imbalance
from attitude_control.actuators.cluster import FIXED, Cluster
from attitude_control.actuators.suite import Actuators
from attitude_control.kernel import Array, clip, kernel
from attitude_control.math.vector import ZERO, Vec3, X, Y, cross, load, unit
from attitude_control.signals import Command, Joints
from plant_sim.faults import GIMBAL_STUCK, WHEEL_DEAD, WHEEL_DRAG, Timetable

COULOMB, VISCOUS, DYNAMIC, STATIC, POSITION = 0, 1, 2, 3, 4  # in a row of `Flaws.wheels`
_SMOOTH, _BALANCED = Friction(), Imbalance()


@kernel
class Flaws(NamedTuple):
    """One row for each wheel. `angles` is how far each has turned on its mount."""

    wheels: Array
    faults: Timetable
    cluster: Cluster
    angles: Array

    def act(self, time: float, period: float, joints: Joints, applied: Command) -> None:
        """Turn what the motors are told into what the wheels and gimbals feel over the period."""
        for i in range(len(self.wheels)):
            motor = 0.0 if self.faults.holds(WHEEL_DEAD, i, time) else applied.wheel_torque[i]
            inertia, speed = self.cluster.wheel(i).spin_inertia, joints.wheel_speed[i]
            dry = self.wheels[i, COULOMB] + self.faults.size(WHEEL_DRAG, i, time)[1].x
            # Dry friction stops a wheel and holds it, but never turns it back.
            torque = motor - clip(motor + speed * inertia / period, dry)
            if (decay := self.wheels[i, VISCOUS] * period / inertia) > 0.0:
                torque -= self.wheels[i, VISCOUS] * speed
                torque *= -math.expm1(-decay) / decay
            applied.wheel_torque[i] = torque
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


def flaws_of(actuators: Actuators) -> Array:
    """The rows of `Flaws.wheels`."""
    rows = []
    for device in actuators.present().values():
        if isinstance(device, MomentumDevice):
            drag, wobble = device.friction or _SMOOTH, device.imbalance or _BALANCED
            row = drag.coulomb, drag.viscous, wobble.dynamic, wobble.static, *wobble.position
            rows += [row] * len(device.wheels())
    return np.array(rows).reshape(-1, 7)
