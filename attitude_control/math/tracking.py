"""How far the body is from the reference, in the form that every law starts from."""

from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.quaternion import Quat, conjugate, shortest, unrotate
from attitude_control.math.vector import Vec3, X, Y, Z, cross
from attitude_control.signals import Observation, Reference


class TrackingError(NamedTuple):
    """The body relative to the reference. Vectors are in body axes."""

    rotation: Quat  # R̃ = R_dᵀ R, the short way round
    rate: Vec3  # ω̃ = ω - R̃ᵀ ω_d
    target_rate: Vec3  # R̃ᵀ ω_d
    target_acceleration: Vec3  # the rate of change of R̃ᵀ ω_d, as the body sees it


@kernel
def tracking_error(now: Observation, reference: Reference) -> TrackingError:
    """Weiss et al. (2012), equations (7) and (8)."""
    rotation = shortest(conjugate(reference.attitude) @ now.attitude)
    target_rate = unrotate(rotation, reference.rate)
    acceleration = unrotate(rotation, reference.acceleration) - cross(now.rate, target_rate)
    return TrackingError(rotation, now.rate - target_rate, target_rate, acceleration)


@kernel
def weighted_error(rotation: Quat, weights: Vec3) -> Vec3:
    """S = Σ aᵢ (R̃ᵀ eᵢ) × eᵢ, Weiss et al. (2012), equation (32)."""
    return (
        weights.x * cross(unrotate(rotation, X), X)
        + weights.y * cross(unrotate(rotation, Y), Y)
        + weights.z * cross(unrotate(rotation, Z), Z)
    )
