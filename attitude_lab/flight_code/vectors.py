"""Records what the flight software takes and gives in Python, for the C to be checked against."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from attitude_control.compiler.c.export import FlightCode
from attitude_control.compiler.c.interface import NO_SAMPLE, OK
from attitude_control.errors import InputError
from attitude_control.gnc.state import Snapshot
from attitude_control.kernel import Array
from attitude_control.math.quaternion import from_rotation_vector, load_quat, store_quat
from attitude_control.math.vector import Vec3
from attitude_lab.flight_code.computer import FlightComputer, StandIn
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.loop import build_loop, fly, noise_sources

RELATIVE, ABSOLUTE = 1e-9, 1e-12  # of the tolerance; the first is of a field's greatest size
NEAR_STEPS, NEAR = 20, 1e-4  # of samples close to the reference, and how close in rad


class Vectors(NamedTuple):
    """One row for each step."""

    inputs: Array
    outputs: Array
    statuses: list[int]

    def tolerances(self, sizes: dict[str, int]) -> Array:
        """For each output. The parts of one field share a scale, as one may be only rounding."""
        fields = np.split(np.abs(self.outputs), np.cumsum(list(sizes.values()))[:-1], axis=1)
        scales = [np.max(each, where=np.isfinite(each), initial=0.0) for each in fields]
        return RELATIVE * np.repeat(scales, list(sizes.values())) + ABSOLUTE


def record(scenario: Scenario, code: FlightCode, steps: int, start: float = 0.0) -> Vectors:
    """The first steps of the closed loop in plain Python, and then some made-up inputs.

    The software is told that the time is `start` later, for tables that do not cover t = 0.
    """
    vectors: list[tuple[Array, Array, int]] = []
    errors: list[BaseException] = []
    initial = Snapshot(code.executive)

    def step(computer: FlightComputer, shift: float = start) -> int:
        computer.inputs[0] += shift
        status = code.executive.step(*computer.views())
        vectors.append((computer.inputs.copy(), computer.outputs.copy(), status))
        return status

    computer = FlightComputer(code.interface, step)
    stand_in, noises = StandIn(computer, scenario.vehicle), noise_sources(scenario)
    draws = [np.zeros((1 if noise.silent else steps, noise.width)) for noise in noises]
    for noise, room in zip(noises, draws, strict=True):
        noise.fill(room)
    loop = build_loop(scenario, draws, stand_in=partial(stand_in.build, fail=errors.append))
    rows = np.zeros((min(steps, scenario.steps + 1), len(scenario.layout.columns)))
    with np.errstate(all="ignore"):
        # In plain Python the plant raises once it is given NaN, or once the run diverges.
        with suppress(ArithmeticError, ValueError):
            fly(loop, 0, rows)
        if errors and not isinstance(errors[0], Exception):
            raise errors[0]
        if not vectors:
            raise InputError(f"the flight software fails in its first step: {errors[0]!r}")
        inputs, outputs = computer.views()
        # A flight often begins with its actuators at their limits, where no gain shows.
        for turn in range(NEAR_STEPS * (not errors and vectors[-1][2] == OK)):
            wobble = Vec3(math.sin(turn), math.cos(turn), 0.5) * NEAR
            near = load_quat(outputs.reference_attitude, 0) @ from_rotation_vector(wobble)
            store_quat(inputs.attitude, 0, near)
            inputs.rate[:] = outputs.reference_rate + 0.1 * np.array(wobble)
            try:
                if step(computer, scenario.period) >= NO_SAMPLE:
                    break
            except (ArithmeticError, ValueError):
                break
        # These never reach the laws, so it does no harm if a law has raised halfway through a step.
        for field, value in ((inputs.rate, math.inf), (inputs.time, math.nan)):
            field[0] = value
            step(computer, 0.0)
    initial.restore()
    given, answers, statuses = zip(*vectors, strict=True)
    return Vectors(np.array(given), np.array(answers), list(statuses))
