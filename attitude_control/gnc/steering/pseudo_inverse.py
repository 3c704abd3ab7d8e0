"""The least effort that makes a torque."""

from typing import NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.steering.gimbals import GimbalInverse, GimbalSteering
from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.vector import Vec3, dot, load
from attitude_control.models.actuators.envelope import spin_axes, wheel_shares
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity
from attitude_control.signals import Command, Observation


@kernel
class WheelAllocation(NamedTuple):
    """Motor torques = -A⁺ torque, where the columns of A are the spin axes."""

    inverse: Constant  # A⁺, with a row in body axes for each wheel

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
        if np.linalg.matrix_rank(spin_axes(vehicle.driven_cluster()), tol=1e-3) < 3:
            return ["the wheels do not span three axes, so some torques cannot be made"]
        return []

    def build(self, vehicle: Vehicle) -> WheelAllocation | GimbalInverse:
        """The kernel."""
        if vehicle.actuator_type == "cmgs":
            return self._inverse(vehicle)
        if self.null_motion:
            raise SettingError("null_motion", "wheels have no singularities: leave it out")
        return WheelAllocation(_inverse_of_axes(vehicle))


@cache_by_identity
def _inverse_of_axes(vehicle: Vehicle) -> Array:
    return wheel_shares(vehicle.driven_cluster())
