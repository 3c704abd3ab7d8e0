"""The least effort that makes a torque."""

from typing import NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.steering.gimbals import GimbalInverse, GimbalSteering
from attitude_control.kernel import Array, kernel
from attitude_control.math.vector import Vec3, dot, load
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity
from attitude_control.signals import Command, Observation


@kernel
class WheelAllocation(NamedTuple):
    """Motor torques = -A⁺ torque, where the columns of A are the spin axes."""

    inverse: Array

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Share the torque out."""
        for i in range(len(self.inverse)):
            command.wheel_torque[i] = -dot(load(self.inverse[i], 0), torque)


class PseudoInverse(GimbalSteering):
    """The Moore-Penrose inverse. For CMGs it is exact, and its rates soar near a singularity."""

    drives = frozenset({"wheels", "cmgs"})

    type: str = "pseudo_inverse"

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Wheels in one plane cannot turn the body about its normal."""
        if vehicle.actuator_type == "cmgs":
            return super().warnings(vehicle)
        if np.linalg.matrix_rank(_spin_axes(vehicle), tol=1e-3) < 3:
            return ["the wheels do not span three axes, so some torques cannot be made"]
        return []

    def build(self, vehicle: Vehicle) -> WheelAllocation | GimbalInverse:
        """The kernel."""
        if vehicle.actuator_type == "cmgs":
            return self._inverse(vehicle)
        if self.null_motion:
            raise SettingError("null_motion", "wheels have no singularities: leave it out")
        return WheelAllocation(_inverse_of_axes(vehicle))


def _spin_axes(vehicle: Vehicle) -> Array:
    cluster = vehicle.driven_cluster()
    return np.transpose([cluster.wheel(i).spin_axis for i in range(len(cluster.wheels))])


@cache_by_identity
def _inverse_of_axes(vehicle: Vehicle) -> Array:
    return np.ascontiguousarray(np.linalg.pinv(_spin_axes(vehicle), 1e-3))
