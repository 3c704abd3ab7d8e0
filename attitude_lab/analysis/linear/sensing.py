"""The sensors and the estimator as a linear system, from the true motion to the estimated one."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from attitude_control.gnc.estimation.base import EstimationLaw, EstimatorLink
from attitude_control.gnc.estimation.mekf import state as mekf_state
from attitude_control.gnc.estimation.mekf.filter import MekfLaw
from attitude_control.gnc.software import NoEstimator
from attitude_control.kernel import Array, Role, Scratch, kernel, unlinked
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    from_rotation_vector,
    load_quat,
    store_quat,
    to_rotation_vector,
    unrotate,
)
from attitude_control.math.vector import Vec3, load, store
from attitude_control.signals import Reference, sample_time
from attitude_lab.analysis.linear.differences import Repetition, linearize
from attitude_lab.analysis.linear.periodic import NotLinearError, PeriodicSystem
from attitude_lab.analysis.linear.state_vector import StateVector, parts_of
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.loop import build_sensors
from attitude_lab.simulation.run import compiler
from plant_sim.delay import DelayLine
from plant_sim.dynamics import Plant, Truth
from plant_sim.sensors.sampling import SensorModel

MOST_STEPS = 2000  # in the cycle of all the sensors' periods
_KEPT: dict[Any, tuple[Any, PeriodicSystem]] = {}


@kernel
class SensorBench(NamedTuple):
    """The sensors and the estimator on a body that turns at a steady rate, without noise."""

    sensors: SensorModel
    estimator: EstimationLaw
    sky: Annotated[Plant, Role.CONSTANT]  # at the identity, so that it gives inertial vectors
    attitude: Quat  # at `time`
    rate: Vec3
    time: float
    nudge: Scratch  # of the attitude, as a rotation vector in body axes, and of the rate
    estimate: Scratch  # the last `Readings`


def turn_bench(bench: SensorBench, first: int, count: int) -> None:
    """Take some samples, from the one of this number on. It can be compiled."""
    for index in range(first, first + count):
        time = sample_time(index, bench.sky.period)
        sky, turned = bench.sky.truth(time), from_rotation_vector(bench.rate * (time - bench.time))
        attitude = bench.attitude @ turned @ from_rotation_vector(load(bench.nudge, 0))
        field, sun = unrotate(attitude, sky.magnetic_field), unrotate(attitude, sky.sun)
        truth = Truth(attitude, bench.rate + load(bench.nudge, 3), field, sun)
        seen = bench.estimator.step(time, bench.sensors.read(0, time, truth))
        store_quat(bench.estimate, 0, seen.attitude)
        store(bench.estimate, 4, seen.rate)
        store(bench.estimate, 7, seen.magnetic_field)
        store(bench.estimate, 10, seen.sun)


class _Sensing:
    """Inputs: the true attitude and rate. Outputs: the estimated attitude, rate, field and Sun."""

    scales = np.ones(6)

    def __init__(self, bench: SensorBench, run: Any, first: int) -> None:
        self._bench, self._run, self._first = bench, run, first
        self.state = StateVector(bench)
        self._nominal: dict[int, Quat] = {}

    def step(self, index: int, nudge: Array) -> Array:
        bench = self._bench
        bench.nudge[:] = nudge
        self._run(bench, self._first + index, 1)
        attitude = load_quat(bench.estimate, 0)
        back = self._nominal.setdefault(index, conjugate(attitude))
        return np.concatenate([to_rotation_vector(back @ attitude), bench.estimate[4:]])


def sensing_model(scenario: Scenario, sky: Plant, goal: Reference, time: float) -> PeriodicSystem:
    """About a reference at the end of the run. The runs of a study share one where they can."""
    made_of = (scenario.sensors, scenario.flight.estimator, scenario.faults, scenario.orbit)
    key = (*map(id, made_of), scenario.period, scenario.needs_field, goal, time)
    if key not in _KEPT:
        _KEPT.clear()
        _KEPT[key] = made_of, _linearized(scenario, sky, goal, time)
    return _KEPT[key][1]


def _linearized(scenario: Scenario, sky: Plant, goal: Reference, time: float) -> PeriodicSystem:
    """The estimator first runs for the whole duration, so that a filter has its final gain."""
    period, sensors, stage = (
        scenario.period,
        scenario.sensors.all(),
        scenario.flight.stages.estimator,
    )
    steps = math.lcm(*(sensor.every(period) for sensor in sensors))
    if steps > MOST_STEPS:
        raise NotLinearError(f"the sensors' periods repeat only after {steps:,} control periods")
    late = math.ceil(max(sensor.delay for sensor in sensors) / period)
    link, compiled = compiler(print) if stage or late else (unlinked, lambda source, *_: source)
    estimator, covariance = stage.build() if stage else NoEstimator(), np.zeros(0)
    if isinstance(estimator, MekfLaw):
        # Without noise every sample repeats the last, which the filter would take for a fault.
        trusting = estimator.stuck_check._replace(noisy=(False, False, False, False))
        estimator = estimator._replace(stuck_check=trusting)
        covariance = estimator.memory[mekf_state.AA : mekf_state.SIZE]
    draws = [np.zeros((1, sensor.draws())) for sensor in sensors]
    kernels = build_sensors(scenario, draws, link), link(estimator, EstimatorLink)
    bench = SensorBench(*kernels, sky, goal.attitude, goal.rate, time, np.zeros(6), np.zeros(13))
    run = compiled(turn_bench, bench, 0, 0)
    first = max(scenario.steps + 1 - steps, late + 2 * steps)
    start = 0 if stage else first - late - 2
    run(bench, start, first - start)
    block = _Sensing(bench, run, first)
    lines = [part for part in parts_of(bench.sensors) if isinstance(part, DelayLine)]
    held = block.state.entries(covariance).tolist() if covariance.size else []
    return linearize(block, Repetition(steps, turn_over(goal, steps * period), lines, held))[0]


def turn_over(goal: Reference, seconds: float) -> Quat:
    """The turn of a reference at its present rate, in inertial axes."""
    return goal.attitude @ from_rotation_vector(goal.rate * seconds) @ conjugate(goal.attitude)
