"""A three-axis magnetometer."""

from typing import Annotated, NamedTuple

from attitude_control.kernel import Array, kernel
from attitude_control.math.matrix import EYE, Mat3, mat
from attitude_control.math.quaternion import Quat, unrotate
from attitude_control.math.vector import Vec3, load, times, vec
from attitude_control.settings.fields import NOT_NEGATIVE, Matrix, PerAxis, setting
from attitude_control.settings.units import FIELD, NUMBER
from plant_sim.dynamics import Truth
from plant_sim.sensors.base import Sensor


@kernel
class MagnetometerModel(NamedTuple):
    """reading = S Mᵀ b + bias + noise. The torquers' own field is not seen."""

    mounting: Quat
    soft_iron: Mat3
    bias: Vec3
    noise: Vec3

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample."""
        field = unrotate(self.mounting, truth.magnetic_field)
        return self.soft_iron @ field + self.bias + times(self.noise, load(draws, 0))


class Magnetometer(Sensor):
    """A sensor of the Earth's field, sampled once a period."""

    key = "magnetometer"

    noise: Annotated[PerAxis, FIELD, NOT_NEGATIVE] = setting(0.0, "Standard deviation of a sample.")
    bias: Annotated[PerAxis, FIELD] = setting(0.0, "Constant: the hard iron.")
    soft_iron: Annotated[Matrix | None, NUMBER] = setting(
        None, "The matrix that multiplies the field: 3 rows of 3, or the gain of each axis."
    )

    def random_errors(self) -> tuple[PerAxis, ...]:
        """The noise."""
        return (self.noise,)

    def build(self, period: float) -> MagnetometerModel:
        """The kernel."""
        soft_iron = mat(self.soft_iron) if self.soft_iron else EYE
        return MagnetometerModel(
            self.misalignment.quat(), soft_iron, vec(self.bias), vec(self.noise)
        )
