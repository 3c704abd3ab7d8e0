"""The state of the multiplicative extended Kalman filter, and its two steps.

The true attitude is q ⊗ exp(a), with the small rotation a in body axes. The true biases of the gyro
and the magnetometer are their estimates plus b and m. The covariance is kept as its upper blocks.
"""

from __future__ import annotations

from typing import NamedTuple

from attitude_control.kernel import Array, kernel, out_of_line
from attitude_control.math.matrix import (
    EYE,
    NULL,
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
from attitude_control.math.vector import Vec3, cross, dot, load, store

# Where each part starts in a stored state: the estimates, then the blocks of the covariance.
ATTITUDE, GYRO_BIAS, FIELD_BIAS = 0, 4, 7
AA, AB, AM, BB, BM, MM, SIZE = range(10, 65, 9)


class Innovation(NamedTuple):
    """A measurement less its prediction, which is H (a + late × b) + G m + noise.

    The noise has the covariance R. A sample that is `late` has been turned forward by the estimated
    rate, and so by that rate's error b too.
    """

    residual: Vec3
    H: Mat3
    G: Mat3
    R: Mat3
    late: float


@kernel
class GyroStep(NamedTuple):
    """The gyro's readings at both ends of a span, and the covariances that the span adds."""

    before: Vec3
    after: Vec3
    span: float
    noise: Mat3
    walk: Mat3

    def turn(self, bias: Vec3) -> Quat:
        """The rate is taken to change evenly between the readings."""
        before, after = self.before - bias, self.after - bias
        coning = cross(before, after) * (self.span**2 / 12.0)
        return from_rotation_vector((before + after) * (self.span / 2.0) + coning)


@kernel
def trace(matrix: Mat3) -> float:
    """The sum of the diagonal: of a covariance, the mean square of the whole error."""
    return matrix.x.x + matrix.y.y + matrix.z.z


@kernel
def distance_squared(residual: Vec3, covariance: Mat3) -> float:
    """The squared Mahalanobis distance."""
    return dot(residual, inverse(covariance) @ residual)


@kernel
def _across(left: Mat3, right: Mat3) -> Mat3:
    return Mat3(right @ left.x, right @ left.y, right @ left.z)  # left × rightᵀ


@kernel
class MekfState(NamedTuple):
    """The estimate and its covariance."""

    attitude: Quat
    bias: Vec3
    field_bias: Vec3
    aa: Mat3
    ab: Mat3
    am: Mat3
    bb: Mat3
    bm: Mat3
    mm: Mat3

    def propagated(self, motion: GyroStep) -> MekfState:
        """After the body has turned: a ← Φ a - Γ b + noise."""
        turn, noise, walk = motion.turn(self.bias), motion.noise, motion.walk
        phi = to_matrix(conjugate(turn))
        gamma = (phi + EYE) * (0.5 * motion.span)
        ab = product(phi, self.ab) - product(gamma, self.bb)
        am = product(phi, self.am) - product(gamma, self.bm)
        half = product(phi, self.aa) - _across(gamma, self.ab)
        aa = _across(half, phi) - _across(ab, gamma) + noise
        q = normalized(self.attitude @ turn)
        return MekfState(
            q, self.bias, self.field_bias, aa, ab, am, self.bb + walk, self.bm, self.mm
        )

    def restarted(self, attitude: Quat, bias: Vec3, aa: Mat3, bb: Mat3, mm: Mat3) -> MekfState:
        """With this attitude and gyro bias, and these covariances alone."""
        return MekfState(attitude, bias, self.field_bias, aa, NULL, NULL, bb, NULL, mm)

    def with_bias(self, bias: Vec3, bb: Mat3) -> MekfState:
        """With another gyro bias, whose error has nothing to do with the others."""
        q, _, field_bias, aa, _, am, _, _, mm = self
        return MekfState(q, bias, field_bias, aa, NULL, am, bb, NULL, mm)

    def shifted(self, turn: Vec3, variance: float) -> MekfState:
        """Moved a little in time, over which the body turns by this much, give or take."""
        q, bias, field_bias, aa, ab, am, bb, bm, mm = self
        q, aa = q @ from_rotation_vector(turn), aa + EYE * variance
        return MekfState(q, bias, field_bias, aa, ab, am, bb, bm, mm)

    def with_bias_walk(self, walk: Mat3) -> MekfState:
        """Less sure of the gyro's bias by this covariance."""
        q, bias, field_bias, aa, ab, am, bb, bm, mm = self
        return MekfState(q, bias, field_bias, aa, ab, am, bb + walk, bm, mm)

    def with_field_step(self, step: Vec3) -> MekfState:
        """After a step of about this much in the magnetometer's bias."""
        q, bias, field_bias, aa, ab, am, bb, bm, mm = self
        return MekfState(q, bias, field_bias + step, aa, ab, am, bb, bm, mm + EYE * dot(step, step))

    def innovation_covariance(self, innovation: Innovation) -> tuple[Mat3, Mat3, Mat3, Mat3]:
        """The covariance of an innovation with a, with b, with m, and with itself."""
        H, G, R, late = innovation.H, innovation.G, innovation.R, innovation.late
        aa, ba, am = self.aa, transpose(self.ab), self.am
        if late != 0.0:
            aa, ba, am = aa + self.ab * late, ba + self.bb * late, am + self.bm * late
        with_a, with_b, with_m = _across(aa, H), _across(ba, H), transpose(product(H, am))
        if trace(G) != 0.0:  # only a magnetometer's sample depends on m
            with_a, with_b = with_a + _across(self.am, G), with_b + _across(self.bm, G)
            with_m += transpose(product(G, self.mm))
            R += product(G, with_m)
        return with_a, with_b, with_m, product(H, with_a + with_b * late) + R

    @out_of_line
    def mahalanobis_squared(self, innovation: Innovation) -> float:
        """The squared Mahalanobis distance of an innovation."""
        return distance_squared(innovation.residual, self.innovation_covariance(innovation)[3])

    @out_of_line
    def updated(self, innovation: Innovation) -> MekfState:
        """After a measurement."""
        return self.updated_by(innovation, self.innovation_covariance(innovation))

    def updated_by(
        self, innovation: Innovation, covariances: tuple[Mat3, Mat3, Mat3, Mat3]
    ) -> MekfState:
        """Given its `innovation_covariance`: K = C S⁻¹, and the covariance loses K Cᵀ."""
        Ca, Cb, Cm, S = covariances
        weight = inverse(S)
        Ka, Kb, Km = product(Ca, weight), product(Cb, weight), product(Cm, weight)
        # Joseph's form, multiplied out: rounding in the gain does not reach the covariance.
        aa = self.aa - _across(Ka, Ca * 2.0 - product(Ka, S))
        correction = from_rotation_vector(Ka @ innovation.residual)
        # The covariance turns with the body axes. Left behind, it would credit one direction with
        # news of the turn about itself.
        back = to_matrix(conjugate(correction))
        return MekfState(
            normalized(self.attitude @ correction),
            self.bias + Kb @ innovation.residual,
            self.field_bias + Km @ innovation.residual,
            symmetric(_across(product(back, aa), back)),
            product(back, self.ab - _across(Ka, Cb)),
            product(back, self.am - _across(Ka, Cm)),
            symmetric(self.bb - _across(Kb, Cb)),
            self.bm - _across(Kb, Cm),
            symmetric(self.mm - _across(Km, Cm)),
        )

    def store_in(self, memory: Array) -> None:
        """Write to the start of an array."""
        store_quat(memory, ATTITUDE, self.attitude)
        store(memory, GYRO_BIAS, self.bias)
        store(memory, FIELD_BIAS, self.field_bias)
        for i, block in enumerate((self.aa, self.ab, self.am, self.bb, self.bm, self.mm)):
            store_matrix(memory, AA + 9 * i, block)


@kernel
def load_state(memory: Array) -> MekfState:
    """The state at the start of an array."""
    aa, ab, am = load_matrix(memory, AA), load_matrix(memory, AB), load_matrix(memory, AM)
    bb, bm, mm = load_matrix(memory, BB), load_matrix(memory, BM), load_matrix(memory, MM)
    return MekfState(
        load_quat(memory, ATTITUDE),
        load(memory, GYRO_BIAS),
        load(memory, FIELD_BIAS),
        aa,
        ab,
        am,
        bb,
        bm,
        mm,
    )
