"""One optimal slew."""

import math
from typing import Annotated

from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.guidance.optimal.base import Planned, motion_of
from attitude_control.gnc.guidance.optimal.problem import Leg, Problem
from attitude_control.gnc.guidance.optimal.table import PlannedMotion
from attitude_control.gnc.guidance.orbit_frame import compose
from attitude_control.gnc.guidance.trajectory import (
    FramedGuidance,
    Hold,
    Segment,
    Spin,
    Trajectory,
    trajectory_of,
)
from attitude_control.math.vector import ZERO, vec
from attitude_control.models.orbit import Orbit
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, Vector, section, setting
from attitude_control.settings.units import RATE, TIME
from attitude_control.signals import Reference


class Optimal(Planned, FramedGuidance):
    """The slew of least time, or of least energy, that the actuators allow."""

    type: str = "optimal"
    start_rate: Annotated[Vector, RATE] = setting(
        (0.0, 0.0, 0.0), "Rate of the reference until the slew begins, in its own axes."
    )
    attitude: Attitude = section(Attitude, "The reference as the slew ends.")
    rate: Annotated[Vector, RATE] = setting(
        (0.0, 0.0, 0.0), "Rate of the reference from then on, in its own axes."
    )
    at: Annotated[float, TIME, NOT_NEGATIVE] = setting(0.0, "When the slew begins.")
    time: Annotated[float | None, TIME, POSITIVE] = setting(
        None, "How long the slew takes with `minimize: energy`; else the most that it may take."
    )

    @model_validator(mode="after")
    def _has_its_time(self) -> "Optimal":
        if self.minimize == "energy" and self.time is None:
            raise SettingError("time", "`minimize: energy` needs this key: add the slew's duration")
        return self

    def problem(self, vehicle: Vehicle) -> Problem:
        """One leg, whose end moves with the frame."""
        orbit, end = vehicle.orbit, Reference(self.attitude.quat(), vec(self.rate), ZERO)
        frame = motion_of(Hold(frame=self.frame).build(orbit), orbit)
        lead_in = Spin(frame=self.frame, attitude=self.start, rate=self.start_rate).build(orbit)
        deadline = self.at + (self.time or math.inf)
        leg = Leg("slew", "attitude", lambda time: compose(frame(time), end), deadline, "time")
        return Problem(
            self.craft(vehicle),
            motion_of(lead_in, orbit),
            self.at,
            (leg,),
            self.cones(orbit),
            saves_energy=self.minimize == "energy",
            halts=False,
        )

    def relative(self, orbit: Orbit | None) -> Trajectory:
        """The motion after the slew."""
        return trajectory_of([Segment(self.table().end(), self.attitude.quat(), vec(self.rate))])

    def build(self, orbit: Orbit | None) -> GuidanceLaw:
        """The kernel, for resolved settings."""
        return PlannedMotion(self.table(), super().build(orbit))
