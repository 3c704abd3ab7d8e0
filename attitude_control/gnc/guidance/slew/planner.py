"""Plans slews as eigenaxis turns within a rate and an acceleration, clear of the Sun."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.base import Guidance, GuidanceLaw
from attitude_control.gnc.guidance.orbit_frame import InOrbitFrame
from attitude_control.gnc.guidance.slew.keep_out import KeepOut
from attitude_control.gnc.guidance.trajectory import Segment, holding, trajectory_of
from attitude_control.math.quaternion import (
    IDENTITY,
    Quat,
    angle,
    conjugate,
    from_rotation_vector,
    shortest,
    unrotate,
)
from attitude_control.math.vector import ZERO, Vec3, unit
from attitude_control.models.orbit import Orbit, ephemeris
from attitude_control.models.orbit.renewal import TableRenewal
from attitude_control.settings.fields import setting
from attitude_control.settings.units import ANGLE

LOOKS = 40  # at the Sun's angle, in each slew


def eigenaxis(start: Quat, end: Quat) -> tuple[Vec3, float]:
    """The axis and the angle of the shorter turn."""
    turn = shortest(conjugate(start) @ end)
    return unit(turn.v), angle(turn)


def profile(
    time: float, start: Quat, end: Quat, max_rate: float, max_acceleration: float | None
) -> list[Segment]:
    """Accelerate, coast and brake from a time on. The last segment is the rest at the end."""
    axis, whole = eigenaxis(start, end)
    if whole == 0.0:
        return [Segment(time, end)]
    if max_acceleration is None:
        return [Segment(time, start, axis * max_rate), Segment(time + whole / max_rate, end)]
    rate = min(max_rate, math.sqrt(whole * max_acceleration))
    ramp, push = rate / max_acceleration, axis * max_acceleration
    braking, ramp_turn = time + max(whole / rate, ramp), axis * (0.5 * rate * ramp)
    return [
        Segment(time, start, ZERO, push),
        Segment(time + ramp, start @ from_rotation_vector(ramp_turn), axis * rate),
        Segment(braking, end @ from_rotation_vector(-ramp_turn), axis * rate, -push),
        Segment(braking + ramp, end),
    ]


class Guard(NamedTuple):
    """A keep-out cone, and the Sun's direction over time in the frame of the attitudes."""

    keep_out: KeepOut
    sun: Callable[[float], Vec3]

    def check(self, guide: GuidanceLaw, start: float, end: float, hint: str) -> None:
        """Raise `ValueError` if the reference is within the cone between two times."""
        for time in np.linspace(start, end, LOOKS if end > start else 1).tolist():
            found = self.keep_out.cone(self.sun(time)).clearance(guide.step(time).attitude)
            if found < self.keep_out.angle - 1e-6:
                when = f"at t = {time:.5g} s " if end > start else ""
                raise ValueError(
                    f"{when}the guarded axis would be {ANGLE.show(found)} from the "
                    f"Sun, within `keep_out`: {hint}"
                )


class Planner(NamedTuple):
    """The limits that slews keep."""

    max_rate: float
    max_acceleration: float | None
    guard: Guard | None = None

    def slew(self, time: float, start: Quat, end: Quat) -> list[Segment]:
        """From rest to rest, with a halt at any waypoint. The last segment is the rest at the end.

        Raises `ValueError` if that cannot be done outside the cone.
        """
        made, route, guard = [Segment(time, start)], [start, end], self.guard
        if guard:
            guard.check(holding(end), time, time, "pick another attitude")
            route = guard.keep_out.cone(guard.sun(time)).route(start, end)
        for waypoint in route[1:]:
            since, last = made[-1][:2]
            made += profile(since, last, waypoint, self.max_rate, self.max_acceleration)
            if (
                guard
                and guard.keep_out.cone(guard.sun(since)).clearance(last) >= guard.keep_out.angle
            ):
                hint = "the Sun moves during the slew, so raise `keep_out.margin` or `max_rate`"
                guard.check(trajectory_of(made), since, made[-1].time, hint)
        return made


class Guarded(Guidance):
    """Guidance whose slews can go round the Sun."""

    keep_out: KeepOut | None = setting(None, "A cone round the Sun, which slews go round.")
    max_rate: float | None = None  # each kind declares these two in its own words
    max_acceleration: float | None = None

    def guarded_axis(self) -> tuple[float, float, float] | None:
        """That of `keep_out`."""
        return self.keep_out.axis if self.keep_out else None

    def guard(self, orbit: Orbit | None, frame: str = "inertial") -> Guard | None:
        """For attitudes in this frame."""
        if self.keep_out is None:
            return None
        motion = ephemeris(orbit, "keep_out")
        axes: GuidanceLaw = holding(IDENTITY)
        if frame == "orbit":
            axes = InOrbitFrame(motion, axes)
        renewal = TableRenewal(orbit)  # a plan may reach past the end of the run

        def sun(time: float) -> Vec3:
            nonlocal axes
            axes = renewal.covering(axes, time)
            return unrotate(axes.step(time).attitude, motion.sun(time).value)

        return Guard(self.keep_out, sun)


def guarded_planner(guidance: Guidance, orbit: Orbit | None, time: float) -> Planner | None:
    """For a slew that is ordered at this time; None if the guidance has no `keep_out`."""
    if not (isinstance(guidance, Guarded) and guidance.keep_out and guidance.max_rate):
        return None
    sun = ephemeris(orbit).sun(time).value
    guard = Guard(guidance.keep_out, lambda _: sun)
    return Planner(guidance.max_rate, guidance.max_acceleration, guard)
