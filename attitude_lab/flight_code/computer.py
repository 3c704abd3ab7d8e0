"""A flight computer, whatever runs it, and how it takes the flight software's place in the loop."""

import ctypes
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

import numpy as np

from attitude_control.compiler.c.guards import copy_numbers
from attitude_control.compiler.c.interface import (
    NO_SAMPLE,
    NOT_FINITE,
    SAMPLE_HELD,
    STAGES,
    Inputs,
    Interface,
    Outputs,
    status_text,
)
from attitude_control.gnc.controllers.base import DirectLawLink
from attitude_control.gnc.estimation.base import EstimatorLink
from attitude_control.gnc.guidance.base import GuidanceLink
from attitude_control.gnc.resolve import resolve
from attitude_control.gnc.software import FlightSoftware, StageSignals
from attitude_control.kernel import Array, Linker, Role, State, kernel, unlinked
from attitude_control.math.quaternion import load_quat, store_quat
from attitude_control.math.vector import load, store
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command, Joints, Observation, Readings, Reference

STEP_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 3)
STATUS, STATUS_TIME, HELD_STEPS = range(3)  # in `Exchange.record`
UNANSWERED = 255  # the status of a step that raised an exception


@dataclass
class FlightComputer:
    """Something that does what `attitude_step` does, on the arrays `inputs` and `outputs`."""

    interface: Interface
    step: Callable[["FlightComputer"], int] | None = None  # in Python; gives the status
    native: tuple[Any, int] | None = None  # or else a C function, and the address of its state
    block: int | None = None  # steps between two looks at progress, if a step is slow
    inputs: Array = field(init=False)
    outputs: Array = field(init=False)

    def __post_init__(self) -> None:
        self.inputs = np.zeros(sum(self.interface.inputs.values()))
        self.outputs = np.zeros(sum(self.interface.outputs.values()))

    def views(self) -> tuple[Inputs, Outputs]:
        """The two arrays by their fields."""
        return self.interface.views(self.inputs, self.outputs)


@kernel
def put_inputs(
    inputs: Inputs, time: float, samples: Readings, joints: Joints, applied: Command
) -> None:
    """Fill in the inputs of one step."""
    inputs.time[0] = time
    store_quat(inputs.attitude, 0, samples.attitude)
    store(inputs.rate, 0, samples.rate)
    store(inputs.magnetic_field, 0, samples.magnetic_field)
    store(inputs.sun, 0, samples.sun)
    copy_numbers(joints.wheel_speed, inputs.wheel_speed)
    copy_numbers(joints.gimbal_angle, inputs.gimbal_angle)
    copy_numbers(joints.gimbal_rate, inputs.gimbal_rate)
    if len(inputs.use_applied):
        inputs.use_applied[0] = 1.0
        copy_numbers(applied.thruster_torque, inputs.applied_thruster_torque)
        copy_numbers(applied.dipole, inputs.applied_dipole)
        copy_numbers(applied.wheel_torque, inputs.applied_wheel_torque)
        copy_numbers(applied.gimbal_rate, inputs.applied_gimbal_rate)


@kernel
class Exchange(NamedTuple):
    """Has the computer take its step. It stands in the estimator's place, which comes first."""

    call: Any
    inputs: Annotated[Inputs, Role.SCRATCH]
    outputs: State  # all of them, end to end
    joints: Annotated[Joints, Role.STATE]  # the plant's own arrays
    applied: Annotated[Command, Role.STATE]  # likewise
    record: State

    def step(self, time: float, samples: Readings) -> Readings:
        """After a status that leaves no command, the outputs are NaN, which ends the run."""
        if self.record[STATUS] == 0.0:
            put_inputs(self.inputs, time, samples, self.joints, self.applied)
            status = self.call.run()
            if status == SAMPLE_HELD:
                self.record[HELD_STEPS] += 1.0
            elif status >= NO_SAMPLE or status < 0:
                self.record[STATUS], self.record[STATUS_TIME] = status, time
                for i in range(len(self.outputs)):
                    self.outputs[i] = math.nan
        return samples


@kernel
class Answer(NamedTuple):
    """Gives the computer's outputs, in the place of the guidance and of the controller."""

    outputs: Annotated[Outputs, Role.STATE]

    def step(self, time: float) -> Reference:
        """The reference that it followed."""
        attitude, rate = self.outputs.reference_attitude, self.outputs.reference_rate
        acceleration = load(self.outputs.reference_acceleration, 0)
        return Reference(load_quat(attitude, 0), load(rate, 0), acceleration)

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write its command."""
        for i in range(len(command)):
            copy_numbers(self.outputs[i], command[i])


class PlainCall(NamedTuple):
    """`NativeCall`, for a loop that is not compiled."""

    function: int
    state: int
    inputs: int
    outputs: int

    def run(self) -> int:
        """Call the function, and give the int that it returns."""
        return int(STEP_FUNCTION(self.function)(self.state, self.inputs, self.outputs))


class StandIn:
    """A computer as a `FlightSoftware`, so that the loop need not be compiled again for it."""

    def __init__(self, computer: FlightComputer, vehicle: Vehicle) -> None:
        self.computer, self.block, self._vehicle = computer, computer.block, vehicle
        self._record = np.zeros(3)
        self._function: Any = None  # which must outlive its address

    def build(
        self, plant: Any, link: Linker, fail: Callable[[BaseException], None]
    ) -> FlightSoftware:
        """The kernel. No exception can cross compiled code, so `fail` is told of any."""
        computer = self.computer

        def call_back(*_: int) -> int:
            assert computer.step
            try:
                return computer.step(computer)
            except BaseException as error:
                fail(error)
                return UNANSWERED

        self._function, state = computer.native or (STEP_FUNCTION(call_back), 0)
        address = ctypes.cast(self._function, ctypes.c_void_p).value or 0
        call: Any = PlainCall(
            address, state, computer.inputs.ctypes.data, computer.outputs.ctypes.data
        )
        if link is not unlinked:
            from attitude_control.compiler.jit.native import NativeCall

            call = NativeCall(*call)
        inputs, outputs = computer.views()
        exchange = Exchange(
            call, inputs, computer.outputs, plant.joints, plant.applied, self._record
        )
        return (
            resolve(self._vehicle)
            .build(link)
            ._replace(
                has_estimator=True,
                estimator=link(exchange, EstimatorLink),
                guidance=link(Answer(outputs), GuidanceLink),
                control=link(Answer(outputs), DirectLawLink),
                signals=StageSignals(*(getattr(outputs, f"{stage}_signals") for stage in STAGES)),
            )
        )

    def failure(self) -> str:
        """Why the computer gave no command. A law that is not finite is left to be a divergence."""
        status = int(self._record[STATUS])
        if status in (0, NOT_FINITE, UNANSWERED):
            return ""
        return refusal(status, float(self._record[STATUS_TIME]))

    def warnings(self) -> list[str]:
        """What the computer reported and flew on with."""
        if not (count := int(self._record[HELD_STEPS])):
            return []
        return [f"in {count} steps the flight code returned {status_text(SAMPLE_HELD)}"]


def refusal(status: int, time: float) -> str:
    """The reason for the end of a run, when a computer's status leaves no command."""
    return f"at t = {time:g} s the flight code returned {status_text(status)}"
