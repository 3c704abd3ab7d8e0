"""The singularity-robust inverse for constant-speed CMGs, Weiss et al. (2012), equation (44)."""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.actuators.cluster import Cluster
from attitude_control.kernel import kernel
from attitude_control.math.matrix import EYE, inverse, outer
from attitude_control.math.vector import Vec3, dot
from attitude_control.settings import POSITIVE, setting
from attitude_control.signals import Command, Observation
from attitude_control.steering.base import Steering
from attitude_control.units import NUMBER
from attitude_control.vehicle import Vehicle


@kernel
class RobustInverse(NamedTuple):
    """γ̇ = -Aᵀ (A Aᵀ + λ I)⁻¹ torque. (44) is printed without two of its inverses."""

    cluster: Cluster
    damping: float  # λ

    def column(self, now: Observation, index: int) -> Vec3:
        """A column of A."""
        wheel, speed = self.cluster.wheel(index), float(now.joints.wheel_speed[index])
        return wheel.gimbal_effect(wheel.axes_at(now.joints), speed, now.rate)

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the gimbal rates."""
        gram = EYE * self.damping
        for i in range(len(self.cluster.wheels)):
            column = self.column(now, i)
            gram += outer(column, column)
        multiplier = inverse(gram) @ torque
        for i in range(len(self.cluster.wheels)):
            command.gimbal_rate[i] = -dot(self.column(now, i), multiplier)


class SingularityRobust(Steering):
    """Trades a little torque for bounded gimbal rates near a singularity."""

    drives = frozenset({"cmgs"})
    reads = frozenset({"rate", "joints"})

    type: str = "singularity_robust"
    damping: Annotated[float, NUMBER, POSITIVE] = setting(
        0.01, "λ, as a share of the square of one wheel's momentum."
    )

    def build(self, vehicle: Vehicle) -> RobustInverse:
        """The kernel."""
        cluster, speeds = vehicle.driven_cluster(), vehicle.actuators.joints().wheel_speed
        momenta = [cluster.wheel(i).spin_inertia * speeds[i] for i in range(len(cluster.wheels))]
        return RobustInverse(cluster, self.damping * float(np.mean(np.square(momenta))))
