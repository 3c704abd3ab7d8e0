"""Rotations as Hamilton quaternions. An attitude rotates body vectors into the inertial frame."""

from __future__ import annotations

import math
from typing import NamedTuple

from attitude_control.kernel import Array, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.vector import Vec3, X, Y, Z, cross, dot, load, norm, store, unit


@kernel
class Quat(NamedTuple):
    """A scalar part and a vector part, with +, * by a number, and @ for the Hamilton product."""

    w: float
    v: Vec3

    def __add__(self, other: Quat) -> Quat:  # type: ignore[override]
        return Quat(self.w + other.w, self.v + other.v)

    def __mul__(self, factor: float) -> Quat:  # type: ignore[override]
        return Quat(self.w * factor, self.v * factor)

    def __matmul__(self, other: Quat) -> Quat:
        (s, (a, b, c)), (w, (x, y, z)) = self, other
        return Quat(
            s * w - (a * x + b * y + c * z),
            Vec3(
                s * x + w * a + (b * z - c * y),
                s * y + w * b + (c * x - a * z),
                s * z + w * c + (a * y - b * x),
            ),
        )


IDENTITY = Quat(1.0, Vec3(0.0, 0.0, 0.0))


@kernel
def conjugate(q: Quat) -> Quat:
    """The inverse rotation."""
    return Quat(q.w, -q.v)


@kernel
def quat_dot(a: Quat, b: Quat) -> float:
    """The scalar product of two quaternions."""
    return a.w * b.w + dot(a.v, b.v)


@kernel
def normalized(q: Quat) -> Quat:
    """The nearest unit quaternion."""
    return q * (1.0 / math.sqrt(quat_dot(q, q)))


@kernel
def shortest(q: Quat) -> Quat:
    """The same rotation with a scalar part that is not negative: at most half a turn."""
    return q * -1.0 if q.w < 0.0 else q


@kernel
def rotate(q: Quat, a: Vec3) -> Vec3:
    """R a: from body axes to inertial axes. The quaternion need not be of unit length."""
    twist = cross(q.v, a)
    return a + (twist * q.w + cross(q.v, twist)) * (2.0 / quat_dot(q, q))


@kernel
def unrotate(q: Quat, a: Vec3) -> Vec3:
    """Rᵀ a: from inertial axes to body axes."""
    return rotate(conjugate(q), a)


@kernel
def derivative(q: Quat, rate: Vec3) -> Quat:
    """The rate of change of an attitude that turns at a rate given in body axes."""
    return Quat(-dot(q.v, rate), rate * q.w + cross(q.v, rate)) * 0.5


@kernel
def angle(q: Quat) -> float:
    """The eigenangle, 0 to π. Unlike acos, atan resolves the smallest angles."""
    return 2.0 * math.atan(norm(q.v) / abs(q.w)) if q.w else math.pi


@kernel
def from_rotation_vector(rotation: Vec3) -> Quat:
    """The rotation about a vector by its length."""
    length = norm(rotation)
    if length == 0.0:
        return IDENTITY
    return Quat(math.cos(0.5 * length), rotation * (math.sin(0.5 * length) / length))


@kernel
def to_rotation_vector(q: Quat) -> Vec3:
    """The axis times the angle, the short way round."""
    return unit(shortest(q).v) * angle(q)


@kernel
def to_mrp(q: Quat) -> Vec3:
    """Modified Rodrigues parameters; no longer than 1 if the scalar part is not negative."""
    return q.v / (1.0 + q.w)


@kernel
def from_mrp(sigma: Vec3) -> Quat:
    """The rotation that has these modified Rodrigues parameters."""
    square = dot(sigma, sigma)
    return Quat(1.0 - square, sigma * 2.0) * (1.0 / (1.0 + square))


@kernel
def to_matrix(q: Quat) -> Mat3:
    """The rotation matrix R."""
    return Mat3(unrotate(q, X), unrotate(q, Y), unrotate(q, Z))


@kernel
def from_matrix(m: Mat3) -> Quat:
    """The quaternion of a rotation matrix, built from its largest part."""
    skew = Vec3(m.z.y - m.y.z, m.x.z - m.z.x, m.y.x - m.x.y)
    xy, xz, yz = m.x.y + m.y.x, m.x.z + m.z.x, m.y.z + m.z.y
    trace = m.x.x + m.y.y + m.z.z
    largest = max(trace, m.x.x, m.y.y, m.z.z)
    own = 1.0 + 2.0 * largest - trace
    if largest == trace:
        return normalized(Quat(own, skew))
    if largest == m.x.x:
        return normalized(Quat(skew.x, Vec3(own, xy, xz)))
    if largest == m.y.y:
        return normalized(Quat(skew.y, Vec3(xy, own, yz)))
    return normalized(Quat(skew.z, Vec3(xz, yz, own)))


@kernel
def load_quat(array: Array, start: int) -> Quat:
    """Four neighbours in an array, scalar first."""
    return Quat(float(array[start]), load(array, start + 1))


@kernel
def store_quat(array: Array, start: int, q: Quat) -> None:
    """Write a quaternion to four neighbours in an array, scalar first."""
    array[start] = q.w
    store(array, start + 1, q.v)
