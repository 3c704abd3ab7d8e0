"""When the thrusters fire: in a slew, and at the edge of the deadband."""

import math
from typing import NamedTuple

from attitude_control.gnc.controllers.phase_plane.axis_filter import AxisFilter
from attitude_control.kernel import State, clip, kernel
from attitude_control.math.quaternion import load_quat, store_quat, to_rotation_vector, unrotate
from attitude_control.math.tracking import tracking_error
from attitude_control.math.vector import ZERO, Vec3, dot, norm, store, unit
from attitude_control.signals import Command, Observation, Reference

# In `memory`: the impulse that each axis has yet to give, and the last attitude; then numbers.
OWED, ATTITUDE = 0, 3
LAST_FLOWN, QUIET_UNTIL, SIZE = range(7, 10)
DISTURBANCE, SLEWING = 0, 3  # in `signals`

EDGE = 0.9  # of the deadband: where the body is turned back, which leaves room for noise
ARRIVED, LOST = (
    0.5,
    1.5,
)  # of the deadband: a slew ends within the first, and begins beyond the second
ARC = 0.5  # of the deadband: how far a pulse throws the body back against a disturbance
BRAKING = 0.4  # the share of the torque that braking counts on
QUIET_PERIODS = 8.0  # after a pulse, for its effect to reach the sensors


@kernel
class PhasePlaneLaw(NamedTuple):
    """Coasts within a sphere of errors, and turns the body back with one pulse at its edge.

    e (rad) is the error's rotation vector and v (rad/s) its rate, in body axes. A pulse is due
    once the body could not stop short of the edge. It goes to the axis i with the greatest eᵢ vᵢ,
    and leaves it with the inward rate √(2 dᵢ s). Under an outward disturbance dᵢ (rad/s²), the body
    then rises by the angle s and falls back. All pulses oppose the disturbance, so that together
    they spend just its impulse. Without a disturbance, each pulse is the least that there is.

    Far from the sphere it slews, along v = -ê min(ω_max, √(2 a |e|), |e| / T), with the braking
    acceleration a, and T of twice `QUIET_PERIODS`. It coasts while v is near that curve.
    """

    axes: tuple[AxisFilter, AxisFilter, AxisFilter]  # for the body's x, y and z
    deadband: float  # rad
    max_rate: float  # ω_max, rad/s
    most: Vec3  # torque about each axis
    least: Vec3  # the least torque that the thrusters answer, as a mean over one period
    pulse: Vec3  # the least impulse
    period: float  # s
    memory: State
    signals: State  # the disturbance in N m, and whether it slews

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the thrusters' torque."""
        self.estimate(now, reference)
        x, y, z = self.axes
        angle, rate = Vec3(x.angle(), y.angle(), z.angle()), Vec3(x.rate(), y.rate(), z.rate())
        if norm(angle) > LOST * self.deadband:
            self.signals[SLEWING] = 1.0
        elif norm(angle) < ARRIVED * self.deadband:
            self.signals[SLEWING] = 0.0
        if self.signals[SLEWING]:
            self.slew(angle, rate)
        elif now.time >= self.memory[QUIET_UNTIL]:
            self.hold(angle, rate)
        for i in range(3):
            command.thruster_torque[i] = self.fire(i)
            if command.thruster_torque[i] != 0.0:
                self.memory[QUIET_UNTIL] = now.time + QUIET_PERIODS * self.period
            self.signals[DISTURBANCE + i] = self.axes[i].disturbance_torque()

    def estimate(self, now: Observation, reference: Reference) -> None:
        """Run the filters. An attitude that is the same as the last one is a held sample."""
        memory, error = self.memory, tracking_error(now, reference)
        angle, last = to_rotation_vector(error.rotation), load_quat(memory, ATTITUDE)
        acceleration = unrotate(error.rotation, reference.acceleration)
        has_flown = now.time - memory[LAST_FLOWN] < 1.5 * self.period
        is_new = norm(now.attitude.v - last.v) > 0.0 or norm(now.rate) == 0.0
        if not has_flown:
            store(memory, OWED, ZERO)
        for i in range(3):
            axis = self.axes[i]
            if has_flown:
                torque = float(now.applied.thruster_torque[i])
                axis.propagate(torque, acceleration[i], norm(now.rate), norm(angle))
            else:
                axis.restart(angle[i], error.rate[i])
            axis.take_rate(error.rate[i])
            if is_new:
                axis.take_angle(angle[i])
        store_quat(memory, ATTITUDE, now.attitude)
        memory[LAST_FLOWN] = now.time

    def braking(self) -> float:
        """a: about the weakest axis."""
        weakest = math.inf
        for i in range(3):
            weakest = min(weakest, self.most[i] * self.axes[i].response())
        return BRAKING * weakest

    def slew(self, angle: Vec3, rate: Vec3) -> None:
        """Ask each axis that is off the curve for a part of the impulse that would put it on."""
        size, lag = norm(angle), 2.0 * QUIET_PERIODS * self.period
        speed = min(self.max_rate, math.sqrt(2.0 * self.braking() * size), size / lag)
        missing = unit(angle) * -speed - rate
        for i in range(3):
            axis = self.axes[i]
            step = self.pulse[i] * axis.response()
            slack = max(0.1 * speed, 0.6 * step, 3.0 * axis.rate_error())
            impulse = max(0.25 * abs(missing[i]) / axis.response(), self.pulse[i])
            is_off = abs(missing[i]) > slack
            self.memory[OWED + i] = math.copysign(impulse, missing[i]) if is_off else 0.0

    def hold(self, angle: Vec3, rate: Vec3) -> None:
        """Plan a pulse if the body is about to leave the sphere."""
        outward = dot(unit(angle), rate)
        coast = max(outward, 0.0) * (QUIET_PERIODS * self.period + 0.5 * outward / self.braking())
        beyond = norm(angle) + coast - EDGE * self.deadband
        if beyond < 0.0 or outward < 0.0:
            return
        worst = 0
        for i in range(1, 3):
            if angle[i] * rate[i] > angle[worst] * rate[worst]:
                worst = i
        axis, side = self.axes[worst], math.copysign(1.0, angle[worst])
        pull = max(axis.disturbance() * side, 0.0)
        rebound = math.sqrt(2.0 * pull * ARC * abs(angle[worst])) + 2.0 * axis.rate_error()
        impulse = (rate[worst] * side + rebound) / axis.response()
        self.memory[OWED + worst] = -side * max(impulse, self.pulse[worst])

    def fire(self, axis: int) -> float:
        """This period's part of the impulse that is owed. A small remainder is rounded."""
        owed = float(self.memory[OWED + axis])
        torque = clip(owed / self.period, self.most[axis])
        if abs(torque) < self.most[axis]:
            self.memory[OWED + axis] = 0.0
        else:
            self.memory[OWED + axis] -= torque * self.period
        if abs(torque) <= 0.5 * self.least[axis]:
            return 0.0
        return math.copysign(max(abs(torque), self.least[axis]), torque)
