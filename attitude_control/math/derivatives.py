"""Vectors that carry their first two time derivatives, for exact reference rates."""

from __future__ import annotations

from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.quaternion import from_rotation_vector, rotate
from attitude_control.math.vector import ZERO, Vec3, cross, dot, norm


@kernel
class MovingVector(NamedTuple):
    """A moving vector in inertial axes."""

    value: Vec3
    rate: Vec3
    acceleration: Vec3

    def __sub__(self, other: MovingVector) -> MovingVector:
        return MovingVector(
            self.value - other.value, self.rate - other.rate, self.acceleration - other.acceleration
        )

    def __neg__(self) -> MovingVector:
        return MovingVector(-self.value, -self.rate, -self.acceleration)

    def crossed(self, other: MovingVector) -> MovingVector:
        """The vector product, by the product rule."""
        return MovingVector(
            cross(self.value, other.value),
            cross(self.rate, other.value) + cross(self.value, other.rate),
            cross(self.acceleration, other.value)
            + 2.0 * cross(self.rate, other.rate)
            + cross(self.value, other.acceleration),
        )

    def direction(self) -> MovingVector:
        """The unit vector along a vector that is not zero."""
        length = norm(self.value)
        value = self.value / length
        growth = dot(value, self.rate)
        rate = (self.rate - value * growth) / length
        surge = dot(rate, self.rate) + dot(value, self.acceleration)
        return MovingVector(
            value, rate, (self.acceleration - rate * (2.0 * growth) - value * surge) / length
        )


@kernel
def fixed(value: Vec3) -> MovingVector:
    """A vector that stands still."""
    return MovingVector(value, ZERO, ZERO)


@kernel
def circling(start: Vec3, spin: Vec3, time: float) -> MovingVector:
    """A vector that has turned at a constant angular rate since t = 0."""
    value = rotate(from_rotation_vector(spin * time), start)
    rate = cross(spin, value)
    return MovingVector(value, rate, cross(spin, rate))
