"""What a star tracker and the directions of the Sun and the field say about the attitude."""

import math
from typing import NamedTuple

from attitude_control.gnc.estimation.mekf.state import Innovation, MekfState
from attitude_control.kernel import kernel
from attitude_control.math.matrix import EYE, NULL, Mat3, outer, product, skew, transpose
from attitude_control.math.quaternion import (
    Quat,
    conjugate,
    from_matrix,
    to_matrix,
    to_rotation_vector,
    unrotate,
)
from attitude_control.math.vector import Vec3, X, Y, cross, dot, norm, unit

APART = 0.1  # the least sine of the angle between two directions that fix an attitude


@kernel
def tracker_innovation(attitude: Quat, measured: Quat, noise: Mat3, late: float) -> Innovation:
    """A star tracker measures a itself. Its noise is about the axes that it measures."""
    error = conjugate(attitude) @ measured
    axes = to_matrix(error)
    noise = product(product(axes, noise), transpose(axes))
    return Innovation(to_rotation_vector(error), EYE, NULL, noise, late)


@kernel
def direction_innovation(expected: Vec3, seen: Vec3, variance: float, late: float) -> Innovation:
    """A small rotation a moves a unit vector v in body axes by v × a."""
    across = seen - expected * dot(seen, expected)
    # Along the arc, not the chord, so that a direction seen backward is no match.
    arc = math.atan2(norm(across), dot(seen, expected))
    if norm(across) < 1e-12:
        across = cross(expected, X if abs(expected.x) < 0.5 else Y)
    # Nothing is measured along v. A noise of 1 there keeps the covariance easy to invert.
    noise = EYE * variance + outer(expected, expected)
    return Innovation(unit(across) * arc, skew(expected), NULL, noise, late)


@kernel
class FieldSample(NamedTuple):
    """A magnetometer's sample beside the model's field."""

    seen: Vec3  # in body axes, with the bias
    known: Vec3  # in inertial axes
    noise: float  # variance of each axis
    blur: float  # variance that the delay adds to the direction
    late: float

    def expected(self, state: MekfState) -> Vec3:
        """The field's direction in body axes, if the state is right."""
        return unit(unrotate(state.attitude, self.known))

    def innovation(self, state: MekfState) -> Innovation:
        """The field's direction, and along it the strength in standard deviations of the noise."""
        v, seen = self.expected(state), self.seen - state.field_bias
        strength, deviation = norm(self.known), math.sqrt(self.noise)
        innovation = direction_innovation(
            v, unit(seen), self.noise / strength**2 + self.blur, self.late
        )
        G = (EYE - outer(v, v)) * (1.0 / strength) + outer(v, unit(seen) / deviation)
        residual = innovation.residual + v * ((norm(seen) - strength) / deviation)
        return Innovation(residual, innovation.H, G, innovation.R, self.late)


@kernel
def fix_attitude(first: Vec3, second: Vec3) -> bool:
    """Whether two directions settle all three axes."""
    return norm(cross(unit(first), unit(second))) > APART


@kernel
def triad(seen: tuple[Vec3, Vec3], known: tuple[Vec3, Vec3]) -> Quat:
    """The attitude that meets the first direction, and the second as nearly as it then can."""
    return from_matrix(product(transpose(_frame(known)), _frame(seen)))


@kernel
def _frame(pair: tuple[Vec3, Vec3]) -> Mat3:
    first, normal = unit(pair[0]), unit(cross(pair[0], pair[1]))
    return Mat3(first, normal, cross(first, normal))
