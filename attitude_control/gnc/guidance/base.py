"""What every kind of guidance provides."""

from typing import Protocol

from attitude_control.gnc.component import Component, Registry
from attitude_control.kernel import Link
from attitude_control.models.orbit import Orbit
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Reference


class GuidanceLaw(Protocol):
    """The kernel of guidance."""

    def step(self, time: float) -> Reference:
        """The reference at a time. Times never go backward."""


class GuidanceLink(Link):
    protocol = GuidanceLaw


class Guidance(Component):
    """The settings of guidance."""

    def resolved(self, vehicle: Vehicle) -> "Guidance":
        """A copy with all that is worked out before the flight, such as a solved plan."""
        return self

    def guarded_axis(self) -> tuple[float, float, float] | None:
        """The body axis that it keeps away from the Sun, if any."""
        return None

    def build(self, orbit: Orbit | None) -> GuidanceLaw:
        """The kernel. Raises `SettingError` for a geometry that has no answer."""
        raise NotImplementedError


GUIDANCE = Registry("attitude_control.gnc.guidance", Guidance)
