"""Feedback on modified Rodrigues parameters."""

from typing import Annotated, NamedTuple

from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.feedforward import Feedforward, ModelledController
from attitude_control.gnc.controllers.gains import scaled_gains
from attitude_control.kernel import kernel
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


class MrpFeedback(ModelledController):
    """Proportional-derivative control on modified Rodrigues parameters."""

    type: str = "mrp_feedback"
    k: Annotated[PerAxis | None, STIFFNESS, NOT_NEGATIVE] = setting(None, "Gain on σ.")
    p: Annotated[PerAxis | None, DAMPING, NOT_NEGATIVE] = setting(None, "Gain on the rate error.")

    def resolved(self, vehicle: Vehicle) -> Controller:
        """σ is a quarter of a small angle."""
        spring, damper = scaled_gains(vehicle, self._rough_inertia())
        return self._with_defaults(k=4.0 * spring, p=damper)

    def build(self, vehicle: Vehicle) -> MrpFeedbackLaw:
        """The kernel."""
        assert self.k is not None and self.p is not None
        return MrpFeedbackLaw(vec(self.k), vec(self.p), self._feedforward(vehicle))
