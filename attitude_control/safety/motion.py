"""Whether the joints do as they are told: stay still while unarmed, and follow while armed."""

import math
from collections import deque
from typing import NamedTuple

from attitude_control.drivers.base import Joint
from attitude_control.drivers.group import index_of
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.settings.units import ANGLE, DEG, SPEED
from attitude_control.signals import Command

SPEED_NOISE = 0.005  # of a wheel's speed limit
ANGLE_NOISE = 2 * DEG
CONFIRM_SECONDS = 0.2  # that unarmed motion must last, so that one bad reading is not a fault

GAIN_ERROR = 3.0  # factor by which a motor may be stronger or weaker than the scenario says
ASYMMETRY = 0.1  # of all that was commanded, since a motor may brake harder than it accelerates
FRICTION_AT_REST, FRICTION_AT_LIMIT = 0.05, 0.3  # of a wheel's torque limit
GIMBAL_DEADBAND = 0.02  # of a gimbal's rate limit
SERVO_DROOP = 0.1  # of the speed limit, for a wheel that holds a speed
MARKS, DELAY_MARKS = 8, 2  # in the shortest window, and in the delay that a motor is allowed
WINDOWS = (MARKS, 4 * MARKS, 16 * MARKS)  # a weak command takes long to show in the speed


class Stillness:
    """Watches one joint that has no permission to move. A wheel may coast, but not gain speed."""

    def __init__(self, name: str, limits: Joint, settling: float) -> None:
        self.name, self.is_wheel, self.settling = name, name.startswith("wheel"), settling
        self.speed_noise = 2 * SPEED_NOISE * (limits.max_speed or math.inf)
        self.heard_at = self.watched_from = -math.inf
        self.still_at = 0.0  # when the joint was last seen to behave
        self.rest = 0.0  # a gimbal's angle, or the speed down to which a wheel has coasted

    def check(self, now: float, angle: float, speed: float, body_rate: float) -> str:
        """Take a reading, and say how the joint moves, if it does."""
        if now - self.heard_at > self.settling:  # it may have been driven or calibrated until now
            self.watched_from = now + self.settling
        self.heard_at = now
        if now <= self.watched_from:
            self.rest, self.still_at = speed if self.is_wheel else angle, now
        if self.is_wheel:
            coasted = min(max(speed, min(self.rest, 0.0)), max(self.rest, 0.0))
            # Turning the table by hand changes the speed of a free wheel on its mount.
            slack = self.speed_noise + 2 * body_rate
            moves = abs(speed - coasted) > slack
            # A reading that drops out for a moment must not make the true speed look like a gain.
            self.rest += min(max(coasted - self.rest, -slack / 4), slack / 4)
        else:
            moves = abs(angle - self.rest) > ANGLE_NOISE
        if not moves:
            self.still_at = now
        if now - self.still_at < CONFIRM_SECONDS:
            return ""
        show, value = (SPEED.show, speed) if self.is_wheel else (ANGLE.show, angle)
        return (
            f"{self.name} moves while unarmed, from {show(self.rest)} to {show(value)}: "
            "cut its power, and find what else drives it"
        )


class Mark(NamedTuple):
    """A joint's account at one time, as a wheel's speed or a gimbal's angle."""

    time: float
    measured: float
    commanded: float  # the sum of the changes that were commanded
    effort: float  # the sum of their sizes
    losses: float  # the most that friction may have taken


class Following:
    """Compares the change in one wheel's speed, or one gimbal's angle, with what was commanded."""

    def __init__(self, name: str, limits: Joint, cluster: Cluster, window: float) -> None:
        self.name, self.limits, self.index = name, limits, index_of(name)
        self.wheel = cluster.wheel(self.index) if name.startswith("wheel") else None
        lag = 0.0 if self.wheel else float(cluster.gimbal(self.index).lag)
        self.window = max(window, MARKS * lag)
        self.marks: deque[Mark] = deque(maxlen=max(WINDOWS) + DELAY_MARKS + 1)
        self.holds_speed = bool(self.wheel and self.wheel.speed_driven)
        self.armed: Mark | None = None  # the first of all
        self.origin: Mark | None = None  # at t = 0, for a wheel that holds a speed
        self.commanded = self.effort = self.losses = 0.0
        self.misses = 0  # marks in a row

    def command(self, command: Command, seconds: float) -> None:
        """A command has been in force for this long."""
        if self.wheel:
            change = float(command.wheel_torque[self.index] / self.wheel.spin_inertia) * seconds
        else:
            change = float(command.gimbal_rate[self.index]) * seconds
        self.commanded += change
        self.effort += abs(change)

    def check(self, now: float, angle: float, speed: float, body_rate: float, flying: bool) -> str:
        """Take a reading, and say how the joint has failed to follow, if it has."""
        step = self.window / MARKS
        elapsed = now - self.marks[-1].time if self.marks else step
        if elapsed < step:
            return ""
        if elapsed > self.window / 2:  # the driver was held up, and so were its commands
            self.marks.clear()
        self.losses += self._loss_rate(speed) * elapsed
        mark = Mark(now, speed if self.wheel else angle, self.commanded, self.effort, self.losses)
        self.marks.append(mark)
        self.armed = self.armed or mark
        if flying and self.holds_speed:
            self.origin = self.origin or mark
        miss = self._miss(body_rate)
        self.misses = self.misses + 1 if miss else 0
        return miss if self.misses > MARKS // 2 else ""

    def _loss_rate(self, speed: float) -> float:
        fastest = self.limits.max_speed or math.inf
        if not self.wheel:
            return GIMBAL_DEADBAND * fastest
        friction = self.limits.max_friction or usual_friction(self.limits, speed)
        return friction / float(self.wheel.spin_inertia)

    def _miss(self, body_rate: float) -> str:
        marks, last, fastest = self.marks, self.marks[-1], self.limits.max_speed or math.inf
        noise = SPEED_NOISE * fastest + 2 * body_rate if self.wheel else ANGLE_NOISE
        for count in (count for count in WINDOWS if len(marks) > count + DELAY_MARKS):
            # The motor may lag its command, so each end of the window may lie a little earlier.
            ends = [marks[-1 - delay].commanded for delay in range(DELAY_MARKS + 1)]
            starts = [marks[-1 - count - delay].commanded for delay in range(DELAY_MARKS + 1)]
            first = marks[-1 - count]
            doubt = last.losses - first.losses + ASYMMETRY * (last.effort - first.effort)
            least, most = min(ends) - max(starts) - doubt, max(ends) - min(starts) + doubt
            backlog = self._backlog(first)
            least, most = least + min(backlog, 0.0), most + max(backlog, 0.0)
            if not _is_within(last.measured - first.measured, least, most, noise):
                return self._describe(first, last)
        if first_flown := self.origin:
            wanted = last.commanded - first_flown.commanded
            droop = SERVO_DROOP * fastest + (last.effort - first_flown.effort) / 2
            droop += abs(self._backlog(first_flown))
            if abs(last.measured - first_flown.measured - wanted) > droop:
                return self._describe(first_flown, last)
        return ""

    def _backlog(self, mark: Mark) -> float:
        """How far a speed servo was behind its set-point, which it may rightly make up later."""
        if not (self.holds_speed and self.armed):
            return 0.0
        return mark.commanded - self.armed.commanded - (mark.measured - self.armed.measured)

    def _describe(self, first: Mark, last: Mark) -> str:
        show, what = (SPEED.show, "speed") if self.wheel else (ANGLE.show, "angle")
        hint = "; if its bearing is stiff, raise its `max_friction`" if self.wheel else ""
        return (
            f"{self.name} does not follow its command: in {last.time - first.time:.2g} s its "
            f"{what} changed by {show(last.measured - first.measured)}, and should have by "
            f"{show(last.commanded - first.commanded)}. Check its power, its coupling and "
            f"its controller{hint}"
        )


def usual_friction(limits: Joint, speed: float) -> float:
    """The torque that a wheel may lose at a speed, unless the hardware file says."""
    share = abs(speed) / (limits.max_speed or math.inf)
    growth = (FRICTION_AT_LIMIT - FRICTION_AT_REST) * share
    return (FRICTION_AT_REST + growth) * (limits.max_torque or math.inf)


def _is_within(change: float, least: float, most: float, noise: float) -> bool:
    low = min(least * GAIN_ERROR, least / GAIN_ERROR)
    high = max(most * GAIN_ERROR, most / GAIN_ERROR)
    return low - noise <= change <= high + noise
