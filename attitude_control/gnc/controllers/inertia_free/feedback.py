"""The feedback on SO(3) that all the inertia-free laws have."""

from typing import NamedTuple

from attitude_control.gnc.controllers.inertia_free.saturation import SaturationStatus
from attitude_control.gnc.controllers.slew_limiter import SLEWING
from attitude_control.kernel import State, kernel
from attitude_control.math.tracking import (
    TrackingError,
    shortened,
    weighted_error,
    weighted_error_rate,
)
from attitude_control.math.vector import Vec3
from attitude_control.models.actuators.envelope import TorqueLimits
from attitude_control.signals import Observation


class FeedbackErrors(NamedTuple):
    """The errors that the laws feed back."""

    S: Vec3
    S_rate: Vec3
    slip: Vec3  # ω̃ + K₁ S
    far: bool  # S stands for less than the whole error


@kernel
class Feedback(NamedTuple):
    """v₃ = -K_v(ω) (ω̃ + K₁ S) - K_p S, Weiss et al. (2012), (71). With K₁ = 0 it is (31)."""

    kp: float
    kv: Vec3
    k1: float  # K₁, 1/s
    knee: float  # rad/s, the rate past which K_v rolls off
    sharp: bool  # whether K_v is constant up to the knee
    weights: Vec3
    max_error: float  # rad; a larger attitude error is fed back as this one
    limits: TorqueLimits
    slew_status: State  # of the slew limiter, which writes it

    def errors(self, error: TrackingError) -> FeedbackErrors:
        """S vanishes at half a turn, where the papers' laws stall; `max_error` keeps it away."""
        rotation, turning = shortened(error.rotation, error.rate, self.max_error)
        S = weighted_error(rotation, self.weights)
        S_rate = weighted_error_rate(rotation, turning, self.weights)
        # (31) prints ω for ω̃, which would lag behind a commanded spin for ever.
        return FeedbackErrors(S, S_rate, error.rate + self.k1 * S, rotation.w != error.rotation.w)

    def rolloff(self, rate: float) -> float:
        """K_v(ω) / K_v(0): Cruz et al. (2011), (25) if sharp and otherwise (24)."""
        past = abs(rate) / self.knee
        return 1.0 / (max(1.0, past) if self.sharp else 1.0 + past)

    def torque(self, rate: Vec3, errors: FeedbackErrors) -> Vec3:
        """v₃."""
        damping = Vec3(
            self.kv.x * self.rolloff(rate.x) * errors.slip.x,
            self.kv.y * self.rolloff(rate.y) * errors.slip.y,
            self.kv.z * self.rolloff(rate.z) * errors.slip.z,
        )
        return -(damping + self.kp * errors.S)

    def saturation(
        self, now: Observation, errors: FeedbackErrors, torque: Vec3
    ) -> SaturationStatus:
        """How the actuators will fare with the whole torque."""
        excess = self.limits.excess(torque)
        spent = self.limits.is_spent(torque, now.joints)
        far = errors.far or self.slew_status[SLEWING] > 0.0
        return SaturationStatus(excess, excess > 0.0 or spent or far)
