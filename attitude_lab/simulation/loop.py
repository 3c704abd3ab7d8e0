"""The closed loop in one process: the truth, the sensors, the flight software and the plant."""

from collections.abc import Callable
from typing import NamedTuple

from attitude_control.gnc.software import FlightSoftware
from attitude_control.kernel import Array, Linker, unlinked
from attitude_control.signals import Command, idle_command, sample_time
from attitude_lab.results.layout import TelemetryWriter
from attitude_lab.scenario.model import Scenario
from plant_sim.deflections import Deflections, deflections
from plant_sim.dynamics import Plant
from plant_sim.imperfect import ImperfectPlant
from plant_sim.sensors.base import Noise
from plant_sim.sensors.sampling import (
    PerfectSensors,
    Sampler,
    SensorModel,
    SensorsLink,
    SensorSuite,
)
from plant_sim.sensors.suite import PERFECT


class Loop(NamedTuple):
    """Everything in the loop."""

    plant: Plant | ImperfectPlant
    sensors: SensorModel
    software: FlightSoftware
    command: Command
    writer: TelemetryWriter
    deflections: Deflections


def fly(loop: Loop, first_step: int, rows: Array) -> tuple[int, bool]:
    """Fill one row a step. Gives the number filled, and whether the plant can go on."""
    plant, signals = loop.plant, loop.software.signals
    for i in range(len(rows)):
        time, row = sample_time(first_step + i, plant.period), rows[i]
        truth = plant.truth(time)
        samples = loop.sensors.read(i, time, truth)
        reference = loop.software.step(time, samples, plant.joints, plant.applied, loop.command)
        loop.writer.state(row, time, truth, plant.joints, reference.attitude)
        loop.writer.vibration(row, loop.deflections)
        loop.writer.signals(row, signals.controller, signals.steering)
        loop.writer.estimate(row, signals.estimator)
        loop.writer.action(row, plant.step(time, loop.command), plant.applied)
        if not plant.is_sound():
            return i + 1, False
    return len(rows), True


def build_loop(
    scenario: Scenario,
    draws: list[Array],
    link: Linker = unlinked,
    stand_in: Callable[[Plant | ImperfectPlant, Linker], FlightSoftware] | None = None,
) -> Loop:
    """A run in its initial state, with an array for each sensor's random draws.

    `stand_in` builds what flies in place of the scenario's own flight software.
    """
    plant, sensors = scenario.plant(), build_sensors(scenario, draws, link)
    software = stand_in(plant, link) if stand_in else scenario.flight.build(link)
    command, modes = idle_command(plant.joints), deflections(scenario.spacecraft, plant)
    return Loop(plant, sensors, software, command, scenario.layout.writer, modes)


def build_sensors(scenario: Scenario, draws: list[Array], link: Linker) -> SensorModel:
    """All the sensors as one kernel."""
    faults = scenario.faults.values()
    sensors: SensorModel = PerfectSensors()
    if faults or scenario.sensors.all() != PERFECT:
        instruments = scenario.sensors.instruments(scenario.period, faults)
        sensors = SensorSuite(*map(Sampler, instruments, draws))
    linked: SensorModel = link(sensors, SensorsLink)
    return linked


def noise_sources(scenario: Scenario) -> list[Noise]:
    """In the order of `Readings`."""
    return [sensor.noise_source(scenario.seed) for sensor in scenario.sensors.all()]
