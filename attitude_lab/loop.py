"""The closed loop in one process: the same components as the nodes, in the same order."""

from typing import NamedTuple

import numpy as np

from attitude_control.controllers.base import DirectLaw, TorqueLaw
from attitude_control.guidance.base import Guide
from attitude_control.kernel import Array, Link, kernel
from attitude_control.power.base import Demand
from attitude_control.signals import Command, Observation, Reference, sample_time
from attitude_control.steering.base import SteeringLaw
from attitude_lab.results.layout import Scribe
from plant_sim.dynamics import Plant
from plant_sim.sensors.gyro import GyroModel
from plant_sim.sensors.magnetometer import MagnetometerModel
from plant_sim.sensors.star_tracker import StarTrackerModel


class AnyGuide(Link):
    protocol = Guide


class AnyDemand(Link):
    protocol = Demand


class AnyTorqueLaw(Link):
    protocol = TorqueLaw


class AnySteeringLaw(Link):
    protocol = SteeringLaw


class AnyPilot(Link):
    protocol = DirectLaw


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


class Loop(NamedTuple):
    """Everything in the loop."""

    plant: Plant
    gyro: GyroModel
    star_tracker: StarTrackerModel
    magnetometer: MagnetometerModel
    guide: Guide
    demand: Demand
    pilot: DirectLaw
    command: Command
    scribe: Scribe
    controller_signals: Array
    steering_signals: Array


class Draws(NamedTuple):
    """Each sensor's standard normal draws, one row a step."""

    gyro: Array
    star_tracker: Array
    magnetometer: Array


@kernel
def is_finite(values: Array) -> bool:
    """Whether no value is NaN or infinite."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return bool(np.isfinite(total))


def fly(loop: Loop, draws: Draws, first_step: int, rows: Array) -> tuple[int, bool]:
    """Fill one row a step. Gives the number filled, and whether the plant can go on."""
    plant = loop.plant
    for i in range(len(rows)):
        time, row = sample_time(first_step + i, plant.period), rows[i]
        truth = plant.truth(time)
        now = Observation(
            time,
            loop.star_tracker.measure(time, truth, draws.star_tracker[i]),
            loop.gyro.measure(time, truth, draws.gyro[i]),
            loop.magnetometer.measure(time, truth, draws.magnetometer[i]),
            plant.joints,
            plant.applied,
            loop.demand.step(time, plant.joints),
        )
        reference = loop.guide.step(time)
        loop.pilot.drive(now, reference, loop.command)
        loop.scribe.state(row, time, truth, plant.joints, reference.attitude)
        loop.scribe.signals(row, loop.controller_signals, loop.steering_signals)
        loop.scribe.action(row, plant.step(time, loop.command), plant.applied)
        if not plant.is_sound():
            return (i + 1 if is_finite(row) else i), False
    return len(rows), True
