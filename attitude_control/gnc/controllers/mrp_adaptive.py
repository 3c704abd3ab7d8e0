"""Adaptive tracking with an estimate of the inertia, Yoon and Tsiotras (2002), (26) to (32)."""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.gnc.controllers.base import Controller, ScaledController
from attitude_control.gnc.controllers.gains import scaled_gains
from attitude_control.kernel import State, kernel
from attitude_control.math.inertia import INERTIA_ESTIMATE, add_gradient, inertia_of, parameters_of
from attitude_control.math.matrix import mat
from attitude_control.math.mrp import G, G_inverse, G_rate, G_transposed
from attitude_control.math.quaternion import Quat, quat_dot, to_mrp
from attitude_control.math.vector import Vec3, cross
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, Inertia, setting
from attitude_control.settings.units import DAMPING, INERTIA, NUMBER, PER_TIME
from attitude_control.signals import Channel, Observation, Reference


@kernel
def joint_mrps(attitude: Quat, target: Quat) -> tuple[Vec3, Vec3]:
    """σ and σ_d, switched to their shadows together.

    The law subtracts one from the other, so they must lie on the same side; and both stay away
    from the full turn at which they are infinite. The paper does neither.
    """
    if quat_dot(attitude, target) < 0.0:
        attitude = attitude * -1.0
    side = -1.0 if attitude.w + target.w < 0.0 else 1.0
    return to_mrp(attitude * side), to_mrp(target * side)


@kernel
class MrpAdaptiveLaw(NamedTuple):
    """V = ½ sᵀ H* s + ½ ãᵀ Γ⁻¹ ã falls at sᵀ K_D s. The cluster's own inertia is known."""

    kd: float
    slope: float  # λ
    adaptation: float  # Γ × period
    cluster: Cluster
    signals: State  # the estimate of the body's inertia

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque, -L_ra of (32); then one Euler step of the estimate, (29)."""
        sigma, sigma_d = joint_mrps(now.attitude, reference.attitude)
        sigma_rate, sigma_d_rate = G(sigma, now.rate), G(sigma_d, reference.rate)
        sigma_d_acceleration = G(sigma_d, reference.acceleration) + G_rate(
            sigma_d, sigma_d_rate, reference.rate
        )
        sigma_r_rate = sigma_d_rate - self.slope * (sigma - sigma_d)
        sigma_r_acceleration = sigma_d_acceleration - self.slope * (sigma_rate - sigma_d_rate)
        s = sigma_rate - sigma_r_rate  # the paper prints σ̇ + λσ̃, which leaves out σ̇_d

        # The same in body axes: ω_r = G⁻¹ σ̇_r, its rate of change, and G⁻¹ s.
        rate_r = G_inverse(sigma, sigma_r_rate)
        acceleration_r = G_inverse(sigma, sigma_r_acceleration - G_rate(sigma, sigma_rate, rate_r))
        slip = now.rate - rate_r

        inertia = inertia_of(self.signals) + self.cluster.inertia(now.joints)
        torque = (
            (inertia_of(self.signals) + self.cluster.carried_inertia(now.joints)) @ acceleration_r
            - cross(inertia @ now.rate, rate_r)
            - cross(self.cluster.momentum(now.joints), now.rate)
            - G_transposed(sigma, self.kd * s)
            - 0.5 * self.cluster.inertia_rate(now.joints, slip)  # (31) keeps this inside C
        )
        add_gradient(self.signals, slip * -self.adaptation, acceleration_r)
        add_gradient(self.signals, cross(rate_r, slip) * self.adaptation, now.rate)
        return torque


class MrpAdaptive(ScaledController):
    """Tracks while it learns the inertia, Yoon and Tsiotras (2002). It has no anti-windup."""

    type: str = "mrp_adaptive"
    kd: Annotated[float | None, DAMPING, POSITIVE] = setting(None, "K_D, the gain on s.")
    slope: Annotated[float | None, PER_TIME, POSITIVE] = setting(None, "λ: the error's decay rate.")
    adaptation: Annotated[float | None, NUMBER, NOT_NEGATIVE] = setting(
        None, "Γ in kg m² s²; zero freezes the estimate."
    )
    inertia: Annotated[Inertia | None, INERTIA] = setting(
        None, "The first estimate of `spacecraft.inertia`. Left out: `inertia_scale`, or zero."
    )

    def resolved(self, vehicle: Vehicle) -> Controller:
        """Near the identity the law is a damper of K_D / 16 and a spring of λ times that."""
        rough = self.inertia_scale or (self.inertia and float(np.trace(self.inertia)) / 3)
        if not rough:
            return self._with_defaults(kd=4e3, slope=0.01, adaptation=1e7)
        spring, damper = scaled_gains(vehicle, rough)
        return self._with_defaults(
            kd=16.0 * damper, slope=0.5 * spring / damper, adaptation=0.25 * rough**2 / spring
        )

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The estimate."""
        return (INERTIA_ESTIMATE,)

    def build(self, vehicle: Vehicle) -> MrpAdaptiveLaw:
        """The kernel."""
        assert self.kd is not None and self.slope is not None and self.adaptation is not None
        estimate = np.array(parameters_of(mat(self.inertia or self.inertia_scale or 0.0)))
        step = self.adaptation * vehicle.period
        return MrpAdaptiveLaw(self.kd, self.slope, step, vehicle.actuators.cluster(), estimate)
