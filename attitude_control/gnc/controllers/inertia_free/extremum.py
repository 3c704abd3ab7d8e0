"""Extremum tracking: the search for a spin rate that can be held, Cruz et al. (2011), 7.4."""

import math
from typing import Annotated, NamedTuple

from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import from_rotation_vector
from attitude_control.math.vector import Vec3, cross, dot, load, norm, store, unit
from attitude_control.settings.fields import POSITIVE, Part, Range, setting
from attitude_control.settings.units import ANGLE, DEG, NUMBER, RATE, TIME
from attitude_control.signals import Channel, Observation, Reference

EXTREMUM_CHANNELS = (
    Channel("spin_command", RATE, "Spin rate that is flown"),
    Channel("spin_axis_error", ANGLE, "Error of the spin axis"),
)
# The state: the spin asked for, the share of it flown, δ as a share, t̄, and the angle lost.
ASKED, SHARE, STEP, SINCE, LAG, SIZE = 0, 3, 4, 5, 6, 7
FLOWN_RATE, AXIS_ERROR = 0, 1  # in the signals


@kernel
class SpinSearch(NamedTuple):
    """Equations (60) to (63): a bisection on the rate, about the commanded axis.

    It starts afresh when the commanded rate changes, so it leaves all but steady spins alone.
    """

    wait: float  # s between two changes of the rate
    tolerance: float  # rad, the error of the spin axis that is put up with
    shrink: float  # the factor by which each change is smaller than the last
    period: float

    def slowed(self, state: Array, signals: Array, now: Observation, asked: Reference) -> Reference:
        """The reference to fly. Its attitude stays continuous when its rate steps."""
        speed = norm(asked.rate)
        if speed == 0.0 or norm(asked.rate - load(state, ASKED)) > 1e-9 * speed:
            store(state, ASKED, asked.rate)
            state[SHARE], state[STEP], state[SINCE], state[LAG] = 1.0, 1.0, now.time, 0.0
        off = axis_error(now.rate, asked.rate)
        if now.time - state[SINCE] > self.wait and (off > self.tolerance or state[SHARE] < 1.0):
            state[STEP] *= self.shrink
            change = -state[STEP] if off > self.tolerance else state[STEP]
            state[SHARE], state[SINCE] = min(max(state[SHARE] + change, 0.0), 1.0), now.time
        share, behind = float(state[SHARE]), unit(asked.rate) * -float(state[LAG])
        state[LAG] += (1.0 - share) * speed * self.period
        signals[FLOWN_RATE], signals[AXIS_ERROR] = share * speed, off
        attitude = asked.attitude @ from_rotation_vector(behind)
        return Reference(attitude, asked.rate * share, asked.acceleration)


@kernel
def axis_error(rate: Vec3, wanted: Vec3) -> float:
    """φ̃ of equation (60)."""
    return math.atan2(norm(cross(rate, wanted)), dot(rate, wanted) + 0.0)


class Extremum(Part):
    """Lowers a commanded spin rate until the spin axis can be held."""

    wait: Annotated[float, TIME, POSITIVE] = setting(
        250.0, "t_max: time between decisions. It must let the spin settle."
    )
    tolerance: Annotated[float, ANGLE, POSITIVE] = setting(
        10 * DEG, "φ̃_max: the axis error that counts as held."
    )
    shrink: Annotated[float, NUMBER, Range(0.01, 0.99)] = setting(
        0.5, "K_ω: each change of rate as a share of the last."
    )

    def build(self, period: float) -> SpinSearch:
        """The kernel."""
        return SpinSearch(self.wait, self.tolerance, self.shrink, period)
