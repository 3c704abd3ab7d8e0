"""A turn that is ordered while the spacecraft flies."""

import math

from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.guidance.slew.planner import Planner
from attitude_control.gnc.guidance.trajectory import Segment, holding, trajectory_of
from attitude_control.math.quaternion import Quat, angle, conjugate
from attitude_control.settings.units import DEG

TOLERANCE = 1 * DEG
DWELL = 0.1  # of the time taken to come within the tolerance: an overshoot passes through sooner


class SlewCommand:
    """A slew and its progress. A limit or a tolerance of zero is one that is not given.

    With a `guarded` planner it goes round that one's cone, by default within that one's limits.
    """

    def __init__(
        self,
        attitude: Quat,
        max_rate: float,
        max_acceleration: float,
        tolerance: float,
        guarded: Planner | None = None,
    ) -> None:
        if not math.isfinite(attitude.w):
            raise ValueError("attitude is not a quaternion of unit length")
        if not all(0 <= each < math.inf for each in (max_rate, max_acceleration, tolerance)):
            raise ValueError("max_rate, max_acceleration and tolerance must be zero or positive")
        if max_acceleration and not max_rate:
            raise ValueError("max_acceleration needs a max_rate")
        self._attitude, self._tolerance = attitude, tolerance or TOLERANCE
        guard = guarded.guard if guarded else None
        if guard:
            guard.check(holding(attitude), 0.0, 0.0, "pick another attitude")
        self._planner = Planner(max_rate, max_acceleration or None, guard) if max_rate else guarded
        self._began = self._rests = self._last_outside = 0.0
        self.guide: GuidanceLaw | None = None  # from the first sample on
        self.error, self.elapsed, self.has_arrived = math.nan, 0.0, False

    def follow(self, time: float, measured: Quat) -> None:
        """Take a sample. The turn starts from the first."""
        if self.guide is None:
            self.guide, self._rests = self._first_guide(time, measured)
            self._began = self._last_outside = time
        self.error, self.elapsed = angle(conjugate(self._attitude) @ measured), time - self._began
        if self.error > self._tolerance:
            self._last_outside = time
        dwelt = time - self._last_outside > DWELL * (self._last_outside - self._began)
        self.has_arrived = dwelt and time >= self._rests

    def _first_guide(self, time: float, measured: Quat) -> tuple[GuidanceLaw, float]:
        """The reference from the first sample on, and when it comes to rest at the attitude."""
        turn = [Segment(time, self._attitude)]
        if self._planner:
            turn = self._planner.slew(time, measured, self._attitude)
        return trajectory_of(turn), turn[-1].time

    def cancel(self) -> None:
        """Give up any work in hand, since the slew has ended."""
