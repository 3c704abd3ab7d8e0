"""The closed loop in one process: the same components as the nodes, in the same order."""

from typing import NamedTuple

from attitude_control.gnc.controllers.base import DirectLaw
from attitude_control.gnc.estimation.base import EstimationLaw
from attitude_control.gnc.guidance.base import Guide
from attitude_control.gnc.power.base import Demand
from attitude_control.kernel import Array, Link, kernel
from attitude_control.signals import Command, Observation, Readings, sample_time
from attitude_lab.results.layout import Scribe
from plant_sim.dynamics import Plant, Truth
from plant_sim.imperfect import ImperfectPlant
from plant_sim.sensors.sampling import Sensing


class AnySenses(Link):
    protocol = Sensing


class AnyGuide(Link):
    protocol = Guide


class AnyDemand(Link):
    protocol = Demand


@kernel
class Estimated(NamedTuple):
    """Sensors and the estimator behind them."""

    senses: Sensing
    estimator: EstimationLaw

    def read(self, index: int, time: float, truth: Truth) -> Readings:
        """The estimate."""
        return self.estimator.step(time, self.senses.read(index, time, truth))


class Loop(NamedTuple):
    """Everything in the loop."""

    plant: Plant | ImperfectPlant
    senses: Sensing
    guide: Guide
    demand: Demand
    pilot: DirectLaw
    command: Command
    scribe: Scribe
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
        loop.scribe.state(row, time, truth, plant.joints, reference.attitude)
        loop.scribe.signals(row, loop.controller_signals, loop.steering_signals)
        loop.scribe.estimate(row, loop.estimator_signals)
        loop.scribe.action(row, plant.step(time, loop.command), plant.applied)
        if not plant.is_sound():
            return i + 1, False
    return len(rows), True
