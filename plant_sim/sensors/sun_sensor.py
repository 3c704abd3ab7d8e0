"""A Sun sensor."""

import math
from typing import Annotated, NamedTuple

from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import Quat, from_rotation_vector, unrotate
from attitude_control.math.vector import ZERO, Vec3, dot, load, unit, vec
from attitude_control.settings import NOT_NEGATIVE, Direction, Range, setting
from attitude_control.units import ANGLE, NUMBER
from plant_sim.dynamics import Truth
from plant_sim.sensors.base import Sensor
from plant_sim.sensors.feed import DirectionFeed


@kernel
class SunSensorModel(NamedTuple):
    """reading = (M exp(noise))ᵀ s: a unit vector, or zero while the Sun is not in view."""

    mounting: Quat
    noise: float
    boresight: Vec3
    edge: float  # cosine of the half angle

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample."""
        sun = unrotate(self.mounting, truth.sun)
        if dot(sun, self.boresight) < self.edge:
            return ZERO
        return unrotate(from_rotation_vector(load(draws, 0) * self.noise), sun)


class SunSensor(Sensor):
    """A sensor of the Sun's direction. It sees nothing in eclipse."""

    key = "sun_sensor"
    behind_feed = DirectionFeed

    noise: Annotated[float, ANGLE, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of a sample about each axis."
    )
    boresight: Annotated[Direction, NUMBER] = setting((0.0, 0.0, 1.0), "Centre of its view.")
    half_angle: Annotated[float, ANGLE, Range(0, math.pi, open_low=True)] = setting(
        math.pi, "From the boresight to the edge of its view. Left out: the whole sky."
    )

    def build(self, period: float) -> SunSensorModel:
        """The kernel."""
        edge = math.cos(self.half_angle) - 1e-12
        return SunSensorModel(self.misalignment.quat(), self.noise, unit(vec(self.boresight)), edge)
