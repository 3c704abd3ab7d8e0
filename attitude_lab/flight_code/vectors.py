"""Records what the flight software takes and gives in Python, for the C to be checked against."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from attitude_control.compiler.c.export import FlightCode
from attitude_control.errors import InputError
from attitude_control.gnc.state import Snapshot
from attitude_control.kernel import Array
from attitude_lab.flight_code.computer import FlightComputer, StandIn
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.loop import build_loop, fly, noise_sources

RELATIVE, ABSOLUTE = 1e-9, 1e-12  # of the tolerance; the first is of a field's greatest size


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
    """The first steps of the closed loop in plain Python, and then some faulty inputs.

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
        # These never reach the laws, so it does no harm if a law has raised halfway through a step.
        inputs = computer.views()[0]
        for field, value in ((inputs.rate, math.inf), (inputs.time, math.nan)):
            field[0] = value
            step(computer, 0.0)
    initial.restore()
    given, outputs, statuses = zip(*vectors, strict=True)
    return Vectors(np.array(given), np.array(outputs), list(statuses))
