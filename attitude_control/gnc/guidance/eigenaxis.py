"""Rest-to-rest turns about the eigenaxis, within a rate and an acceleration."""

from typing import Annotated

from attitude_control.errors import error_path
from attitude_control.gnc.guidance.slew.planner import Guarded, Planner
from attitude_control.gnc.guidance.trajectory import (
    FramedGuidance,
    Segment,
    Trajectory,
    trajectory_of,
)
from attitude_control.models.orbit import Orbit
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, REQUIRED, section, setting
from attitude_control.settings.units import ACCELERATION, RATE, TIME


class Eigenaxis(Guarded, FramedGuidance):
    """Turn from one attitude to another by the shortest way, at a limited rate."""

    type: str = "eigenaxis"
    start: Attitude = section(Attitude, "The reference until the turn begins.")
    attitude: Attitude = section(Attitude, "The reference once it has ended.")
    at: Annotated[float, TIME, NOT_NEGATIVE] = setting(0.0, "When the slew begins.")
    max_rate: Annotated[float, RATE, POSITIVE] = setting(
        REQUIRED, "Rate limit about the eigenaxis."
    )
    max_acceleration: Annotated[float | None, ACCELERATION, POSITIVE] = setting(
        None, "Acceleration limit about the eigenaxis. Left out: the rate changes at once."
    )

    def relative(self, orbit: Orbit | None) -> Trajectory:
        """A rest, the profile, and a rest."""
        start, end = self.start.quat(), self.attitude.quat()
        planner = Planner(self.max_rate, self.max_acceleration, self.guard(orbit, self.frame))
        with error_path("attitude"):
            return trajectory_of([Segment(0.0, start), *planner.slew(self.at, start, end)])
