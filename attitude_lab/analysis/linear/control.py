"""The controller, steering and allocation as a linear system, from the estimate to the command."""

from typing import NamedTuple

import numpy as np

from attitude_control.gnc.software import FlightSoftware
from attitude_control.kernel import Array
from attitude_control.math.quaternion import IDENTITY, from_rotation_vector, unrotate
from attitude_control.math.vector import ZERO, Vec3, load
from attitude_control.settings.units import INERTIA
from attitude_control.signals import Command, Joints, Readings, Reference, idle_command
from attitude_lab.analysis.linear.differences import Repetition, linearize
from attitude_lab.analysis.linear.operating_point import OperatingPoint
from attitude_lab.analysis.linear.periodic import NotLinearError, PeriodicSystem
from attitude_lab.analysis.linear.sensing import turn_over
from attitude_lab.analysis.linear.state_vector import StateVector
from attitude_lab.results.units import show
from attitude_lab.scenario.model import Scenario
from plant_sim.dynamics import Plant

SENSED = 12  # inputs before those of the joints and the applied command
TYPICAL_FIELD = 3e-5  # T
FIRST_STEPS = 3  # taken before anything is nudged, since a law may begin differently
TRIAL_STEPS, TRIAL_SIZE = 24, 1e-8  # of the random motion on which the model is tried
FAITHFUL, USELESS = 0.02, 0.25  # the share of the torque by which the model misses the kernels
LONGEST_CYCLE = 64  # of a counter in a user's law
MOST_SHOWN = 6  # numbers of a frozen quantity


class ControlModel(NamedTuple):
    """The outputs are the parts of `Command`, end to end."""

    system: PeriodicSystem
    goal: Reference
    time: float  # at which `goal` holds
    command: Array  # on the reference
    miss: float  # the share of the torque by which the system missed the kernels in a trial
    frozen: list[str]  # what the law adapts or records, but the system takes as constant


class ControlBlock:
    """Inputs: attitude, rate, field and Sun as estimated, then `Joints`, then the last command."""

    def __init__(self, scenario: Scenario, point: OperatingPoint, sky: Plant) -> None:
        self._point, self._period, self._sky = point, scenario.period, sky
        self._command, self._first = idle_command(point.joints), 0
        self._goals: dict[int, tuple[Reference, Vec3, Vec3]] = {}
        self._nominal = np.concatenate([np.zeros(SENSED), *point.joints, *self._command])
        self._ends = np.cumsum([SENSED, *map(len, (*point.joints, *self._command))]).tolist()
        self.scales = np.maximum(1.0, np.abs(self._nominal))
        self.scales[6:9] = TYPICAL_FIELD
        for index in range(FIRST_STEPS):
            self.state = StateVector(point.software)
            self.step(index, np.zeros(len(self.scales)))
        self.state, self._first = StateVector(point.software), FIRST_STEPS

    def time(self, index: int = 0) -> float:
        """That of a step."""
        return self._point.time(self._period, self._first + index)

    def goal(self, index: int = 0) -> tuple[Reference, Vec3, Vec3]:
        """The reference of the step that is due, with the field and the Sun in inertial axes."""
        if self._first + index not in self._goals:
            saved, sky = self.state.save(), self._sky.truth(self.time(index))
            reference = self._fly(index, Readings(IDENTITY, ZERO, ZERO, ZERO), self._nominal)
            self.state.load(saved)
            self._goals[self._first + index] = reference, sky.magnetic_field, sky.sun
        return self._goals[self._first + index]

    def step(self, index: int, nudge: Array) -> Array:
        """The command."""
        reference, field, sun = self.goal(index)
        samples = Readings(
            reference.attitude @ from_rotation_vector(load(nudge, 0)),
            reference.rate + load(nudge, 3),
            unrotate(reference.attitude, field) + load(nudge, 6),
            unrotate(reference.attitude, sun) + (ZERO if sun == ZERO else load(nudge, 9)),
        )
        self._fly(index, samples, self._nominal + nudge)
        return np.concatenate(self._command)

    def _fly(self, index: int, samples: Readings, inputs: Array) -> Reference:
        parts = [inputs[a:b].copy() for a, b in zip(self._ends, self._ends[1:], strict=False)]
        for part in self._command:
            part[:] = 0.0
        joints, applied = Joints(*parts[:3]), Command(*parts[3:])
        return self._point.software.step(self.time(index), samples, joints, applied, self._command)


def control_model(
    scenario: Scenario, point: OperatingPoint, block: ControlBlock, effect: Array
) -> ControlModel:
    """Linearise the block, and try the result. `effect` gives the torque of a command."""
    goal, cycles = block.goal()[0], [1]
    if not point.controller.built_in:  # a ring buffer, or a part that runs on every nth step
        cycles += [each for each in block.state.cycle_lengths() if 1 < each <= LONGEST_CYCLE]
    tried = []
    for steps in cycles:
        system, kept = linearize(block, Repetition(steps, turn_over(goal, steps * scenario.period)))
        trial = _Trial(block, point.software, max(TRIAL_STEPS, 2 * steps))
        tried.append((trial.miss(system, effect), system, kept, trial))
        if tried[-1][0] < FAITHFUL:
            break
    miss, system, kept, trial = min(tried, key=lambda each: each[0])
    if miss > USELESS:
        raise NotLinearError(
            "the law does not answer a small error in proportion to it: it switches, changes "
            "quickly with time, or keeps its state where it cannot be found"
        )
    frozen = _frozen_signals(scenario, point, trial) + _frozen_memory(scenario, point, block, kept)
    return ControlModel(system, goal, block.time(), trial.commands[0][0], miss, frozen)


class _Trial:
    """The kernels on no motion, on a small random one, and on its opposite."""

    def __init__(self, block: ControlBlock, software: FlightSoftware, steps: int) -> None:
        self.nudges, start = np.zeros((steps, len(block.scales))), block.state.save()
        self.nudges[:, :6] = TRIAL_SIZE * np.random.default_rng(0).normal(size=(steps, 6))
        self.commands, self.signals = [], []
        for sign in (0.0, 1.0, -1.0):
            self.commands.append(np.array([block.step(*k) for k in enumerate(sign * self.nudges)]))
            self.signals.append(software.signals.controller.copy())
            block.state.load(start)

    def miss(self, system: PeriodicSystem, effect: Array) -> float:
        real = (self.commands[1] - self.commands[0]) @ effect.T
        missed = np.linalg.norm(system.simulate(self.nudges) @ effect.T - real)
        return float(np.nan_to_num(missed / max(float(np.linalg.norm(real)), 1e-300), nan=np.inf))


def _frozen_signals(scenario: Scenario, point: OperatingPoint, trial: _Trial) -> list[str]:
    """The law's own signals that do not move in proportion to a small error."""
    stage, found = scenario.flight.stages.controller, []
    columns = [
        column for channel in (stage.channels if stage else ()) for column in channel.columns
    ]
    level, up, down = trial.signals
    is_still = np.abs(up - down) <= 1e-14 * np.abs(level) + 1e-3 * np.abs(up + down - 2 * level)
    own = f"modes.{point.mode}.controller" in scenario.flight.controllers
    for channel in point.controller.channels(scenario.vehicle):
        names = [f"{point.mode}_{name}" if own else name for name in channel.columns]
        places = [columns.index(name) for name in names if name in columns]
        is_frozen = bool(places) and is_still[places].all() and not channel.alarm
        if is_frozen or (places and channel.quantity is INERTIA):
            values = ", ".join(show(channel.quantity, v) for v in level[places][:MOST_SHOWN])
            what = (
                f"`{channel.name}`"
                if is_frozen
                else f"the point about which `{channel.name}` adapts,"
            )
            found.append(f"{what} at {values}{', ...' * (len(places) > MOST_SHOWN)}")
    return found


def _frozen_memory(
    scenario: Scenario, point: OperatingPoint, block: ControlBlock, kept: list[int]
) -> list[str]:
    """What a user's law has changed in its state since t = 0, but is not in the linear model."""
    if point.controller.built_in:
        return []
    law = point.controller.build(scenario.vehicle)
    fresh, values = StateVector(law), block.state.read()
    first, names = fresh.read(), np.array([name.rpartition(".")[2] for name in block.state.names])
    found = []
    for name in dict.fromkeys(fresh.names):
        entries = np.flatnonzero(names == name.rpartition(".")[2])
        before = first[np.array(fresh.names) == name]
        is_changed = len(entries) == len(before) and not np.array_equal(
            values[entries], before, True
        )
        if is_changed and not set(entries.tolist()) & set(kept):
            found.append(f"`{name}`")
    return found
