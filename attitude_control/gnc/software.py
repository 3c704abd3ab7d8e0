"""The flight software as one kernel, and the small kernels that join its parts."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from attitude_control.gnc.component import signals_of
from attitude_control.gnc.controllers.base import DirectLaw, TorqueLaw
from attitude_control.gnc.estimation.base import EstimationLaw
from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.power.base import PowerProfile
from attitude_control.gnc.steering.base import SteeringLaw
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.quaternion import load_quat, store_quat
from attitude_control.math.vector import Vec3, load, store
from attitude_control.signals import Command, Joints, Observation, Readings, Reference


class StageSignals(NamedTuple):
    """The arrays that the stages publish, in the order of their telemetry columns."""

    controller: State  # in SI, as the controller's channels describe them
    steering: State  # likewise for the steering
    estimator: State  # likewise for the estimator


@kernel
def store_reference(array: Array, reference: Reference) -> None:
    """Write a reference to ten numbers."""
    store_quat(array, 0, reference.attitude)
    store(array, 4, reference.rate)
    store(array, 7, reference.acceleration)


@kernel
def load_reference(array: Array) -> Reference:
    """The reverse of `store_reference`."""
    return Reference(load_quat(array, 0), load(array, 4), load(array, 7))


@kernel
class FlightSoftware(NamedTuple):
    """From the sensors' samples to the actuators' command, once in each period."""

    has_estimator: bool  # if not, the laws read the samples themselves
    estimator: EstimationLaw
    guidance: GuidanceLaw
    power: PowerProfile
    control: DirectLaw  # the controller, with any steering, dumping and allocation
    signals: StageSignals
    # The very array in which `control` leaves its reference, if modes have their own guidance.
    followed: State = np.zeros(0)

    def step(
        self, time: float, samples: Readings, joints: Joints, applied: Command, command: Command
    ) -> Reference:
        """Write the command, and give the reference. `applied` is the last command as limited."""
        x = self.estimator.step(time, samples) if self.has_estimator else samples
        reference = self.guidance.step(time)
        demand = self.power.step(time, joints)
        now = Observation(
            time, x.attitude, x.rate, x.magnetic_field, joints, applied, demand, x.sun
        )
        self.control.drive(now, reference, command)
        return load_reference(self.followed) if len(self.followed) else reference


@kernel
class NoEstimator(NamedTuple):
    """Stands in the estimator's place where the laws read the sensors themselves."""

    def step(self, time: float, samples: Readings) -> Readings:
        """The samples as they are."""
        return samples


@kernel
class NoControl(NamedTuple):
    """Stands in the controller's place where there is none."""

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Leave the command at zero."""


@kernel
class SteeredLaw(NamedTuple):
    """A torque law and the steering behind it."""

    law: TorqueLaw
    steering: SteeringLaw

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command."""
        self.steering.steer(now, self.law.step(now, reference), command)


@kernel
class Composite(NamedTuple):
    """A steering law or a direct law of several parts, whose signals it publishes end to end."""

    whole: Any
    parts: tuple[State, ...]  # the very arrays that the parts within `whole` publish
    signals: State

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


def composite(whole: Any, parts: Iterable[Any]) -> Composite:
    """A kernel, with the signals of these kernels within it."""
    signals = tuple(map(signals_of, parts))
    return Composite(whole, signals, np.concatenate(signals))
