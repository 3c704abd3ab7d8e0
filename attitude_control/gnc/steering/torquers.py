"""The dipole that makes a torque on average, Weiss et al. (2012), equation (39)."""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.steering.base import Steering
from attitude_control.kernel import kernel
from attitude_control.math.matrix import Mat3, inverse, mat
from attitude_control.math.vector import ZERO, Vec3, cross, dot, store
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import Matrix, setting
from attitude_control.settings.units import NUMBER
from attitude_control.signals import Command, Observation

ALL_DIRECTIONS = ((2 / 3, 0.0, 0.0), (0.0, 2 / 3, 0.0), (0.0, 0.0, 2 / 3))


@kernel
class DipoleLaw(NamedTuple):
    """dipole = b × Γ̄⁻¹ torque / ‖b‖², from the measured field b.

    The body feels Γ Γ̄⁻¹ torque, where Γ = I - b̂ b̂ᵀ drops the part along the field. Γ̄ is the
    mean of Γ over time; the paper prints its integral.
    """

    inverse_mean: Mat3  # Γ̄⁻¹, which has no unit

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the dipole. With no field there is nothing to push against."""
        field, square = now.magnetic_field, dot(now.magnetic_field, now.magnetic_field)
        dipole = cross(field, self.inverse_mean @ torque) / square if square > 0.0 else ZERO
        store(command.dipole, 0, dipole)


class TorquerSteering(Steering):
    """Makes the part of the torque that is across the Earth's field."""

    drives = frozenset({"torquers"})
    reads = frozenset({"magnetic_field"})

    type: str = "torquers"
    mean_projection: Annotated[Matrix, NUMBER] = setting(
        ALL_DIRECTIONS, "Γ̄ in body axes at the target. Left out: a field that points every way."
    )

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Over the equator the field hardly turns."""
        if vehicle.orbit and abs(np.sin(vehicle.orbit.elements().inclination)) < 0.3:
            return ["in so level an orbit the field hardly turns, so one axis has little control"]
        return []

    def build(self, vehicle: Vehicle) -> DipoleLaw:
        """The kernel."""
        mean = np.array(self.mean_projection)
        if np.linalg.eigvalsh(mean + mean.T)[0] < 1e-6:
            raise SettingError(
                "mean_projection", "must be positive definite, such as [0.5, 1, 0.5]"
            )
        return DipoleLaw(inverse(mat(mean)))
