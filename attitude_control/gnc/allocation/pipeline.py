"""Puts momentum dumping before a law's command, and allocation or thruster firing after it."""

from typing import Any, NamedTuple, Protocol

from attitude_control.kernel import Link, kernel
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.signals import Command, Observation, Reference, clear


class MomentumDumping(Protocol):
    """The kernel of momentum dumping."""

    def unload(self, now: Observation, allowed: bool, command: Command) -> Vec3:
        """Write the command of the torquers or the thrusters. Gives their torque on the body."""


class CommandAllocator(Protocol):
    """A kernel that turns a law's command into one that the actuators can follow."""

    def adjust(self, now: Observation, command: Command) -> None:
        """Change the command in place."""


class DumpingLink(Link):
    protocol = MomentumDumping


class AllocatorLink(Link):
    protocol = CommandAllocator


@kernel
class Bypass(NamedTuple):
    """No dumping, or no adjustment."""

    def unload(self, now: Observation, allowed: bool, command: Command) -> Vec3:
        """No torque."""
        return ZERO

    def adjust(self, now: Observation, command: Command) -> None:
        """Leave the command as it is."""


@kernel
class ActuatorPipeline(NamedTuple):
    """A steering law or a direct law, between the two."""

    law: Any
    dumping: MomentumDumping
    allocator: CommandAllocator
    may_dump: bool  # whether momentum may be dumped while this law flies

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """The wheels take up the torque of dumping, so that the body feels none of it."""
        clear(command)
        outside = self.dumping.unload(now, self.may_dump, command)
        self.law.steer(now, torque - outside, command)
        self.allocator.adjust(now, command)

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """A direct law cannot be told of that torque, and meets it as a disturbance."""
        clear(command)
        self.dumping.unload(now, self.may_dump, command)
        self.law.drive(now, reference, command)
        self.allocator.adjust(now, command)
