"""The electrical power that the motors of wheels and gimbals draw."""

from typing import Annotated, NamedTuple

from attitude_control.actuators.cluster import Cluster
from attitude_control.kernel import Array, kernel
from attitude_control.math.vector import Vec3, dot
from attitude_control.settings import NOT_NEGATIVE, Range, Settings, setting
from attitude_control.signals import Command, Joints
from attitude_control.units import NUMBER, POWER, Kind

MOTOR_CONSTANT = Kind("a motor constant", "N m/√W", {"mN m/√W": 1e-3, "N m/sqrt(W)": 1.0})


class Motor(Settings):
    """The losses of a motor and its drive. With none, it draws just its mechanical power."""

    efficiency: Annotated[float, NUMBER, Range(1e-3, 1)] = setting(1.0, "Of the drive.")
    constant: Annotated[float | None, MOTOR_CONSTANT, Range(1e-12)] = setting(
        None, "Torque for one watt of loss in the windings. Left out: no such loss."
    )
    idle_power: Annotated[float, POWER, NOT_NEGATIVE] = setting(
        0.0, "Drawn all the time, for friction and electronics."
    )

    def row(self) -> tuple[float, float, float]:
        """The motor as `drawn` takes it."""
        return self.efficiency, self.constant**-2 if self.constant else 0.0, self.idle_power


@kernel
def drawn(motor: Array, torque: float, speed: float) -> float:
    """One motor's power. What it recovers in braking is burnt, not returned to the bus."""
    return max(torque * (speed + motor[1] * torque), 0.0) / motor[0] + motor[2]


@kernel
class Motors(NamedTuple):
    """All the motors of a cluster, one `Motor.row` each."""

    cluster: Cluster
    period: float
    wheels: Array
    gimbals: Array

    def wheel_power(self, joints: Joints, applied: Command) -> float:
        """The mean over the period that starts in this state."""
        total = 0.0
        for i in range(len(self.wheels)):
            torque = applied.wheel_torque[i]
            gained = torque * self.period / self.cluster.wheel(i).spin_inertia
            total += drawn(self.wheels[i], torque, joints.wheel_speed[i] + 0.5 * gained)
        return total

    def gimbal_power(self, joints: Joints, rate: Vec3, applied: Command) -> float:
        """A gimbal's motor accelerates its frames, and holds them against ω × h."""
        total = 0.0
        for i in range(len(self.gimbals)):
            before, lag = joints.gimbal_rate[i], self.cluster.gimbal(i).lag
            change = (applied.gimbal_rate[i] - before) * self.period / (self.period + lag)
            torque = 0.0
            for j in range(len(self.wheels)):
                wheel = self.cluster.wheel(j)
                if wheel.gimbal == i:
                    across = dot(wheel.axes_at(joints).transverse, rate)
                    torque += wheel.frame_inertia.z * change / self.period
                    torque -= wheel.spin_inertia * joints.wheel_speed[j] * across
            total += drawn(self.gimbals[i], torque, before + 0.5 * change)
        return total
