"""A star tracker."""

from typing import Annotated, NamedTuple

from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import Quat, from_rotation_vector
from attitude_control.math.vector import Vec3, load, times, vec
from attitude_control.settings.fields import NOT_NEGATIVE, PerAxis, setting
from attitude_control.settings.units import ANGLE
from plant_sim.dynamics import Truth
from plant_sim.sensors.base import Sensor
from plant_sim.sensors.feed import AttitudeFeed


@kernel
class StarTrackerModel(NamedTuple):
    """reading = R M exp(noise): the attitude of the tracker's own axes."""

    mounting: Quat
    noise: Vec3

    def measure(self, time: float, truth: Truth, draws: Array) -> Quat:
        """One sample."""
        return truth.attitude @ (
            self.mounting @ from_rotation_vector(times(self.noise, load(draws, 0)))
        )


class StarTracker(Sensor):
    """A star tracker, or any other sensor that measures the whole attitude."""

    key = "star_tracker"
    behind_feed = AttitudeFeed

    noise: Annotated[PerAxis, ANGLE, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of a sample about each axis."
    )

    def random_errors(self) -> tuple[PerAxis, ...]:
        """The noise."""
        return (self.noise,)

    def build(self, period: float) -> StarTrackerModel:
        """The kernel."""
        return StarTrackerModel(self.misalignment.quat(), vec(self.noise))
