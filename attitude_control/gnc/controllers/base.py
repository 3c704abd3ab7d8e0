"""What every controller provides."""

from typing import Annotated, ClassVar, Protocol

from attitude_control.gnc.component import Component, Registry
from attitude_control.gnc.steering.base import Steering
from attitude_control.kernel import Link
from attitude_control.math.vector import Vec3
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import INERTIA
from attitude_control.signals import Command, Observation, Reference

AGILE = frozenset({"thrusters", "wheels", "cmgs", "vscmgs", "scissored_pairs"})


class TorqueLaw(Protocol):
    """The kernel of a controller that leaves the actuators to steering."""

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque wanted on the body."""


class DirectLaw(Protocol):
    """The kernel of a controller that commands the actuators itself."""

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command."""


class TorqueLawLink(Link):
    protocol = TorqueLaw


class DirectLawLink(Link):
    protocol = DirectLaw


class Controller(Component):
    """The settings of a controller."""

    drives: ClassVar[frozenset[str]] = AGILE  # the kinds of actuator that it suits
    built_in: ClassVar[bool] = True  # False for the user's code, which validation must not run
    # The parts of `Observation` that its node must wait for.
    reads: ClassVar[frozenset[str]] = frozenset({"attitude", "rate", "joints"})

    @classmethod
    def suits(cls, vehicle: Vehicle) -> bool:
        """Whether it can fly these actuators."""
        return vehicle.actuator_type in cls.drives

    def is_direct(self, vehicle: Vehicle) -> bool:
        """Whether `build` gives a `DirectLaw` for this vehicle."""
        return False

    def resolved(self, vehicle: Vehicle) -> "Controller":
        """A copy in which every gain that was left out is chosen."""
        return self

    def preferred_steering(self, vehicle: Vehicle) -> Steering | None:
        """The steering to fly if the scenario names none; None for the actuators' usual one."""
        return None

    def reasons(self, vehicle: Vehicle) -> tuple[str, ...]:
        """For a controller that stands for another: what it picks and why, in sentences."""
        return ()

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """What is allowed but likely to disappoint, for resolved settings."""
        return []

    def build(self, vehicle: Vehicle) -> TorqueLaw | DirectLaw:
        """The kernel, for resolved settings. Raises `SettingError` if they do not fit."""
        raise NotImplementedError


class ScaledController(Controller):
    """A controller whose default gains follow from the vehicle and one rough inertia."""

    inertia_scale: Annotated[float | None, INERTIA, POSITIVE] = setting(
        None, "A rough moment of inertia, from which gains left out are derived."
    )


CONTROLLERS = Registry("attitude_control.gnc.controllers", Controller)
