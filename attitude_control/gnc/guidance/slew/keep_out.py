"""A cone round the Sun that one body axis must stay out of, and the way round it."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Annotated, NamedTuple

from attitude_control.math.quaternion import (
    Quat,
    angle,
    conjugate,
    from_rotation_vector,
    rotate,
    to_rotation_vector,
)
from attitude_control.math.vector import Vec3, X, Y, between, cross, dot, norm, unit, vec
from attitude_control.settings.fields import REQUIRED, Direction, Range, Settings, setting
from attitude_control.settings.units import ANGLE, DEG, NUMBER

# The waypoints that are tried: the middle of the direct turn, pushed this far about these axes.
PUSHES = [step * 5 * DEG for step in range(1, 37)]
PUSH_AXES = [unit(vec(axis)) for axis in product((-1, 0, 1), repeat=3) if any(axis)]
ROUNDING = 1e-9


class KeepOut(Settings):
    """Slews go round a cone about the Sun. A target within it is refused."""

    axis: Annotated[Direction, NUMBER] = setting(
        (0.0, 0.0, 1.0), "The body axis to guard, such as a telescope's."
    )
    angle: Annotated[float, ANGLE, Range(0, 150 * DEG)] = setting(
        REQUIRED, "Half-angle of the cone, from the Sun to the cone's edge."
    )
    margin: Annotated[float, ANGLE, Range(0, 25 * DEG)] = setting(
        3 * DEG, "How much wider a slew goes, since the body does not follow it exactly."
    )

    def cone(self, sun: Vec3) -> "Cone":
        """With the Sun in this direction."""
        return Cone(unit(vec(self.axis)), sun, self.angle, self.margin)


class Cone(NamedTuple):
    """The geometry at one time. Attitudes and the Sun are in the same frame."""

    axis: Vec3
    sun: Vec3
    edge: float
    margin: float

    def clearance(self, attitude: Quat) -> float:
        """The angle from the Sun to the guarded axis."""
        return between(rotate(attitude, self.axis), self.sun)

    def least_clearance(self, start: Quat, end: Quat) -> float:
        """Along the eigenaxis turn, on which the cosine of that angle is c + a cos θ + b sin θ."""
        turn, pointed = to_rotation_vector(end @ conjugate(start)), rotate(start, self.axis)
        c = dot(self.sun, unit(turn)) * dot(pointed, unit(turn))
        a, b = dot(self.sun, pointed) - c, dot(self.sun, cross(unit(turn), pointed))
        if 0.0 < math.atan2(b, a) < norm(turn):
            return math.acos(max(-1.0, min(c + math.hypot(a, b), 1.0)))
        return min(self.clearance(start), self.clearance(end))

    def route(self, start: Quat, end: Quat) -> list[Quat]:
        """Attitudes from one to the other, between which the eigenaxis turns are clear.

        The turn is direct if it can be, else by way of a near waypoint. From within the cone it
        first leaves by the shortest way.
        """
        if self.clearance(start) < self.edge - ROUNDING:
            return [start, *self.route(self._outside(start), end)]
        least = min(self.edge + self.margin, self.clearance(start), self.clearance(end)) - ROUNDING
        for routes in self._candidates(start, end):
            clear = [
                route
                for route in routes
                if all(self.least_clearance(*leg) >= least for leg in pairwise(route))
            ]
            if clear:
                return min(clear, key=_length)
        return self._round_the_sun(start, end)

    def _candidates(self, start: Quat, end: Quat) -> Iterator[list[list[Quat]]]:
        yield [[start, end]]
        middle = from_rotation_vector(to_rotation_vector(end @ conjugate(start)) * 0.5) @ start
        for push in PUSHES:
            yield [[start, middle @ from_rotation_vector(axis * push), end] for axis in PUSH_AXES]

    def _outside(self, attitude: Quat) -> Quat:
        about = cross(self.sun, rotate(attitude, self.axis))
        if norm(about) < ROUNDING:
            about = cross(self.sun, X if abs(self.sun.x) < 0.5 else Y)
        missing = self.edge + self.margin - self.clearance(attitude)
        return from_rotation_vector(unit(about) * missing) @ attitude

    def _round_the_sun(self, start: Quat, end: Quat) -> list[Quat]:
        """Long, but always clear: about the Sun, then to or from it, then about the axis."""
        first, last = rotate(start, self.axis), rotate(end, self.axis)
        along = dot(cross(self.sun, first), cross(self.sun, last))
        azimuth = math.atan2(dot(self.sun, cross(first, last)), along)
        abreast = from_rotation_vector(self.sun * azimuth) @ start
        pointed = rotate(abreast, self.axis)
        swing = unit(cross(pointed, last)) * between(pointed, last)
        return [start, abreast, from_rotation_vector(swing) @ abreast, end]


def _length(route: list[Quat]) -> float:
    return sum(angle(conjugate(start) @ end) for start, end in pairwise(route))
