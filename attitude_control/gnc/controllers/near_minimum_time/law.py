"""Accelerate, coast and brake about the eigenaxis, then hold: Steyn (2008), (11) to (23).

All motion is relative to the reference, so the guidance decides the frame. The paper flies one slew
from rest with empty wheels, and mirrors the time about the halfway mark, (12). We mirror the angle:
braking starts when what is left equals what accelerating took. That is the same for such a slew,
and stays right when stored momentum forces a change of speed on the way.
"""

import math
from typing import NamedTuple

from attitude_control.gnc.controllers.quaternion_pd import QuaternionPdLaw
from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import angle, conjugate, load_quat, store_quat
from attitude_control.math.tracking import TrackingError, tracking_error
from attitude_control.math.vector import Vec3, dot, load, norm, store, times, unit
from attitude_control.models.actuators.dual_wheels import DualWheels
from attitude_control.signals import Command, Observation, Reference

HOLD, ACCELERATE, COAST, BRAKE, STOP = 0.0, 1.0, 2.0, 3.0, 4.0  # STOP comes before a slew
# Places in `memory`. SPEED is ω_ref of (21) along AXIS; REACH is the angle needed to brake.
PHASE, CMG_MODE, SPEED, REACH, LEFT, AXIS, TARGET, MEMORY = 0, 1, 2, 3, 4, 5, 8, 12
RESUME = 0.8  # of the coast limit: below it, a coasting slew speeds up again
MOST_FEEDFORWARD = 0.5  # of the actuators' effort: the slew is slowed to keep it below this
IN_CMG_MODE, HAND_OVER_ERROR, SIGNALS = 3, 4, 5  # in `signals`, after a flag for each phase


@kernel
class SlewLaw(NamedTuple):
    """One slew after another, with the quaternion feedback of (22) between them."""

    pairs: DualWheels
    hold: QuaternionPdLaw
    compensation: Vec3  # C
    back_off: float  # s
    coast_at: float  # share of the end stop, or of the wheels' top speed
    threshold: float  # the least error that is slewed
    most_acceleration: float  # for actuators without a limit
    memory: State
    signals: State  # accelerating, coasting, braking, CMG mode, error at the last hand-over

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command."""
        m, pairs, error = self.memory, self.pairs, tracking_error(now, reference)
        feedforward_torque = self.hold.feedforward_torque(now, error)
        jump = angle(conjugate(load_quat(m, TARGET)) @ reference.attitude)
        store_quat(m, TARGET, reference.attitude)
        if m[PHASE] == HOLD:
            if angle(error.rotation) > self.threshold:
                self.begin(STOP, error.rate, norm(error.rate))
        elif jump > self.threshold + norm(reference.rate) * pairs.period:
            self.begin(STOP, error.rate, norm(error.rate))
        if m[PHASE] >= BRAKE and m[SPEED] <= 0.0:
            self.arrive(now, error)
        if m[PHASE] == HOLD:
            torque = feedforward_torque - self.hold.feedback(error)
            full = not pairs.has_wheel_mode or pairs.usage(now.joints, torque, False).fill > 0.99
            m[CMG_MODE] = 1.0 if full and pairs.gimbals_can() else 0.0
        else:
            torque = feedforward_torque + self.slew(now, error, feedforward_torque)
        pairs.write(now.joints, torque, m[CMG_MODE] > 0.0, command)
        for i in range(3):
            self.signals[i] = 1.0 if min(m[PHASE], BRAKE) == i + 1 else 0.0
        self.signals[IN_CMG_MODE] = m[CMG_MODE]

    def begin(self, phase: float, direction: Vec3, speed: float) -> None:
        """Fix the axis. With the current error in (20), as printed, braking would never end."""
        m = self.memory
        store(m, AXIS, unit(direction))
        m[PHASE], m[CMG_MODE] = phase, 1.0 if self.pairs.gimbals_can() else 0.0
        # A rate that feedback removes within a small part of the threshold needs no stop.
        inertia = self.hold.feedforward.inertia @ unit(direction)
        drift = speed * norm(inertia) / max(norm(times(self.hold.kd, unit(direction))), 1e-12)
        m[SPEED], m[REACH] = speed if drift > 0.05 * self.threshold else 0.0, 0.0

    def arrive(self, now: Observation, error: TrackingError) -> None:
        """At rest: start the slew that waits, or hand over to the feedback."""
        m, left = self.memory, angle(error.rotation)
        if m[PHASE] == BRAKE or left <= self.threshold:
            m[PHASE], self.signals[HAND_OVER_ERROR] = HOLD, left
            return
        self.begin(ACCELERATE, -error.rotation.v, 0.0)
        m[LEFT] = left
        direction = self.hold.feedforward.inertia @ load(m, AXIS)
        gimbals = self.pairs.usage(now.joints, direction, True).fill
        wheels = self.pairs.usage(now.joints, direction, False).fill
        if self.pairs.has_wheel_mode and wheels < RESUME * self.coast_at < gimbals:
            m[CMG_MODE] = 0.0

    def slew(self, now: Observation, error: TrackingError, feedforward_torque: Vec3) -> Vec3:
        """N_slew of (20), whose printed sign turns away from the target, less N_comp of (23)."""
        m, period = self.memory, self.pairs.period
        axis, speed, cmg_mode = load(m, AXIS), float(m[SPEED]), m[CMG_MODE] > 0.0
        direction = self.hold.feedforward.inertia @ axis
        push = self.pairs.usage(now.joints, direction, cmg_mode)
        taken = self.pairs.usage(now.joints, feedforward_torque, cmg_mode).effort
        sense = -1.0
        if m[PHASE] < BRAKE:
            sense = self.plan(error, max(push.fill, min(taken / MOST_FEEDFORWARD, 1.0)))
        share = max(min(self.back_off, 0.5 * (1.0 + self.back_off) - taken), 0.1 * self.back_off)
        acceleration = sense * share / max(push.effort, share / self.most_acceleration)
        m[SPEED] = max(speed + acceleration * period, 0.0)
        N_slew = direction * ((m[SPEED] - speed) / period)  # I ω̇_ref, (21)
        N_comp = times(self.compensation, error.rate - axis * speed)
        return N_slew - N_comp

    def plan(self, error: TrackingError, fill: float) -> float:
        """Choose the phase of (11). Gives 1 to speed up, -1 to slow down and 0 to do neither."""
        m, q = self.memory, error.rotation
        left = 2.0 * math.atan2(-dot(q.v, load(m, AXIS)), q.w)
        if left < m[LEFT] - math.pi:  # near half a turn, the short way round can change sides
            left += math.tau
        progress, m[LEFT] = m[LEFT] - left, left
        crowded = fill > 0.5 * (1.0 + self.coast_at)
        if m[PHASE] == ACCELERATE:
            m[REACH] += progress
        elif crowded:
            m[REACH] = max(m[REACH] - progress, 0.0)
        if left <= m[REACH] + 0.5 * progress or (m[PHASE] == COAST and m[SPEED] <= 0.0):
            m[PHASE] = BRAKE
            return -1.0
        if fill >= self.coast_at:
            m[PHASE] = COAST
        elif fill < RESUME * self.coast_at:
            m[PHASE] = ACCELERATE
        if m[PHASE] == ACCELERATE:
            return 1.0
        return -1.0 if crowded else 0.0
