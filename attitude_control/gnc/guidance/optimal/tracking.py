"""The efforts that follow a given motion: before a slew, on a target, and in the fallback."""

import math
from collections.abc import Sequence
from itertools import pairwise

import casadi as ca
import numpy as np

from attitude_control.gnc.guidance.optimal.model import Model
from attitude_control.gnc.guidance.optimal.problem import Craft, Motion
from attitude_control.gnc.guidance.optimal.table import EFFORTS, INTEGRAL, VALUE
from attitude_control.gnc.guidance.trajectory import Segment, trajectory_of
from attitude_control.kernel import Array
from attitude_control.math.quaternion import unrotate
from attitude_control.math.vector import Vec3, norm
from attitude_control.signals import Reference

MOST_TURN, MOST_SPAN, LEAST_ROWS = 0.1, 4.0, 8  # rad and s between two rows of a moving reference
MOST_GIMBAL_STEP = 0.3  # rad, in one step of Newton's method
PRECISION = 1e-9  # of the rate, in rad/s


def rows_of(times: Array, motions: Array, held: Array, efforts: Array) -> Array:
    """Rows of the table. Each row of `motions` is a quaternion, a rate and an acceleration."""
    rows = np.zeros((len(times), EFFORTS + 2 * held.shape[1]))
    rows[:, :EFFORTS] = np.column_stack([times, motions])
    rows[:, EFFORTS + INTEGRAL :: 2], rows[:, EFFORTS + VALUE :: 2] = held, efforts
    return rows


def held_in(rows: Array) -> Array:
    """What the actuators hold, in each row."""
    return rows[..., EFFORTS + INTEGRAL :: 2]


def efforts_in(rows: Array) -> Array:
    """The efforts, in each row."""
    return rows[..., EFFORTS + VALUE :: 2]


class Tracker:
    """Inverts the rigid model with the least effort. Where there are gimbals, only they move."""

    def __init__(self, craft: Craft, momentum: Vec3) -> None:
        self.model = model = Model(craft._replace(modes=craft.modes[:0]), momentum, {})
        rate, acceleration = model.motion(model.state, model.efforts)
        self._linear = model.function(
            rate, acceleration, ca.jacobian(rate, model.state[model.held])
        )
        limits = craft.limits
        self._weights = np.nan_to_num(limits.effort, posinf=1.0)
        if limits.gimbals:
            self._weights[: limits.wheels] = 0.0

    def first_held(self, start: Reference) -> Array:
        """What the actuators hold at t = 0."""
        craft, limits = self.model.craft, self.model.craft.limits
        if limits.kind == "thrusters":
            return np.array(unrotate(start.attitude, craft.momentum(start)))
        wheels = [limits.cluster.wheel(i) for i in range(limits.wheels)]
        carried = [0.0 if w.speed_driven else np.dot(w.spin_axis, start.rate) for w in wheels]
        speeds = limits.joints.wheel_speed[: limits.wheels] + carried
        angles = limits.joints.gimbal_angle[: limits.gimbals]
        return np.concatenate([speeds * [w.spin_inertia for w in wheels], angles])

    def follow(self, motion: Motion, start: float, end: float, held: Array) -> Array:
        """Rows from one time to another. Raises `ValueError` if the momentum cannot be stored."""
        rate = max(norm(motion(time).rate) for time in np.linspace(start, end, 5).tolist())
        count = max(LEAST_ROWS, math.ceil((end - start) * max(rate / MOST_TURN, 1 / MOST_SPAN)))
        times = np.linspace(start, end, (count if rate else 1) + 1 if end > start else 1)
        motions, helds, efforts = [], [], []
        for time in times.tolist():
            attitude, *derivatives = reference = motion(time)
            held, effort = self._invert(reference, held, time)
            motions.append(np.concatenate([[attitude.w], attitude.v, *derivatives]))
            helds.append(held)
            efforts.append(effort)
        return rows_of(times, np.array(motions), np.array(helds), np.array(efforts))

    def follow_segments(self, segments: Sequence[Segment], held: Array) -> Array:
        """Rows from the first segment's time to the last one's."""
        parts = []
        for segment, following in [*pairwise(segments), (segments[-1], segments[-1])]:
            if following.time > segment.time or following is segment:
                motion = trajectory_of([segment]).step
                parts.append(self.follow(motion, segment.time, following.time, held))
                held = held_in(parts[-1][-1])
        return np.concatenate(parts)

    def _invert(self, wanted: Reference, held: Array, time: float) -> tuple[Array, Array]:
        has_gimbals = self.model.craft.limits.gimbals > 0
        for _ in range(60):
            state = np.concatenate([[wanted.attitude.w], wanted.attitude.v, held])
            rate, drift, effect = (each.full() for each in self._linear(state, 0.0))
            inverse = self._weights[:, None] * np.linalg.pinv(effect * self._weights, 1e-6)
            missing = np.array(wanted.rate) - rate.ravel()
            if np.abs(missing).max() < PRECISION:
                return held, inverse @ (np.array(wanted.acceleration) - drift.ravel())
            step = inverse @ missing
            held = held + step / max(1.0, has_gimbals * np.abs(step).max() / MOST_GIMBAL_STEP)
        raise ValueError(f"at t = {time:.5g} s the actuators cannot store the momentum needed")
