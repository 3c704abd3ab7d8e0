"""The course of a run on a testbed. It only ever goes forward, so a safe state is latched."""

import math
from enum import IntEnum

import numpy as np

from attitude_control.drivers.group import LONGEST_STEP
from attitude_control.safety.limiter import CommandLimiter
from attitude_control.safety.monitor import REQUEST_TOPIC, SafetyMonitor
from attitude_control.safety.motion import Following, Stillness
from attitude_control.signals import Command, idle_command

NOTICE = 0.2  # s between the word of t = 0 and t = 0, for it to reach every node
READY_SECONDS = 25.0  # for every input to come, though subscriptions have to be made again
ACTIVATION_SECONDS = 20.0  # enough for a driver to subscribe again, twice
FOLLOW_SECONDS, FOLLOW_PERIODS = 1.0, 16  # the shortest time over which a joint is judged


class Phase(IntEnum):
    """How far a run has come."""

    DISARMED = 0
    ACTIVATING = 1  # the drivers
    PREPARING = 2  # wheels and gimbals go to their initial state
    RUNNING = 3
    SAFE = 4


class Supervisor:
    """Decides what the motors get. `now` is in seconds on a steady clock, a stamp in ns."""

    def __init__(
        self, monitor: SafetyMonitor, limiter: CommandLimiter, duration: float, prepare: bool = True
    ) -> None:
        self.monitor, self.limiter, self.duration = monitor, limiter, duration
        self.phase, self.since = Phase.DISARMED, 0.0
        self.reason = ""  # for the safe state; empty if the run came to its end
        self.start: float = math.inf  # the stamp of t = 0
        self.prepare = prepare  # whether the joints first go to their initial state
        joints, window = (
            monitor.joints.items(),
            max(FOLLOW_SECONDS, FOLLOW_PERIODS * monitor.period),
        )
        self.stillness = {name: Stillness(name, own, monitor.timeout) for name, own in joints}
        self.following = {
            name: Following(name, own, limiter.cluster, window) for name, own in joints
        }
        self.commanded_at = math.inf
        self.has_moved_unarmed = False
        self.warnings: dict[str, str] = {}  # by joint, of those that do not follow

    @property
    def is_armed(self) -> bool:
        """Whether the drivers may move the motors."""
        return self.phase not in (Phase.DISARMED, Phase.SAFE)

    def _enter(self, phase: Phase, now: float) -> None:
        self.phase, self.since = phase, now
        for joint in self.stillness.values():
            joint.heard_at = -math.inf

    def stop(self, now: float, reason: str) -> None:
        """Latch the safe state. The first reason stands."""
        if self.phase != Phase.SAFE:
            self.reason = reason
            self._enter(Phase.SAFE, now)

    def arm(self, now: float) -> str:
        """Permit motion, or say why not."""
        if self.phase == Phase.SAFE:
            return (
                f"the safe state is latched ({self.reason or 'the run is over'}): start a new run"
            )
        if self.phase == Phase.DISARMED:
            if fault := self.monitor.fault(now):
                return fault
            self._enter(Phase.ACTIVATING, now)
        return ""

    def activated(self, now: float) -> None:
        """Every driver is active."""
        if self.phase == Phase.ACTIVATING:
            self._enter(Phase.PREPARING, now)

    def joint(self, now: float, name: str, angle: float, speed: float) -> None:
        """Take a joint's state, and stop if it is not moving as it was told to."""
        if not math.isfinite(angle + speed):
            return
        state = now, angle, speed, self.monitor.peak_rate
        if not self.is_armed:
            if (motion := self.stillness[name].check(*state)) and not self.has_moved_unarmed:
                self.has_moved_unarmed = True
                self.stop(now, "")
                self.reason = f"{self.reason}; and {motion}" if self.reason else motion
        elif self.phase != Phase.ACTIVATING:
            miss = self.following[name].check(*state, flying=self.phase == Phase.RUNNING)
            if miss and self.monitor.safety.following == "stop":
                self.stop(now, miss)
            elif miss:
                self.warnings.setdefault(name, miss)

    def check(self, now: float) -> None:
        """Stop if anything is wrong. Before arming, a fault only stands in the way of that."""
        if self.phase == Phase.DISARMED:
            return
        allowed = self.monitor.safety.spin_up
        if fault := self.monitor.fault(now):
            self.stop(now, fault)
        elif self.phase == Phase.ACTIVATING and now - self.since > ACTIVATION_SECONDS:
            self.stop(now, "a driver did not become active")
        elif self.phase == Phase.PREPARING and now - self.since > allowed:
            late = self.limiter.straggler()
            self.stop(now, f"{late} did not reach its initial state within {allowed:g} s")

    def command(self, now: float, stamp: int, request: Command) -> Command | None:
        """What to send in answer to the laws' request; nothing while motion is forbidden."""
        flying = stamp >= self.start
        sound = not flying or math.isfinite(np.concatenate(request).sum())
        self.monitor.note(REQUEST_TOPIC, now, "" if sound else "the command is not finite")
        self.check(now)
        if not self.is_armed:
            return None
        limiter = self.limiter
        held = min(max(now - self.commanded_at, 0.0), LONGEST_STEP * limiter.period)
        self.commanded_at = now
        for joint in self.following.values():
            joint.command(limiter.applied, held)
        if self.phase == Phase.PREPARING and not (self.prepare and limiter.straggler()):
            self.start = stamp + math.ceil(NOTICE / limiter.period) * round(limiter.period * 1e9)
            self._enter(Phase.RUNNING, now)
        if self.phase == Phase.ACTIVATING or not (flying or self.prepare):
            request = idle_command(limiter.joints)
        elif not flying:
            request = limiter.approach()
        limiter.limit(request)
        if (stamp - self.start) / 1e9 > self.duration - limiter.period / 2:
            self.stop(now, "")
        return limiter.applied
