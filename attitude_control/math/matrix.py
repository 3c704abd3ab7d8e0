"""Three-by-three matrices."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from attitude_control.kernel import Array, clip, kernel
from attitude_control.math.vector import ZERO, Vec3, X, Y, Z, cross, dot, load, store, vec


@kernel
class Mat3(NamedTuple):
    """A matrix of three rows, with +, -, * by a number and @ by a vector."""

    x: Vec3
    y: Vec3
    z: Vec3

    def __add__(self, other: Mat3) -> Mat3:  # type: ignore[override]
        return Mat3(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: Mat3) -> Mat3:
        return Mat3(self.x - other.x, self.y - other.y, self.z - other.z)

    def __mul__(self, factor: float) -> Mat3:  # type: ignore[override]
        return Mat3(self.x * factor, self.y * factor, self.z * factor)

    def __rmul__(self, factor: float) -> Mat3:  # type: ignore[override]
        return self * factor

    def __matmul__(self, vector: Vec3) -> Vec3:
        (a, b, c), (d, e, f), (g, h, i) = self  # unpacked, for the nodes' plain Python
        x, y, z = vector
        return Vec3(a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z)


EYE = Mat3(X, Y, Z)
NULL = Mat3(ZERO, ZERO, ZERO)


def mat(values: ArrayLike) -> Mat3:
    """A matrix from a setting: three rows, the diagonal, or one number for the diagonal."""
    array = np.asarray(values, dtype=float)
    return Mat3(*map(vec, array if array.ndim == 2 else array * np.eye(3)))


@kernel
def transpose(m: Mat3) -> Mat3:
    """Rows and columns swapped."""
    return Mat3(Vec3(m.x.x, m.y.x, m.z.x), Vec3(m.x.y, m.y.y, m.z.y), Vec3(m.x.z, m.y.z, m.z.z))


@kernel
def outer(a: Vec3, b: Vec3) -> Mat3:
    """The matrix a bᵀ."""
    return Mat3(b * a.x, b * a.y, b * a.z)


@kernel
def product(a: Mat3, b: Mat3) -> Mat3:
    """The matrix a b."""
    columns = transpose(b)
    return Mat3(columns @ a.x, columns @ a.y, columns @ a.z)


@kernel
def skew(a: Vec3) -> Mat3:
    """The matrix that takes b to a × b."""
    return Mat3(Vec3(0.0, -a.z, a.y), Vec3(a.z, 0.0, -a.x), Vec3(-a.y, a.x, 0.0))


@kernel
def symmetric(m: Mat3) -> Mat3:
    """The symmetric part."""
    return (m + transpose(m)) * 0.5


@kernel
def determinant(m: Mat3) -> float:
    """The triple product of the rows."""
    return dot(m.x, cross(m.y, m.z))


@kernel
def inverse(m: Mat3) -> Mat3:
    """The inverse of a matrix that is known not to be singular."""
    cofactors = Mat3(cross(m.y, m.z), cross(m.z, m.x), cross(m.x, m.y))
    return transpose(cofactors) * (1.0 / determinant(m))


@kernel
def solve_positive(m: Mat3, b: Vec3) -> Vec3:
    """m⁻¹ b by elimination, which unlike cofactors stays accurate as m nears rank one."""
    down_y, down_z = m.y.x / m.x.x, m.z.x / m.x.x
    second, b_y = m.y - m.x * down_y, b.y - b.x * down_y
    third, b_z = m.z - m.x * down_z, b.z - b.x * down_z
    down = third.y / second.y
    z = (b_z - b_y * down) / (third.z - second.z * down)
    y = (b_y - second.z * z) / second.y
    return Vec3((b.x - m.x.y * y - m.x.z * z) / m.x.x, y, z)


@kernel
def eigenvalues(m: Mat3) -> Vec3:
    """Those of a symmetric matrix, least first, by the trigonometric solution of the cubic."""
    mean = (m.x.x + m.y.y + m.z.z) / 3.0
    rest = m - EYE * mean
    radius = math.sqrt((dot(rest.x, rest.x) + dot(rest.y, rest.y) + dot(rest.z, rest.z)) / 6.0)
    if radius <= 1e-15 * abs(mean):
        return Vec3(mean, mean, mean)
    phase = math.acos(clip(0.5 * determinant(rest * (1.0 / radius)), 1.0)) / 3.0
    greatest = mean + 2.0 * radius * math.cos(phase)
    least = mean + 2.0 * radius * math.cos(phase + math.tau / 3.0)
    return Vec3(least, 3.0 * mean - least - greatest, greatest)


@kernel
def load_matrix(array: Array, start: int) -> Mat3:
    """Nine neighbours in an array, row by row."""
    return Mat3(load(array, start), load(array, start + 3), load(array, start + 6))


@kernel
def store_matrix(array: Array, start: int, m: Mat3) -> None:
    """Write a matrix to nine neighbours in an array, row by row."""
    store(array, start, m.x)
    store(array, start + 3, m.y)
    store(array, start + 6, m.z)
