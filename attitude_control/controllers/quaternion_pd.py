"""Feedback on the error quaternion, as in Steyn (2008), equation (22)."""

from typing import Annotated, NamedTuple

from attitude_control.controllers.base import Controller
from attitude_control.controllers.feedforward import Feedforward, ModelledController
from attitude_control.controllers.gains import scaled_gains
from attitude_control.kernel import kernel
from attitude_control.math.tracking import tracking_error
from attitude_control.math.vector import Vec3, times, vec
from attitude_control.settings import NOT_NEGATIVE, PerAxis, setting
from attitude_control.signals import Observation, Reference
from attitude_control.units import DAMPING, STIFFNESS
from attitude_control.vehicle import Vehicle


@kernel
class QuaternionPdLaw(NamedTuple):
    """torque = -k_p q - k_d ω̃ + feed-forward; q is the vector part of the shorter error."""

    kp: Vec3
    kd: Vec3
    feedforward: Feedforward

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        error = tracking_error(now, reference)
        feedback = times(self.kp, error.rotation.v) + times(self.kd, error.rate)
        return self.feedforward.torque(now, error) - feedback


class QuaternionPd(ModelledController):
    """Proportional-derivative control on the error quaternion."""

    type: str = "quaternion_pd"
    kp: Annotated[PerAxis | None, STIFFNESS, NOT_NEGATIVE] = setting(
        None, "Gain on the vector part."
    )
    kd: Annotated[PerAxis | None, DAMPING, NOT_NEGATIVE] = setting(None, "Gain on the rate error.")

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The vector part is half of a small angle."""
        spring, damper = scaled_gains(vehicle, self._rough_inertia())
        return self._with_defaults(kp=2.0 * spring, kd=damper)

    def build(self, vehicle: Vehicle) -> QuaternionPdLaw:
        """The kernel."""
        assert self.kp is not None and self.kd is not None
        return QuaternionPdLaw(vec(self.kp), vec(self.kd), self._feedforward(vehicle))
