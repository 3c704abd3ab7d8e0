"""The turn that takes the reference smoothly from one mode's guidance to the next one's."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.gnc.controllers.magnetic import MomentumBias
from attitude_control.gnc.guidance.orbit_frame import compose
from attitude_control.kernel import State, kernel, out_of_line
from attitude_control.math.quaternion import (
    conjugate,
    from_rotation_vector,
    to_rotation_vector,
    unrotate,
)
from attitude_control.math.vector import Vec3, load, norm, store, unit
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, Settings, setting
from attitude_control.settings.units import ACCELERATION, DEG, RATE, TIME
from attitude_control.signals import Reference

# In `memory`: two vectors, then times.
DRIFT, OFFSET = 0, 3  # the rate that is braked; the axis of φ times the peak rate of the turn
BEGAN, BRAKING, RAMP, CRUISE, SIZE = range(6, 11)

SHARE = 0.4  # of the actuators' torque and momentum, so that twice the rough inertia can follow
FADE_PERIODS = 50.0
UNKNOWN_RATE, UNKNOWN_ACCELERATION = DEG, 0.05 * DEG  # for a body with no rough inertia


@kernel
def ramp(time: float, duration: float) -> Vec3:
    """The distance, speed and acceleration of a speed that goes from 0 to 1 as half a cosine."""
    if time >= duration:
        return Vec3(time - 0.5 * duration, 1.0, 0.0)
    if time <= 0.0:
        return Vec3(0.0, 0.0, 0.0)
    frequency = math.pi / duration
    sine, cosine = math.sin(frequency * time), math.cos(frequency * time)
    return Vec3(time - sine / frequency, 1.0 - cosine, frequency * sine) * 0.5


@kernel
def turn_about(axis: Vec3, motion: Vec3) -> Reference:
    """A rotation by `axis` times a distance, with that distance's speed and acceleration."""
    return Reference(from_rotation_vector(axis * motion.x), axis * motion.y, axis * motion.z)


@kernel
class HandoverTurn(NamedTuple):
    """R(t) = R_g(t) exp(φ (1 - s(t))) exp(ω₀ b(t)), where R_g is the new guidance.

    At the switch, the old reference turns at ω₀ (rad/s, in its own axes) relative to R_g. The
    last factor brakes that rate: b' falls from 1 to 0, and b ends at 0. Then s rises from 0 to 1,
    and so undoes the rotation vector φ (rad) that is left. Each change of rate is half a cosine,
    so the attitude and the rate are continuous, and the turn adds no step of acceleration.
    """

    memory: State

    def begin(
        self, time: float, start: Reference, goal: Reference, rate: float, acceleration: float
    ) -> None:
        """Plan a turn from `start` that keeps within this rate and acceleration."""
        memory, apart = self.memory, conjugate(goal.attitude) @ start.attitude
        drift = start.rate - unrotate(apart, goal.rate)
        mean_acceleration = acceleration * 2.0 / math.pi
        braking = norm(drift) / mean_acceleration
        offset = to_rotation_vector(apart @ from_rotation_vector(drift * (0.5 * braking)))
        peak = min(rate, math.sqrt(norm(offset) * mean_acceleration))
        store(memory, DRIFT, drift)
        store(memory, OFFSET, unit(offset) * peak)
        memory[BEGAN], memory[BRAKING] = time, braking
        memory[RAMP] = peak / mean_acceleration
        memory[CRUISE] = norm(offset) / peak if peak > 0.0 else 0.0

    def cancel(self) -> None:
        """Follow the guidance as it is."""
        for i in range(len(self.memory)):
            self.memory[i] = 0.0

    def time_left(self, time: float) -> float:
        """Until the reference is that of the guidance."""
        memory = self.memory
        ends = memory[BEGAN] + memory[BRAKING] + memory[CRUISE] + memory[RAMP]
        return max(float(ends) - time, 0.0)

    @out_of_line
    def toward(self, time: float, goal: Reference) -> Reference:
        """The reference at a time, given that of the guidance."""
        if self.time_left(time) == 0.0:
            return goal
        memory = self.memory
        elapsed, braking = time - float(memory[BEGAN]), float(memory[BRAKING])
        rise, cruise = float(memory[RAMP]), float(memory[CRUISE])
        turned = ramp(elapsed - braking, rise) - ramp(elapsed - braking - cruise, rise)
        left = turn_about(load(memory, OFFSET), Vec3(cruise, 0.0, 0.0) - turned)
        drifted = Vec3(elapsed - 0.5 * braking, 1.0, 0.0) - ramp(elapsed, braking)
        return compose(compose(goal, left), turn_about(load(memory, DRIFT), drifted))


def handover_turn() -> HandoverTurn:
    """One that is not turning."""
    return HandoverTurn(np.zeros(SIZE))


class Handover(Settings):
    """How a pointing mode takes over from a mode that has other guidance or another controller."""

    turn: bool | None = setting(
        None,
        "Whether the reference turns smoothly to the new guidance, or jumps. "
        "Left out: it turns, unless torquers point the body, which cannot follow a given path.",
    )
    max_rate: Annotated[float | None, RATE, POSITIVE] = setting(
        None,
        "Rate limit of the turn to the new reference. Left out: what 40 % of the actuators' "
        "momentum gives.",
    )
    max_acceleration: Annotated[float | None, ACCELERATION, POSITIVE] = setting(
        None, "Acceleration limit of that turn. Left out: what 40 % of the actuators' torque gives."
    )
    fade_time: Annotated[float | None, TIME, NOT_NEGATIVE] = setting(
        None, "The old controller's torque fades into the new one's in this. Left out: 50 periods."
    )

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> "Handover":
        """A copy with every limit chosen, from the controller's rough inertia if it has one."""
        rate, acceleration = UNKNOWN_RATE, UNKNOWN_ACCELERATION
        fade_time, authority = FADE_PERIODS * vehicle.period, vehicle.driven.authority()
        if inertia:
            # Even with unlimited actuators, a sampled loop needs some periods to follow a turn.
            acceleration = min(SHARE * authority.torque / inertia, 1.0 / fade_time**2)
            rate = min(SHARE * authority.momentum / inertia, math.sqrt(2.0 * acceleration))
        turn = vehicle.actuator_type != "torquers" and not MomentumBias.suits(vehicle)
        chosen = {
            "turn": turn,
            "max_rate": rate,
            "max_acceleration": acceleration,
            "fade_time": fade_time,
        }
        return self.model_copy(update=chosen | self.model_dump(exclude_none=True))
