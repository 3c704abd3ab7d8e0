"""The electrical power that the motors of wheels and gimbals draw."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.vector import Vec3, dot
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.settings.fields import NOT_NEGATIVE, Range, Settings, setting
from attitude_control.settings.units import NUMBER, POWER, Quantity
from attitude_control.signals import Command, Joints

MOTOR_CONSTANT = Quantity("a motor constant", "N m/√W", {"mN m/√W": 1e-3, "N m/sqrt(W)": 1.0})
EFFICIENCY, WINDING_LOSS, IDLE_POWER, MOTOR_WIDTH = 0, 1, 2, 3  # in a `Motor.row`


class Motor(Settings):
    """The losses of a motor and its drive. Without them, it draws only its mechanical power."""

    efficiency: Annotated[float, NUMBER, Range(1e-3, 1)] = setting(
        1.0, "The drive's power out over its power in, when it drives and when it brakes."
    )
    constant: Annotated[float | None, MOTOR_CONSTANT, Range(1e-12)] = setting(
        None, "Torque for one watt of loss in the windings. Left out: no such loss."
    )
    idle_power: Annotated[float, POWER, NOT_NEGATIVE] = setting(
        0.0, "Drawn all the time, as by the electronics."
    )

    def row(self) -> tuple[float, float, float]:
        """The motor as `at_bus` takes it."""
        return self.efficiency, self.constant**-2 if self.constant else 0.0, self.idle_power

    def has_losses(self) -> bool:
        """Whether it draws more than its mechanical power."""
        return self.efficiency < 1.0 or self.constant is not None or self.idle_power > 0.0


def motor_table(motors: Sequence[Motor]) -> Array:
    """One `Motor.row` for each."""
    return np.array([motor.row() for motor in motors]).reshape(-1, MOTOR_WIDTH)


@kernel
def at_bus(motor: Array, torque: float, speed: float) -> float:
    """One motor's power, where braking feeds the bus. The drive loses its share either way."""
    power = torque * (speed + motor[WINDING_LOSS] * torque)
    through_drive = power / motor[EFFICIENCY] if power > 0.0 else power * motor[EFFICIENCY]
    return float(through_drive + motor[IDLE_POWER])


@kernel
def drawn(motor: Array, torque: float, speed: float) -> float:
    """One motor's power, where the energy of braking is burnt."""
    return max(at_bus(motor, torque, speed), float(motor[IDLE_POWER]))


@kernel
class Motors(NamedTuple):
    """All the motors of a cluster, one `Motor.row` each."""

    cluster: Cluster
    period: float
    wheels: Constant  # each wheel motor's efficiency, winding loss and idle power, in SI
    gimbals: Constant  # the same for each gimbal's motor

    def mean_speed(self, index: int, speed: float, torque: float) -> float:
        """Of a wheel over the period that starts at this speed, under this net torque."""
        return speed + 0.5 * torque * self.period / self.cluster.wheel(index).spin_inertia

    def one_gimbal_power(self, index: int, joints: Joints, rate: Vec3, applied: Command) -> float:
        """A gimbal's motor accelerates its frames, and holds them against ω × h."""
        before, lag = joints.gimbal_rate[index], self.cluster.gimbal(index).lag
        change = (applied.gimbal_rate[index] - before) * self.period / (self.period + lag)
        torque = 0.0
        for j in range(len(self.wheels)):
            wheel = self.cluster.wheel(j)
            if wheel.gimbal == index:
                across = dot(wheel.axes_at(joints).transverse, rate)
                torque += wheel.frame_inertia.z * change / self.period
                torque -= wheel.spin_inertia * joints.wheel_speed[j] * across
        return drawn(self.gimbals[index], torque, before + 0.5 * change)

    def gimbal_power(self, joints: Joints, rate: Vec3, applied: Command) -> float:
        """The mean of all gimbals' motors over the period that starts in this state."""
        total = 0.0
        for i in range(len(self.gimbals)):
            total += self.one_gimbal_power(i, joints, rate, applied)
        return total
