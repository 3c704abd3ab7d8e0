"""Moves effort among wheels and gimbals, without changing the direction of the torque."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.allocation.effectors import EXACT, READINESS, Effectors, effectors_of
from attitude_control.gnc.allocation.fault_detection import FaultDetector, fault_detector
from attitude_control.kernel import Constant, Scratch, State, kernel
from attitude_control.math.vector import ZERO
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, Each, Part, each, setting
from attitude_control.settings.units import NUMBER, SPEED, TIME
from attitude_control.signals import Channel, Command, Observation

LAST_RESORT = 1e-6  # a failed unit's weight: it is asked only for what no other can give
GIMBAL_DAMPING = 0.01  # the gimbals that are left meet singularities more often


@kernel
class Allocator(NamedTuple):
    """Failed units first, then the limits, and with the room that is left the wheel speeds."""

    units: Effectors
    detector: FaultDetector
    damping: float  # added to the diagonal when a failed unit's torque is shared out
    keep_direction: bool
    preferred_speed: Constant  # empty for no preference
    speed_time: float
    efforts: Scratch  # N m for each wheel, then rad/s for each gimbal
    step: Scratch  # a change of the efforts
    weights: Scratch  # each unit's weight in this step
    signals: State  # those of `health`

    def adjust(self, now: Observation, command: Command) -> None:
        """Change the command in place."""
        self.units.update(now)
        self.detector.check(now)
        self.units.read(command, self.efforts)
        self.relieve_the_failed()
        if self.keep_direction:
            self.fill_to_the_limits()
        if len(self.preferred_speed):
            self.manage_speeds(now)
        self.detector.expect(now, self.efforts)
        self.units.write(self.efforts, command)

    def weigh(self, failed: float) -> None:
        """Give each unit its readiness, and a failed one this share of it."""
        for i in range(len(self.weights)):
            self.weights[i] = self.units.readiness[i] * (failed if self.signals[i] else 1.0)

    def relieve_the_failed(self) -> None:
        """Share the torque of failed units among the rest."""
        lost, found = ZERO, False
        for i in range(len(self.efforts)):
            if self.signals[i]:
                lost, found = lost + self.units.effect(i) * self.efforts[i], True
                self.efforts[i] = 0.0
        if found:
            self.weigh(LAST_RESORT)
            self.units.share_out(lost, self.weights, self.damping, self.efforts)

    def fill_to_the_limits(self) -> None:
        """Raise all efforts together. A unit stops at its limit, and the rest go on if they can."""
        units, efforts, step = self.units, self.efforts, self.step
        self.weigh(0.0)
        for i in range(len(step)):
            step[i], efforts[i] = efforts[i], 0.0
        for _ in range(len(step)):
            share, blocker = units.reach(efforts, step)
            for i in range(len(step)):
                efforts[i] += share * step[i]
                step[i] *= 1.0 - share
            if blocker < 0:
                return
            excess = units.effect(blocker) * step[blocker]
            step[blocker] = self.weights[blocker] = 0.0
            if not units.spans(self.weights):
                return
            units.share_out(excess, self.weights, EXACT, step)

    def manage_speeds(self, now: Observation) -> None:
        """Add the part of I (Ω_preferred - Ω) / time that lies in the null space of the axes."""
        units, step, leak = self.units, self.step, ZERO
        self.weigh(0.0)
        for i in range(len(step)):
            gain = self.weights[i] * units.cluster.wheel(i).spin_inertia / self.speed_time
            step[i] = gain * (self.preferred_speed[i] - now.joints.wheel_speed[i])
            leak += units.effect(i) * step[i]
        units.share_out(-leak, self.weights, EXACT, step)
        share = units.reach(self.efforts, step)[0]
        for i in range(len(step)):
            self.efforts[i] += share * step[i]


class Allocation(Part):
    """Works on the command of any steering law or direct law, for wheels and gimbals."""

    keep_direction: bool = setting(
        True, "At the limits, give less torque in the same direction. False clips each unit."
    )
    failover: bool = setting(True, "Watch each unit's telemetry, and do without one that fails.")
    tolerance: Annotated[float, NUMBER, POSITIVE] = setting(
        0.1, "The share of its limit by which a sound unit may miss its command, as by friction."
    )
    patience: Annotated[float | None, TIME, POSITIVE] = setting(
        None, "How long it may miss by more. Left out: 10 periods, and at least 1 s."
    )
    preferred_speed: Annotated[Each | None, SPEED] = setting(
        None, "Four wheels or more move toward these speeds, as far as that makes no torque."
    )
    speed_time: Annotated[float, TIME, POSITIVE] = setting(60.0, "Time constant of that.")

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """Which units have failed."""
        cluster = vehicle.driven_cluster()
        counts = {"wheel": len(cluster.wheels), "gimbal": len(cluster.gimbals)}
        parts = tuple(f"failed_{unit}_{i + 1}" for unit, n in counts.items() for i in range(n))
        return (Channel("failed", NUMBER, "Taken as failed", parts, "an actuator has failed"),)

    def build(self, vehicle: Vehicle) -> Allocator:
        """The kernel."""
        if vehicle.actuator_type not in READINESS:
            raise SettingError("", "this is for wheels and gimbals: add them, or leave it out")
        units = effectors_of(vehicle)
        count, preferred = len(units.readiness), np.zeros(0)
        if self.preferred_speed is not None:
            if vehicle.actuator_type != "wheels" or count < 4:
                raise SettingError("preferred_speed", "takes four `wheels` or more: leave it out")
            if self.speed_time < vehicle.period:
                raise SettingError("speed_time", "shorter than the period: raise it")
            preferred = each(self, "preferred_speed", count)
        tolerance = self.tolerance if self.failover else math.inf
        patience = self.patience or max(1.0, 10.0 * vehicle.period)
        detector = fault_detector(units.cluster, vehicle.period, tolerance, patience)
        return Allocator(
            units,
            detector,
            GIMBAL_DAMPING if vehicle.actuator_type in ("cmgs", "vscmgs") else EXACT,
            self.keep_direction,
            preferred,
            self.speed_time,
            efforts=np.zeros(count),
            step=np.zeros(count),
            weights=np.zeros(count),
            signals=detector.signals,
        )
