"""Adaptive tracking with an estimate of the inertia, Yoon and Tsiotras (2002), (26) to (32)."""

from typing import Annotated, Literal, NamedTuple

import numpy as np

from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.capacity import Capacity, capacity_of
from attitude_control.gnc.controllers.gains import scaled_gains
from attitude_control.gnc.controllers.tuned import TunedController
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.inertia import INERTIA_ESTIMATE, add_gradient, inertia_of, parameters_of
from attitude_control.math.matrix import mat
from attitude_control.math.mrp import G, G_inverse, G_rate, G_transposed
from attitude_control.math.quaternion import Quat, quat_dot, to_mrp
from attitude_control.math.vector import Vec3, cross
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import ANY_CASE, NOT_NEGATIVE, POSITIVE, Inertia, setting
from attitude_control.settings.units import DAMPING, INERTIA, NUMBER, PER_TIME
from attitude_control.signals import Channel, Observation, Reference

# The law's damping is up to four times as strong half a turn from the identity as at it.
BANDWIDTH_SHARE = 0.7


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
    freezes: bool  # the estimate, while the actuators cannot make the torque
    capacity: Capacity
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
        if self.freezes and self.capacity.is_exceeded(torque, now.joints):
            return torque
        add_gradient(self.signals, slip * -self.adaptation, acceleration_r)
        add_gradient(self.signals, cross(rate_r, slip) * self.adaptation, now.rate)
        return torque


class MrpAdaptive(TunedController):
    """Tracks while it learns the inertia, Yoon and Tsiotras (2002)."""

    own_gains = ("kd", "slope")

    type: str = "mrp_adaptive"
    kd: Annotated[float | None, DAMPING, POSITIVE] = setting(None, "K_D, the gain on s.")
    slope: Annotated[float | None, PER_TIME, POSITIVE] = setting(None, "λ: the error's decay rate.")
    adaptation: Annotated[float | None, NUMBER, NOT_NEGATIVE] = setting(
        None, "Γ in kg m² s²; zero freezes the estimate."
    )
    inertia: Annotated[Inertia | None, INERTIA] = setting(
        None, "The first estimate of `spacecraft.inertia`. Left out: `inertia_scale`, or zero."
    )
    anti_windup: Annotated[Literal["freeze", "none"] | None, ANY_CASE] = setting(
        None, "Saturation stops the estimate while it lasts. Left out: `freeze` with `slew`."
    )

    def _model(self) -> Inertia | float | None:
        return self.inertia_scale or self.inertia

    def resolved(self, vehicle: Vehicle) -> Controller:
        """Near the identity the law is a damper of K_D / 16 and a spring of λ times that."""
        if not (rough := self._mean_moment()):
            return self._completed(vehicle, kd=4e3, slope=0.01, adaptation=1e7)
        if not self._has_bandwidth(vehicle):
            spring, damper = scaled_gains(vehicle, rough)
            slope, adaptation = 0.5 * spring / damper, 0.25 * rough**2 / spring
            return self._completed(vehicle, kd=16.0 * damper, slope=slope, adaptation=adaptation)
        # The error decays at λ, and s at K_D / 16 J: both poles go to the bandwidth.
        bandwidth = self.bandwidth or BANDWIDTH_SHARE * self._bandwidth(vehicle)
        return self._completed(
            vehicle,
            kd=16.0 * rough * bandwidth,
            slope=bandwidth,
            adaptation=rough / (32.0 * self._usual_acceleration(vehicle, bandwidth)),
            anti_windup="freeze",
        )

    def _slope(self) -> float:
        """The feed-forward of σ̈_r adds J λ to the damper."""
        assert self.kd is not None and self.slope is not None
        return self.slope / (1.0 + 16.0 * self._mean_moment() * self.slope / self.kd)

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The estimate."""
        return (INERTIA_ESTIMATE,)

    def _law(self, vehicle: Vehicle, slew_status: Array) -> MrpAdaptiveLaw:
        assert self.kd is not None and self.slope is not None and self.adaptation is not None
        estimate = np.array(parameters_of(mat(self.inertia or self.inertia_scale or 0.0)))
        step = self.adaptation * vehicle.period
        freezes, cluster = self.anti_windup == "freeze", vehicle.actuators.cluster()
        return MrpAdaptiveLaw(
            self.kd, self.slope, step, freezes, capacity_of(vehicle), cluster, estimate
        )
