"""The electrical power of the motors as they truly run, with their friction and their faults."""

from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3
from attitude_control.models.actuators.motors import Motors, at_bus, drawn
from attitude_control.signals import Command, Joints
from plant_sim.actuators.errors import ActuatorErrors


class StorePower(NamedTuple):
    """Means over one period, in watts."""

    bus: float  # from the bus into the flywheels' drives
    friction: float  # lost in the bearings
    motors: float  # lost in the windings and the drives


@kernel
class PowerMeter(NamedTuple):
    """Every method takes the joints as they were at the start of the period."""

    motors: Motors
    errors: ActuatorErrors
    has_errors: bool
    flywheels: int  # how many of the first wheels, and gimbals, belong to the energy store
    feeds_gimbals: bool

    def torques(
        self, index: int, time: float, joints: Joints, applied: Command
    ) -> tuple[float, float]:
        """The torque of a wheel's motor, and what friction leaves of it."""
        told, speed = float(applied.wheel_torque[index]), float(joints.wheel_speed[index])
        if not self.has_errors:
            return told, told
        return self.errors.torques(index, time, self.motors.period, speed, told)

    def wheel_power(self, time: float, joints: Joints, applied: Command) -> float:
        """What all wheels draw. Braking returns nothing."""
        total = 0.0
        for i in range(len(self.motors.wheels)):
            motor, net = self.torques(i, time, joints, applied)
            speed = self.motors.mean_speed(i, joints.wheel_speed[i], net)
            total += drawn(self.motors.wheels[i], motor, speed)
        return total

    def store_power(self, time: float, joints: Joints, rate: Vec3, applied: Command) -> StorePower:
        """What passes between the bus and the flywheels, whose motors are generators too."""
        bus, shafts, friction = 0.0, 0.0, 0.0
        for i in range(self.flywheels):
            motor, net = self.torques(i, time, joints, applied)
            speed = self.motors.mean_speed(i, joints.wheel_speed[i], net)
            bus += at_bus(self.motors.wheels[i], motor, speed)
            shafts += motor * speed
            friction += (motor - net) * speed
            if self.feeds_gimbals:
                bus += self.motors.one_gimbal_power(i, joints, rate, applied)
        return StorePower(bus, friction, bus - shafts)
