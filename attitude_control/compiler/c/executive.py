"""The kernel behind `attitude_step`: it checks the inputs, runs the laws and limits the command."""

import math
from collections.abc import Collection
from typing import Annotated, Any, NamedTuple

import numpy as np

from attitude_control.compiler.c.guards import (
    ActuatorLimits,
    CommandedGuidance,
    SampleHold,
    actuator_limits,
    all_finite,
    copy_numbers,
    sample_hold,
    squared_length,
    unit_quaternion,
)
from attitude_control.compiler.c.interface import (
    BAD_INPUT,
    BAD_TIME,
    NO_SAMPLE,
    NOT_FINITE,
    OK,
    TABLES_ENDED,
    Inputs,
    Outputs,
)
from attitude_control.gnc.plan import FlightPlan
from attitude_control.gnc.software import FlightSoftware
from attitude_control.kernel import Role, State, kernel
from attitude_control.math.quaternion import store_quat
from attitude_control.math.vector import load, store
from attitude_control.models.orbit.renewal import tables_in
from attitude_control.signals import Command, Joints, Readings, clear, idle_command

LATEST_TIME = 1e10  # s; a later time is taken for a fault of the clock
LAST_TIME = 0  # in `Executive.memory`


@kernel
class Sampling(NamedTuple):
    """The last sample of each sensor."""

    attitude: SampleHold
    rate: SampleHold
    magnetic_field: SampleHold
    sun: SampleHold
    wheel_speed: SampleHold
    gimbal_angle: SampleHold
    gimbal_rate: State  # rad/s, as measured or else as last commanded

    def take(self, inputs: Inputs, last_command: Command) -> int:
        """Keep the new samples, and give the worst status."""
        time, field = inputs.time[0], inputs.magnetic_field
        rates = inputs.gimbal_rate if self.has_gimbal_rates(inputs) else last_command.gimbal_rate
        copy_numbers(rates, self.gimbal_rate)
        status = self.attitude.take(time, inputs.attitude, squared_length(inputs.attitude) > 0.0)
        status = max(status, self.rate.take(time, inputs.rate, all_finite(inputs.rate)))
        status = max(status, self.magnetic_field.take(time, field, all_finite(field)))
        status = max(status, self.sun.take(time, inputs.sun, all_finite(inputs.sun)))
        speeds, angles = inputs.wheel_speed, inputs.gimbal_angle
        status = max(status, self.wheel_speed.take(time, speeds, all_finite(speeds)))
        return max(status, self.gimbal_angle.take(time, angles, all_finite(angles)))

    def has_gimbal_rates(self, inputs: Inputs) -> bool:
        """Rates that are all zero, while an angle has changed, were not filled in."""
        has_rate = has_moved = False
        for i in range(len(self.gimbal_rate)):
            has_rate = has_rate or inputs.gimbal_rate[i] != 0.0
            has_moved = has_moved or inputs.gimbal_angle[i] != self.gimbal_angle.last[i]
        return all_finite(inputs.gimbal_rate) and (has_rate or not has_moved)

    def readings(self) -> Readings:
        """What the estimator or the laws are given."""
        rate, field = load(self.rate.last, 0), load(self.magnetic_field.last, 0)
        return Readings(unit_quaternion(self.attitude.last), rate, field, load(self.sun.last, 0))

    def joints(self) -> Joints:
        """The state of the wheels and gimbals."""
        return Joints(self.wheel_speed.last, self.gimbal_angle.last, self.gimbal_rate)


@kernel
class Executive(NamedTuple):
    """One period of the flight computer."""

    software: FlightSoftware
    guidance: CommandedGuidance  # the very one that `software` has
    sampling: Sampling
    limits: ActuatorLimits
    tables: tuple[Any, ...]  # every table of the orbit or the field that `software` holds
    wanted: Annotated[Command, Role.STATE]  # the command as the laws gave it
    limited: Annotated[Command, Role.STATE]  # and as it went out
    applied: Annotated[Command, Role.SCRATCH]  # what the actuators did in the last period
    memory: State  # s, the time of the last step

    def step(self, inputs: Inputs, outputs: Outputs) -> int:
        """Write the outputs, and give the status. From `NO_SAMPLE` on, all outputs are zero."""
        status = self.refusal(inputs)
        if status == OK:
            self.memory[LAST_TIME] = inputs.time[0]
            self.guidance.take(inputs)
            status = self.sampling.take(inputs, self.limited)
        if status < NO_SAMPLE and not self.run_laws(inputs, outputs):
            status = NOT_FINITE
        if status >= NO_SAMPLE:
            clear(self.limited)
            for output in outputs:
                output[:] = 0.0
        return status

    def refusal(self, inputs: Inputs) -> int:
        """The status of inputs that must not reach the laws, or else `OK`."""
        time = inputs.time[0]
        if not (abs(time) <= LATEST_TIME and time >= self.memory[LAST_TIME]):
            return BAD_TIME
        for numbers in inputs:
            for number in numbers:
                if math.isinf(number):
                    return BAD_INPUT
        for quaternion in (inputs.attitude, inputs.reference_attitude):
            square = squared_length(quaternion)
            if square > 2.0 or 0.0 < square < 0.5:
                return BAD_INPUT
        for table in self.tables:
            if not table.covers(time):
                return TABLES_ENDED
        return OK

    def run_laws(self, inputs: Inputs, outputs: Outputs) -> bool:
        """Write the outputs. Gives whether the laws' command is finite."""
        self.take_applied(inputs)
        samples, joints = self.sampling.readings(), self.sampling.joints()
        reference = self.software.step(inputs.time[0], samples, joints, self.applied, self.wanted)
        for part in self.wanted:
            if not all_finite(part):
                return False
        self.limits.apply(self.wanted, joints, self.limited)
        for i in range(len(self.limited)):
            copy_numbers(self.limited[i], outputs[i])
        store_quat(outputs.reference_attitude, 0, reference.attitude)
        store(outputs.reference_rate, 0, reference.rate)
        store(outputs.reference_acceleration, 0, reference.acceleration)
        copy_numbers(self.software.signals.controller, outputs.controller_signals)
        copy_numbers(self.software.signals.steering, outputs.steering_signals)
        copy_numbers(self.software.signals.estimator, outputs.estimator_signals)
        return True

    def take_applied(self, inputs: Inputs) -> None:
        """What the inputs say that the actuators did, or else what they were told to do."""
        told = Command(
            inputs.applied_thruster_torque,
            inputs.applied_dipole,
            inputs.applied_wheel_torque,
            inputs.applied_gimbal_rate,
        )
        is_told = len(inputs.use_applied) > 0 and inputs.use_applied[0] > 0.0
        for i in range(len(told)):
            source = told[i] if is_told and all_finite(told[i]) else self.limited[i]
            copy_numbers(source, self.applied[i])


def executive_of(plan: FlightPlan, software: FlightSoftware, sensed: Collection[str]) -> Executive:
    """The kernel round built software. `sensed` has the parts of `Readings` that have a sensor."""
    vehicle, period = plan.vehicle, plan.vehicle.period
    joints = Joints(*map(np.zeros_like, vehicle.actuators.joints()))
    reads = frozenset().union(*(stage.reads for stage in plan.stages if stage))
    needed = reads.intersection(sensed) - (set() if plan.controllers else {"attitude"})
    at_rest = Readings._fields, ([1.0, 0.0, 0.0, 0.0], *[[0.0] * 3] * 3)
    holds = [
        sample_hold(np.array(first), period, name in needed, software.has_estimator)
        for name, first in zip(*at_rest, strict=True)
    ]
    holds += [sample_hold(first, period, True, False) for first in joints[:2]]
    guidance = CommandedGuidance(software.guidance, np.zeros(10))
    return Executive(
        software._replace(guidance=guidance),
        guidance,
        Sampling._make([*holds, joints.gimbal_rate]),
        actuator_limits(vehicle),
        tuple({id(table): table for table in tables_in(software)}.values()),
        idle_command(joints),
        idle_command(joints),
        idle_command(joints),
        np.array([-LATEST_TIME]),
    )
