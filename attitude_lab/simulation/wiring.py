"""Builds the components of a scenario, and joins them into the loop."""

from typing import Any

import numpy as np

from attitude_control.gnc.component import signals_of
from attitude_control.gnc.controllers.base import DirectLawLink, TorqueLawLink
from attitude_control.gnc.estimation.base import EstimatorLink
from attitude_control.gnc.program import Chain, Idle, Linker, unlinked
from attitude_control.gnc.steering.base import SteeringLink
from attitude_control.kernel import Array
from attitude_control.signals import idle_command
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.loop import Estimated, GuidanceLink, Loop, PowerLink, SensorsLink
from plant_sim.sensors.base import Noise
from plant_sim.sensors.sampling import PerfectSensors, Sampler, SensorSuite
from plant_sim.sensors.suite import PERFECT


def build_loop(scenario: Scenario, draws: list[Array], link: Linker = unlinked) -> Loop:
    """Every component of a run, in its initial state, with an array for each sensor's draws."""
    plant = scenario.plant()
    return Loop(
        plant=plant,
        guide=link(scenario.guide.build(scenario.orbit), GuidanceLink),
        demand=link(scenario.demand(), PowerLink),
        command=idle_command(plant.joints),
        writer=scenario.layout.writer,
        **sensing(scenario, draws, link),
        **piloting(scenario, link),
    )


def sensing(scenario: Scenario, draws: list[Array], link: Linker) -> dict[str, Any]:
    """The fields of `Loop` that hold the sensors and the estimator."""
    faults = scenario.faults.values()
    estimator = scenario.observer.build(scenario.vehicle) if scenario.observer else None
    senses: Any = PerfectSensors()
    if faults or scenario.sensors.all() != PERFECT:
        sensors = scenario.sensors.instruments(scenario.period, faults)
        senses = SensorSuite(*map(Sampler, sensors, draws))
    if estimator is not None:
        senses = Estimated(link(senses, SensorsLink), link(estimator, EstimatorLink))
    return {"senses": link(senses, SensorsLink), "estimator_signals": signals_of(estimator)}


def piloting(scenario: Scenario, link: Linker) -> dict[str, Any]:
    """The fields of `Loop` that hold the controller and the steering."""
    control, steered = scenario.control_program, scenario.steering_program
    law = control.build(link) if control else Idle()
    steering = steered.build(link) if steered else None
    pilot: Any = law
    if steering is not None:
        pilot = Chain(link(law, TorqueLawLink), link(steering, SteeringLink))
    return {
        "pilot": link(pilot, DirectLawLink),
        "controller_signals": signals_of(law),
        "steering_signals": signals_of(steering),
    }


def noise_sources(scenario: Scenario) -> list[Noise]:
    """In the order of `Readings`."""
    return [sensor.noise_source(scenario.seed) for sensor in scenario.sensors.all()]


class Snapshot:
    """The arrays within some kernels as they are now, to which they can be put back."""

    def __init__(self, *kernels: Any) -> None:
        self._kept: list[tuple[Array, Array]] = []
        self._keep(kernels)

    def _keep(self, value: Any) -> None:
        if isinstance(value, np.ndarray) and value.size and value.flags.writeable:
            self._kept.append((value, value.copy()))
        elif isinstance(value, tuple):
            for item in (*value, getattr(value, "linked", None)):
                self._keep(item)

    def restore(self) -> None:
        """Put every array back, in place."""
        for array, earlier in self._kept:
            array[...] = earlier
