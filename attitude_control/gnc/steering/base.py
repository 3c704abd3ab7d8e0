"""What every steering law provides."""

from typing import ClassVar, Protocol

from attitude_control.gnc.component import Component, Registry
from attitude_control.kernel import Link
from attitude_control.math.vector import Vec3
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command, Observation


class SteeringLaw(Protocol):
    """The kernel of steering."""

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Write the command that makes the actuators' momentum change at minus the torque."""


class SteeringLink(Link):
    protocol = SteeringLaw


class Steering(Component):
    """The settings of a steering law."""

    drives: ClassVar[frozenset[str]]  # the kinds of actuator that it suits
    reads: ClassVar[frozenset[str]] = frozenset()  # the parts of `Observation` that it needs

    def resolved(self, vehicle: Vehicle) -> "Steering":
        """A copy in which every gain that was left out is chosen."""
        return self

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """What is allowed but likely to disappoint."""
        return []

    def build(self, vehicle: Vehicle) -> SteeringLaw:
        """The kernel. Raises `SettingError` if the settings do not fit the vehicle."""
        raise NotImplementedError


STEERING = Registry("attitude_control.gnc.steering", Steering)
