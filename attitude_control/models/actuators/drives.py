"""The motors of wheels and gimbals: their limits, and their motion under a held command."""

import math

from attitude_control.kernel import clip, kernel
from attitude_control.models.actuators.cluster import Gimbal, Wheel


@kernel
def limited_torque(wheel: Wheel, wanted: float, speed: float, period: float) -> float:
    """The motor torque, within its limit and such that the period ends within the speed limit."""
    per_speed = wheel.spin_inertia / period
    wanted = min(wanted, (wheel.max_speed - speed) * per_speed)
    wanted = max(wanted, -(wheel.max_speed + speed) * per_speed)
    return clip(wanted, wheel.max_torque)


@kernel
def limited_rate(gimbal: Gimbal, wanted: float, angle: float, rate: float, period: float) -> float:
    """The servo's rate set-point, within the limits of rate, acceleration and angle.

    The end stop has the last word: the gimbal is braked in time for it where the acceleration
    limit allows, and is stopped by it in any case.
    """
    # Where the gimbal would come to rest if the set-point were zero from now on.
    resting = angle + rate * gimbal.lag
    room_up, room_down = gimbal.max_angle - resting, gimbal.max_angle + resting
    wanted = clip(wanted, gimbal.max_rate)
    wanted = min(wanted, stoppable_rate(room_up, gimbal.max_acceleration, period))
    wanted = max(wanted, -stoppable_rate(room_down, gimbal.max_acceleration, period))
    most_change = gimbal.max_acceleration * (gimbal.lag if gimbal.lag > 0.0 else period)
    wanted = min(max(wanted, rate - most_change), rate + most_change)
    return min(max(wanted, -room_down / period), room_up / period)


@kernel
def stoppable_rate(room: float, acceleration: float, period: float) -> float:
    """The fastest rate that can be held for one period and still be braked within the room."""
    if math.isinf(room) or math.isinf(acceleration):
        return math.inf
    step = acceleration * period
    return math.sqrt(step * step + 2.0 * acceleration * max(room, 0.0)) - step


@kernel
def servo(lag: float, angle: float, rate: float, wanted: float, time: float) -> tuple[float, float]:
    """Angle and rate after a time: Yoon and Tsiotras (2002), equation (35), solved exactly."""
    return servo_with(settled_share(lag, time), lag, angle, rate, wanted, time)


@kernel
def settled_share(lag: float, time: float) -> float:
    """How much of a step in its set-point a servo has followed after a time."""
    if lag == 0.0:
        return 1.0
    return 1.0 - math.exp(-time / lag) if time > 0.0 else 0.0


@kernel
def servo_with(
    share: float, lag: float, angle: float, rate: float, wanted: float, time: float
) -> tuple[float, float]:
    """`servo`, given the `settled_share`, which gimbals of one lag have in common."""
    closed = (wanted - rate) * share
    return angle + wanted * time - closed * lag, rate + closed if lag > 0.0 else wanted
