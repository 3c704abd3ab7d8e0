"""Feedback on modified Rodrigues parameters."""

from typing import Annotated, NamedTuple

from attitude_control.gnc.controllers.base import Controller, TorqueLaw
from attitude_control.gnc.controllers.feedforward import Feedforward
from attitude_control.gnc.controllers.pid import PidController
from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import to_mrp
from attitude_control.math.tracking import tracking_error
from attitude_control.math.vector import Vec3, times, vec
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, PerAxis, setting
from attitude_control.settings.units import DAMPING, STIFFNESS
from attitude_control.signals import Observation, Reference


@kernel
class MrpFeedbackLaw(NamedTuple):
    """torque = -k σ - p ω̃ + feed-forward, with |σ| ≤ 1 so that it turns the short way.

    With feed-forward this is the model-based law of Yoon and Tsiotras (2002), equations (14) and
    (19), where k is k₀ and p is K₁.
    """

    k: Vec3
    p: Vec3
    feedforward: Feedforward

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        error = tracking_error(now, reference)
        feedback = times(self.k, to_mrp(error.rotation)) + times(self.p, error.rate)
        return self.feedforward.torque(now, error) - feedback


class MrpFeedback(PidController):
    """Proportional-derivative control on modified Rodrigues parameters."""

    own_gains = ("k", "p")
    error_per_angle = 0.25

    type: str = "mrp_feedback"
    k: Annotated[PerAxis | None, STIFFNESS, NOT_NEGATIVE] = setting(
        None, "Gain on the attitude error σ, in modified Rodrigues parameters."
    )
    p: Annotated[PerAxis | None, DAMPING, NOT_NEGATIVE] = setting(None, "Gain on the rate error.")

    def resolved(self, vehicle: Vehicle) -> Controller:
        """σ is a quarter of a small angle."""
        spring, damper = self._axis_gains(vehicle)
        return self._completed(vehicle, k=spring, p=damper)

    def _slope(self) -> float:
        assert self.k is not None and self.p is not None
        return self._least_slope(self.k, self.p)

    def _law(self, vehicle: Vehicle, slew_status: Array) -> TorqueLaw:
        assert self.k is not None and self.p is not None
        law = MrpFeedbackLaw(vec(self.k), vec(self.p), self._feedforward(vehicle))
        return self._with_integral(law, vehicle)
