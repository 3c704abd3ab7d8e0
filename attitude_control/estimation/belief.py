"""The state of the multiplicative extended Kalman filter, and its two steps.

The true attitude is q ⊗ exp(a), with the small rotation a in body axes, and the true gyro bias is
the estimate plus b. The covariance of (a, b) is kept as three blocks.
"""

from __future__ import annotations

from typing import NamedTuple

from attitude_control.kernel import Array, kernel
from attitude_control.math.matrix import (
    EYE,
    Mat3,
    inverse,
    load_matrix,
    product,
    store_matrix,
    symmetric,
    transpose,
)
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    from_rotation_vector,
    load_quat,
    normalized,
    store_quat,
    to_matrix,
)
from attitude_control.math.vector import Vec3, dot, load, store

SIZE = 34  # numbers in a stored belief


class Innovation(NamedTuple):
    """A measurement less its prediction, which is `sensitivity` @ a plus noise."""

    residual: Vec3
    sensitivity: Mat3
    noise: Mat3


@kernel
class Belief(NamedTuple):
    """The estimate and its covariance."""

    attitude: Quat
    bias: Vec3
    aa: Mat3
    ab: Mat3
    bb: Mat3

    def turned(self, turn: Vec3, period: float, noise: Mat3, walk: Mat3) -> Belief:
        """After the body has turned by this rotation vector: a ← Φ a - Γ b + noise."""
        step = from_rotation_vector(turn)
        phi = to_matrix(conjugate(step))
        gamma = (phi + EYE) * (0.5 * period)
        ab = product(phi, self.ab) - product(gamma, self.bb)
        half = product(phi, self.aa) - product(gamma, transpose(self.ab))
        aa = product(half, transpose(phi)) - product(ab, transpose(gamma)) + noise
        return Belief(normalized(self.attitude @ step), self.bias, aa, ab, self.bb + walk)

    def weight(self, news: Innovation) -> Mat3:
        """The inverse of the innovation's covariance."""
        spread = product(product(news.sensitivity, self.aa), transpose(news.sensitivity))
        return inverse(spread + news.noise)

    def surprise(self, news: Innovation) -> float:
        """The squared Mahalanobis distance of an innovation."""
        return dot(news.residual, self.weight(news) @ news.residual)

    def updated(self, news: Innovation) -> Belief:
        """After a measurement. Joseph's form keeps the covariance positive under rounding."""
        H, R = news.sensitivity, news.noise
        blend = product(transpose(H), self.weight(news))
        Ka, Kb = product(self.aa, blend), product(transpose(self.ab), blend)
        kept = EYE - product(Ka, H)
        aa = product(product(kept, self.aa), transpose(kept))
        aa += product(product(Ka, R), transpose(Ka))
        return Belief(
            normalized(self.attitude @ from_rotation_vector(Ka @ news.residual)),
            self.bias + Kb @ news.residual,
            symmetric(aa),
            product(kept, self.ab),
            symmetric(self.bb - product(product(Kb, H), self.ab)),
        )

    def keep(self, memory: Array) -> None:
        """Write to the start of an array."""
        store_quat(memory, 0, self.attitude)
        store(memory, 4, self.bias)
        store_matrix(memory, 7, self.aa)
        store_matrix(memory, 16, self.ab)
        store_matrix(memory, 25, self.bb)


@kernel
def load_belief(memory: Array) -> Belief:
    """The belief at the start of an array."""
    return Belief(
        load_quat(memory, 0),
        load(memory, 4),
        load_matrix(memory, 7),
        load_matrix(memory, 16),
        load_matrix(memory, 25),
    )
