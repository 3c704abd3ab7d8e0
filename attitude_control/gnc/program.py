"""What one node runs: a component, or several joined into one kernel."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from attitude_control.gnc.component import signals_of
from attitude_control.gnc.controllers.base import Controller, TorqueLaw
from attitude_control.gnc.steering.base import Steering, SteeringLaw
from attitude_control.kernel import Array, Link, kernel
from attitude_control.math.vector import Vec3
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Channel, Command, Observation, Reference

Linker = Callable[[Any, type[Link]], Any]


def unlinked(part: Any, _: Any) -> Any:
    """The linker of plain Python, where one kernel calls another as it is."""
    return part


class Program(NamedTuple):
    """How to make a kernel, and what goes in and out of it."""

    make: Callable[[Linker], Any]
    reads: frozenset[str]  # the parts of `Observation` that it needs
    channels: tuple[Channel, ...]  # what its `signals` hold
    direct: bool = True  # whether it writes the actuators' command; if not, it gives a torque

    def build(self, link: Linker = unlinked) -> Any:
        """A fresh kernel."""
        return self.make(link)


def program_of(component: Controller | Steering, vehicle: Vehicle, direct: bool = True) -> Program:
    """One resolved component alone."""
    channels = component.channels(vehicle)
    return Program(lambda _: component.build(vehicle), component.reads, channels, direct)


@kernel
class Idle(NamedTuple):
    """No control."""

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Leave the command at zero."""


@kernel
class Chain(NamedTuple):
    """A torque law and the steering behind it."""

    law: TorqueLaw
    steering: SteeringLaw

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command."""
        self.steering.steer(now, self.law.step(now, reference), command)


@kernel
class Joined(NamedTuple):
    """A steering law or a direct law of several parts, whose signals it publishes end to end."""

    whole: Any
    parts: tuple[Array, ...]
    signals: Array

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """As a steering law."""
        self.whole.steer(now, torque, command)
        self.gather()

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """As a direct law."""
        self.whole.drive(now, reference, command)
        self.gather()

    def gather(self) -> None:
        """Copy the parts' signals."""
        column = 0
        for part in self.parts:
            for value in part:
                self.signals[column] = value
                column += 1


def joined(whole: Any, parts: Iterable[Any]) -> Joined:
    """A kernel, with the signals of these kernels within it."""
    signals = tuple(map(signals_of, parts))
    return Joined(whole, signals, np.concatenate(signals))
