"""What a star tracker and the directions of the Sun and the field say about the attitude."""

import math
from typing import NamedTuple

from attitude_control.estimation.base import is_sample
from attitude_control.estimation.belief import Innovation
from attitude_control.kernel import kernel
from attitude_control.math.matrix import EYE, Mat3, outer, product, skew, transpose
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    from_matrix,
    from_rotation_vector,
    rotate,
    to_rotation_vector,
    unrotate,
)
from attitude_control.math.vector import Vec3, X, Y, cross, dot, norm, unit

APART = 0.1  # the least sine of the angle between two directions that fix an attitude


@kernel
class Sighting(NamedTuple):
    """A direction as measured in body axes and as known in inertial axes, of unit length."""

    seen: Vec3
    known: Vec3
    variance: float  # rad², about each axis across it

    def exists(self) -> bool:
        """Whether the sensor has seen it."""
        return is_sample(self.seen) and norm(self.seen) > 0.5

    def innovation(self, attitude: Quat) -> Innovation:
        """A small rotation a moves the direction v by v × a."""
        expected = unrotate(attitude, self.known)
        across = self.seen - expected * dot(self.seen, expected)
        # Along the arc, not the chord, so that a direction seen backward is no match.
        arc = math.atan2(norm(across), dot(self.seen, expected))
        return Innovation(unit(across) * arc, skew(expected), EYE * self.variance)

    def information(self) -> Mat3:
        """The inverse covariance that it gives a: none about its own direction."""
        return (EYE - outer(self.seen, self.seen)) * (1.0 / self.variance)

    def nearest(self, attitude: Quat) -> Quat:
        """The attitude nearest to this one that agrees with the sighting."""
        pointed = rotate(attitude, self.seen)
        axis = cross(pointed, self.known)
        arc = math.atan2(norm(axis), dot(pointed, self.known))
        if norm(axis) < 1e-9:
            axis = cross(pointed, X if abs(pointed.x) < 0.5 else Y)
        return from_rotation_vector(unit(axis) * arc) @ attitude


@kernel
def tracker_innovation(attitude: Quat, measured: Quat, noise: Mat3) -> Innovation:
    """A star tracker measures a itself."""
    return Innovation(to_rotation_vector(conjugate(attitude) @ measured), EYE, noise)


@kernel
def fix_attitude(first: Sighting, second: Sighting) -> bool:
    """Whether two sightings settle all three axes."""
    return first.exists() and second.exists() and norm(cross(first.seen, second.seen)) > APART


@kernel
def triad(first: Sighting, second: Sighting) -> Quat:
    """The attitude that meets the first sighting, and the second as nearly as it then can."""
    body, inertial = _frame(first.seen, second.seen), _frame(first.known, second.known)
    return from_matrix(product(transpose(inertial), body))


@kernel
def _frame(first: Vec3, second: Vec3) -> Mat3:
    normal = unit(cross(first, second))
    return Mat3(first, normal, cross(first, normal))
