"""The closed loop in one process: the same components as the nodes, in the same order."""

from typing import NamedTuple

from attitude_control.gnc.controllers.base import DirectLaw
from attitude_control.gnc.estimation.base import EstimationLaw
from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.power.base import PowerProfile
from attitude_control.kernel import Array, Link, kernel
from attitude_control.signals import Command, Observation, Readings, sample_time
from attitude_lab.results.layout import TelemetryWriter
from plant_sim.dynamics import Plant, Truth
from plant_sim.imperfect import ImperfectPlant
from plant_sim.sensors.sampling import SensorModel


class SensorsLink(Link):
    protocol = SensorModel


class GuidanceLink(Link):
    protocol = GuidanceLaw


class PowerLink(Link):
    protocol = PowerProfile


@kernel
class Estimated(NamedTuple):
    """Sensors and the estimator behind them."""

    senses: SensorModel
    estimator: EstimationLaw

    def read(self, index: int, time: float, truth: Truth) -> Readings:
        """The estimate."""
        return self.estimator.step(time, self.senses.read(index, time, truth))


class Loop(NamedTuple):
    """Everything in the loop."""

    plant: Plant | ImperfectPlant
    senses: SensorModel
    guide: GuidanceLaw
    demand: PowerProfile
    pilot: DirectLaw
    command: Command
    writer: TelemetryWriter
    controller_signals: Array
    steering_signals: Array
    estimator_signals: Array


def fly(loop: Loop, first_step: int, rows: Array) -> tuple[int, bool]:
    """Fill one row a step. Gives the number filled, and whether the plant can go on."""
    plant = loop.plant
    for i in range(len(rows)):
        time, row = sample_time(first_step + i, plant.period), rows[i]
        truth = plant.truth(time)
        seen = loop.senses.read(i, time, truth)
        now = Observation(
            time,
            seen.attitude,
            seen.rate,
            seen.magnetic_field,
            plant.joints,
            plant.applied,
            loop.demand.step(time, plant.joints),
            seen.sun,
        )
        reference = loop.guide.step(time)
        loop.pilot.drive(now, reference, loop.command)
        loop.writer.state(row, time, truth, plant.joints, reference.attitude)
        loop.writer.signals(row, loop.controller_signals, loop.steering_signals)
        loop.writer.estimate(row, loop.estimator_signals)
        loop.writer.action(row, plant.step(time, loop.command), plant.applied)
        if not plant.is_sound():
            return i + 1, False
    return len(rows), True
