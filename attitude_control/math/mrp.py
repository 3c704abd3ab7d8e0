"""The kinematics of modified Rodrigues parameters, Yoon and Tsiotras (2002)."""

from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3, cross, dot


@kernel
def G(sigma: Vec3, a: Vec3) -> Vec3:
    """G(σ) a, where σ̇ = G(σ) ω: equation (11)."""
    return 0.5 * (a * (0.5 * (1.0 - dot(sigma, sigma))) + cross(sigma, a) + sigma * dot(sigma, a))


@kernel
def G_transposed(sigma: Vec3, a: Vec3) -> Vec3:
    """G(σ)ᵀ a."""
    return G(-sigma, a)


@kernel
def G_inverse(sigma: Vec3, a: Vec3) -> Vec3:
    """G(σ)⁻¹ a: G is a rotation times (1 + σᵀσ) / 4."""
    return G_transposed(sigma, a) * (4.0 / (1.0 + dot(sigma, sigma))) ** 2


@kernel
def G_rate(sigma: Vec3, sigma_rate: Vec3, a: Vec3) -> Vec3:
    """Ġ(σ, σ̇) a, equation (24)."""
    along = sigma_rate * dot(sigma, a) + sigma * dot(sigma_rate, a)
    return 0.5 * (cross(sigma_rate, a) + along - a * dot(sigma_rate, sigma))
