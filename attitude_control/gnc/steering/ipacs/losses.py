"""What lies between the bus and the stored energy: bearings, windings and drives."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Constant, kernel
from attitude_control.math.vector import Vec3
from attitude_control.models.actuators.bearings import COULOMB, VISCOUS, Friction
from attitude_control.models.actuators.cluster import cluster_of
from attitude_control.models.actuators.cmgs import Vscmgs
from attitude_control.models.actuators.motors import (
    EFFICIENCY,
    IDLE_POWER,
    Motors,
    at_bus,
    motor_table,
)
from attitude_control.signals import Command, Joints


@kernel
class Losses(NamedTuple):
    """Flight software's model of them, from the data sheets. The paper has none."""

    present: bool  # whether there are any losses to make up
    motors: Motors
    bearing: Constant  # a `Friction.row`
    feeds_gimbals: bool  # whether the gimbals' motors draw on the store too

    def drag(self, speed: float) -> float:
        """The torque that a motor spends on its bearing."""
        return float(self.bearing[VISCOUS] * speed + math.copysign(self.bearing[COULOMB], speed))

    def bus_power(self, joints: Joints, rate: Vec3, command: Command) -> float:
        """The mean power that a command takes from the bus; negative where it feeds the bus."""
        motors, total = self.motors, 0.0
        for i in range(len(motors.wheels)):
            torque = command.wheel_torque[i]
            speed = motors.mean_speed(i, joints.wheel_speed[i], torque)
            total += at_bus(motors.wheels[i], torque + self.drag(speed), speed)
        return total + (motors.gimbal_power(joints, rate, command) if self.feeds_gimbals else 0.0)

    def gain(self, bus_power: float) -> float:
        """The watts that reach the shafts for one more watt at the bus, without the windings."""
        efficiency = float(self.motors.wheels[0, EFFICIENCY])
        return efficiency if bus_power > 0.0 else 1.0 / efficiency

    def stored_power(self, joints: Joints, bus_power: float) -> float:
        """A first estimate of what reaches the store, for wheels that share the power evenly."""
        friction = 0.0
        for i in range(len(self.motors.wheels)):
            friction += self.drag(joints.wheel_speed[i]) * joints.wheel_speed[i]
            bus_power -= self.motors.wheels[i, IDLE_POWER]
        return bus_power * self.gain(bus_power) - friction


def losses_of(units: Vscmgs, period: float) -> Losses:
    """The kernel."""
    wheels, gimbals = map(motor_table, units.motors())
    motors = Motors(cluster_of(units.wheels(), units.gimbals()), period, wheels, gimbals)
    bearing = np.array((units.friction or Friction()).row())
    return Losses(units.has_losses(), motors, bearing, units.feeds_gimbals())
