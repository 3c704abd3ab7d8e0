"""Rest-to-rest turns about the eigenaxis, within a rate and an acceleration."""

import math
from typing import Annotated

from attitude_control.guidance.timetable import FramedGuidance, Stretch, Timetable, stretches
from attitude_control.math.attitude import Attitude
from attitude_control.math.quaternion import Quat, angle, conjugate, from_rotation_vector, shortest
from attitude_control.math.vector import ZERO, Vec3, unit
from attitude_control.settings import NOT_NEGATIVE, POSITIVE, REQUIRED, section, setting
from attitude_control.units import ACCELERATION, RATE, TIME


def eigenaxis(start: Quat, end: Quat) -> tuple[Vec3, float]:
    """The axis and the angle of the shorter turn."""
    turn = shortest(conjugate(start) @ end)
    return unit(turn.v), angle(turn)


def profile(
    time: float, start: Quat, end: Quat, max_rate: float, max_acceleration: float | None
) -> list[Stretch]:
    """Accelerate, coast and brake from a time on. The last stretch is the rest at the end."""
    axis, whole = eigenaxis(start, end)
    if whole == 0.0:
        return [Stretch(time, end)]
    if max_acceleration is None:
        return [Stretch(time, start, axis * max_rate), Stretch(time + whole / max_rate, end)]
    rate = min(max_rate, math.sqrt(whole * max_acceleration))
    ramp, push = rate / max_acceleration, axis * max_acceleration
    braking, ramp_turn = time + max(whole / rate, ramp), axis * (0.5 * rate * ramp)
    return [
        Stretch(time, start, ZERO, push),
        Stretch(time + ramp, start @ from_rotation_vector(ramp_turn), axis * rate),
        Stretch(braking, end @ from_rotation_vector(-ramp_turn), axis * rate, -push),
        Stretch(braking + ramp, end),
    ]


class Eigenaxis(FramedGuidance):
    """Turn from one attitude to another by the shortest way, at a limited rate."""

    type: str = "eigenaxis"
    start: Attitude = section(Attitude, "The reference until the turn begins.")
    attitude: Attitude = section(Attitude, "The reference once it has ended.")
    at: Annotated[float, TIME, NOT_NEGATIVE] = setting(0.0, "When it begins.")
    max_rate: Annotated[float, RATE, POSITIVE] = setting(REQUIRED, "About the eigenaxis.")
    max_acceleration: Annotated[float | None, ACCELERATION, POSITIVE] = setting(
        None, "Left out: the rate changes at once."
    )

    def relative(self) -> Timetable:
        """A rest, the profile, and a rest."""
        start, end = self.start.quat(), self.attitude.quat()
        turn = profile(self.at, start, end, self.max_rate, self.max_acceleration)
        return stretches([Stretch(0.0, start), *turn])
