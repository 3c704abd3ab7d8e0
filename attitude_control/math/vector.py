"""Three-vectors."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from attitude_control.kernel import Array, clip, kernel


@kernel
class Vec3(NamedTuple):
    """A vector with +, -, and * and / by a number."""

    x: float
    y: float
    z: float

    def __add__(self, other: Vec3) -> Vec3:  # type: ignore[override]
        return Vec3(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: Vec3) -> Vec3:
        return Vec3(self.x - other.x, self.y - other.y, self.z - other.z)

    def __neg__(self) -> Vec3:
        return Vec3(-self.x, -self.y, -self.z)

    def __mul__(self, factor: float) -> Vec3:  # type: ignore[override]
        return Vec3(self.x * factor, self.y * factor, self.z * factor)

    def __rmul__(self, factor: float) -> Vec3:  # type: ignore[override]
        return self * factor

    def __truediv__(self, divisor: float) -> Vec3:
        return self * (1.0 / divisor)


ZERO = Vec3(0.0, 0.0, 0.0)
X = Vec3(1.0, 0.0, 0.0)
Y = Vec3(0.0, 1.0, 0.0)
Z = Vec3(0.0, 0.0, 1.0)


def vec(values: float | Iterable[float]) -> Vec3:
    """A vector from a setting: three numbers, or one for all axes."""
    if isinstance(values, (tuple, Iterable)):  # the first is the usual, and far quicker to test
        return Vec3(*map(float, values))
    return Vec3(float(values), float(values), float(values))


@kernel
def dot(a: Vec3, b: Vec3) -> float:
    """The scalar product."""
    return a.x * b.x + a.y * b.y + a.z * b.z


@kernel
def cross(a: Vec3, b: Vec3) -> Vec3:
    """The vector product."""
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@kernel
def times(a: Vec3, b: Vec3) -> Vec3:
    """The product axis by axis, diag(a) b."""
    return Vec3(a.x * b.x, a.y * b.y, a.z * b.z)


@kernel
def norm(a: Vec3) -> float:
    """The length."""
    return math.sqrt(dot(a, a))


@kernel
def unit(a: Vec3) -> Vec3:
    """The direction; zero for the zero vector."""
    length = norm(a)
    return a / length if length > 0.0 else a


@kernel
def between(a: Vec3, b: Vec3) -> float:
    """The angle between two directions, 0 to π."""
    return math.atan2(norm(cross(a, b)), dot(a, b))


@kernel
def cut_off(a: Vec3, limit: Vec3) -> Vec3:
    """Each component clipped to its own limit."""
    return Vec3(clip(a.x, limit.x), clip(a.y, limit.y), clip(a.z, limit.z))


@kernel
def scale_within(a: Vec3, limit: Vec3) -> Vec3:
    """The vector shortened, keeping its direction, until no component is past its limit."""
    return a / max(1.0, abs(a.x) / limit.x, abs(a.y) / limit.y, abs(a.z) / limit.z)


@kernel
def load(array: Array, start: int) -> Vec3:
    """Three neighbours in an array, as a vector."""
    return Vec3(float(array[start]), float(array[start + 1]), float(array[start + 2]))


@kernel
def store(array: Array, start: int, a: Vec3) -> None:
    """Write a vector to three neighbours in an array."""
    array[start], array[start + 1], array[start + 2] = a.x, a.y, a.z
