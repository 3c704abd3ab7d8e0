"""Pointing one axis at the Sun, from the Sun sensor and the gyro alone."""

import math
from typing import Annotated, NamedTuple

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import AGILE
from attitude_control.gnc.controllers.gains import scaled_gains
from attitude_control.gnc.modes.base import NEEDS_INERTIA, Mode
from attitude_control.kernel import kernel
from attitude_control.math.vector import ZERO, Vec3, X, Y, between, cross, norm, unit, vec
from attitude_control.models.orbit import Ephemeris, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, Direction, setting
from attitude_control.settings.units import DAMPING, DEG, NUMBER, RATE, STIFFNESS
from attitude_control.signals import Observation, Reference


@kernel
class SunSafeLaw(NamedTuple):
    """torque = k_d (ω_d - ω), where ω_d turns the axis toward the Sun at k_p / k_d × the angle."""

    axis: Vec3
    across: Vec3  # a unit vector at right angles to it
    kp: float
    kd: float
    max_rate: float
    orbit: Ephemeris

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        return (self.wanted_rate(now) - now.rate) * self.kd

    def wanted_rate(self, now: Observation) -> Vec3:
        """In eclipse, rest. With the Sun out of view, search."""
        if norm(now.sun) > 0.0:
            turn = cross(self.axis, now.sun)
            apart = between(self.axis, now.sun)
            about = unit(turn) if norm(turn) > 0.0 else self.across
            return about * min(self.kp / self.kd * apart, self.max_rate)
        if self.orbit.eclipsed(now.time):
            return ZERO
        # Each whole turn of the axis is in a new plane, a golden angle from the last.
        plane = 2.39996 * math.floor(now.time * self.max_rate / math.tau)
        about = self.across * math.cos(plane) + cross(self.axis, self.across) * math.sin(plane)
        return about * self.max_rate


class SunSafe(Mode):
    """Turns `axis` to the Sun and stops the spin about it. It needs no attitude."""

    flies = "torque"
    reads = frozenset({"rate", "sun"})

    type: str = "sun_safe"
    axis: Annotated[Direction, NUMBER] = setting((0.0, 0.0, 1.0), "The body axis to point.")
    kp: Annotated[float | None, STIFFNESS, POSITIVE] = setting(None, "Gain on the angle.")
    kd: Annotated[float | None, DAMPING, POSITIVE] = setting(None, "Gain on the rate.")
    max_rate: Annotated[float, RATE, POSITIVE] = setting(DEG, "Of the turn, and of the search.")

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> Mode:
        """The gains are those that a pointing law would get."""
        if vehicle.actuator_type not in AGILE:
            raise SettingError("type", "sun_safe needs wheels, gyroscopes or thrusters: add some")
        if self.kp and self.kd:
            return self
        if inertia is None:
            raise SettingError("kd" if self.kp else "kp", NEEDS_INERTIA)
        spring, damper = scaled_gains(vehicle, inertia)
        return self._with_defaults(kp=spring, kd=damper)

    def build(self, vehicle: Vehicle) -> SunSafeLaw:
        """The kernel."""
        assert self.kp and self.kd
        axis = unit(vec(self.axis))
        across = unit(cross(axis, X if abs(axis.x) < 0.5 else Y))
        return SunSafeLaw(axis, across, self.kp, self.kd, self.max_rate, ephemeris(vehicle.orbit))
