"""How far the body is from the reference, in the form that every law starts from."""

import math
from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.quaternion import Quat, conjugate, derivative, shortest, unrotate
from attitude_control.math.vector import Vec3, X, Y, Z, cross, dot, norm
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


@kernel
def weighted_error_rate(rotation: Quat, rate: Vec3, weights: Vec3) -> Vec3:
    """Ṡ = Σ aᵢ [(R̃ᵀ eᵢ) × ω̃] × eᵢ, Weiss et al. (2012), equation (65)."""
    return (
        weights.x * cross(cross(unrotate(rotation, X), rate), X)
        + weights.y * cross(cross(unrotate(rotation, Y), rate), Y)
        + weights.z * cross(cross(unrotate(rotation, Z), rate), Z)
    )


@kernel
def shortened(rotation: Quat, rate: Vec3, most: float) -> tuple[Quat, Vec3]:
    """The rotation about the same axis by at most an angle, and the rate at which that turns."""
    cosine, sine, length = math.cos(0.5 * most), math.sin(0.5 * most), norm(rotation.v)
    if rotation.w >= cosine or length <= sine:
        return rotation, rate
    axis, change = rotation.v / length, derivative(rotation, rate).v
    swing = (change - axis * dot(axis, change)) * (sine / length)
    return Quat(cosine, axis * sine), 2.0 * (swing * cosine - cross(axis, swing) * sine)
