"""The kernel that flies a plan: a table of samples, and polynomials between them."""

from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.kernel import Array, Constant, kernel
from attitude_control.math.lookup import row_at
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    derivative,
    load_quat,
    normalized,
    quat_dot,
)
from attitude_control.math.vector import load
from attitude_control.signals import Reference

# Where each starts in a row. From EFFORTS on, each effort has two columns.
TIME, ATTITUDE, RATE, ACCELERATION, EFFORTS = 0, 1, 5, 8, 11
INTEGRAL, VALUE = 0, 1  # the integral is a wheel's momentum, a gimbal's angle or an impulse


def is_sound(rows: Array) -> bool:
    """Whether rows are finite and in order, and hold quaternions of unit length."""
    lengths = np.linalg.norm(rows[:, ATTITUDE:RATE], axis=1)
    is_ordered = np.isfinite(rows).all() and (np.diff(rows[:, TIME]) >= 0.0).all()
    return bool(is_ordered and np.abs(lengths - 1.0).max() < 1e-6)


@kernel
def quaternion_derivatives(row: Array, span: float) -> tuple[Quat, Quat, Quat]:
    """A row's quaternion with its first two derivatives, in a time whose unit is `span`."""
    q, rate = load_quat(row, ATTITUDE), load(row, RATE) * span
    slope = derivative(q, rate)
    bend = derivative(slope, rate) + derivative(q, load(row, ACCELERATION) * (span * span))
    return q, slope, bend


@kernel
class PlanTable(NamedTuple):
    """Samples at rising times. Two rows share a time where the acceleration jumps."""

    rows: Constant  # the time, quaternion, rate and acceleration, then the efforts; SI, own axes

    def end(self) -> float:
        """The time of the last row."""
        return float(self.rows[len(self.rows) - 1, TIME])

    def covers(self, time: float) -> bool:
        """Whether a time is from the first row on, and before the last."""
        return bool(self.rows[0, TIME] <= time < self.end())

    def reference(self, time: float) -> Reference:
        """The motion at a time that it covers.

        The quaternion is the quintic that meets the attitude, rate and acceleration of both rows.
        The rate and acceleration that are given out are its exact derivatives.
        """
        index = row_at(self.rows, time)
        early, late = self.rows[index], self.rows[index + 1]
        span = float(late[TIME] - early[TIME])
        s = (time - float(early[TIME])) / span
        q0, v0, a0 = quaternion_derivatives(early, span)
        q1, v1, a1 = quaternion_derivatives(late, span)
        gap = q1 + (q0 + v0 + a0 * 0.5) * -1.0
        slope_gap, bend_gap = v1 + (v0 + a0) * -1.0, a1 + a0 * -1.0
        c3 = gap * 10.0 + slope_gap * -4.0 + bend_gap * 0.5
        c4 = gap * -15.0 + slope_gap * 7.0 + bend_gap * -1.0
        c5 = gap * 6.0 + slope_gap * -3.0 + bend_gap * 0.5
        q = q0 + (v0 + (a0 * 0.5 + (c3 + (c4 + c5 * s) * s) * s) * s) * s
        v = v0 + (a0 + (c3 * 3.0 + (c4 * 4.0 + c5 * (5.0 * s)) * s) * s) * s
        a = a0 + (c3 * 6.0 + (c4 * 12.0 + c5 * (20.0 * s)) * s) * s
        factor = 2.0 / (quat_dot(q, q) * span)
        rate = (conjugate(q) @ v).v * factor
        acceleration = ((conjugate(q) @ a).v / span - rate * quat_dot(q, v)) * factor
        return Reference(normalized(q), rate, acceleration)

    def integral(self, effort: int, time: float, lag: float) -> float:
        """An effort's integral at a time, plus `lag` times the effort. After the end it runs on.

        For a gimbal with that lag, this is the integral of its command.
        """
        index, column = row_at(self.rows, time), EFFORTS + 2 * effort
        early = self.rows[index]
        elapsed, value = time - float(early[TIME]), float(early[column + VALUE])
        if index + 1 == len(self.rows):
            return float(early[column + INTEGRAL]) + value * (elapsed + lag)
        late = self.rows[index + 1]
        span = float(late[TIME] - early[TIME])
        s = elapsed / span
        gap = float(late[column + INTEGRAL] - early[column + INTEGRAL]) / span - value
        change = float(late[column + VALUE]) - value
        c2, c3 = 3.0 * gap - change, change - 2.0 * gap
        gained = elapsed * (value + s * (c2 + s * c3))
        return float(early[column + INTEGRAL]) + gained + lag * (value + s * (2 * c2 + 3 * s * c3))


@kernel
class PlannedMotion(NamedTuple):
    """The table, and other guidance from its end on."""

    table: PlanTable  # the plan
    after: GuidanceLaw  # the reference once the plan has ended

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        if self.table.covers(time):
            return self.table.reference(time)
        return self.after.step(time)
