"""Pointing one axis at the Sun, from the Sun sensor and the gyro alone."""

from typing import Annotated, NamedTuple

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.gains import scaled_gains
from attitude_control.gnc.modes.base import NEEDS_INERTIA, Mode
from attitude_control.gnc.modes.sun_search import SunMode, search_axis
from attitude_control.gnc.modes.sun_spin import SunSpin
from attitude_control.kernel import kernel
from attitude_control.math.vector import ZERO, Vec3, between, cross, norm, unit
from attitude_control.models.orbit import Ephemeris, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import DAMPING, DEG, RATE, STIFFNESS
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
        return search_axis(self.axis, self.across, now.time * self.max_rate) * self.max_rate


class SunSafe(SunMode):
    """Turns `axis` to the Sun and stops the spin about it. On torquers it flies `sun_spin`."""

    flies = "torque"

    type: str = "sun_safe"
    kp: Annotated[float | None, STIFFNESS, POSITIVE] = setting(None, "Gain on the angle.")
    kd: Annotated[float | None, DAMPING, POSITIVE] = setting(None, "Gain on the rate.")
    max_rate: Annotated[float, RATE, POSITIVE] = setting(
        DEG, "Rate limit of the turn, and of the search."
    )

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> Mode:
        """The gains are those that a pointing law would get."""
        if not vehicle.actuator_type:
            raise SettingError("type", "sun_safe needs actuators: add some")
        if vehicle.actuator_type == "torquers":
            return self._on_torquers().resolved(vehicle, inertia)
        if self.kp and self.kd:
            return self
        if inertia is None:
            raise SettingError("kd" if self.kp else "kp", NEEDS_INERTIA)
        spring, damper = scaled_gains(vehicle, inertia)
        return self._with_defaults(kp=spring, kd=damper)

    def _on_torquers(self) -> SunSpin:
        if self.kp or self.kd:
            cause = "on torquers alone the law is another: leave this out, or use `type: sun_spin`"
            raise SettingError("kp" if self.kp else "kd", cause)
        max_rate = self.max_rate if "max_rate" in self.model_fields_set else None
        return SunSpin(until=self.until, number=self.number, axis=self.axis, max_rate=max_rate)

    def build(self, vehicle: Vehicle) -> SunSafeLaw:
        """The kernel."""
        assert self.kp and self.kd
        axis, across = self.axes()
        return SunSafeLaw(axis, across, self.kp, self.kd, self.max_rate, ephemeris(vehicle.orbit))
