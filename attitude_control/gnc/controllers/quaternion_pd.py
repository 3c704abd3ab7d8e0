"""Feedback on the error quaternion, as in Steyn (2008), equations (22) and (29)."""

import math
from typing import Annotated, NamedTuple

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller, TorqueLaw
from attitude_control.gnc.controllers.feedforward import Feedforward, ModelledController
from attitude_control.gnc.controllers.pid import PidController
from attitude_control.kernel import Array, clip, kernel
from attitude_control.math.quaternion import unrotate
from attitude_control.math.tracking import TrackingError, tracking_error
from attitude_control.math.vector import Vec3, cross, norm, times, vec
from attitude_control.models.orbit import EARTH_MU, NO_ORBIT, Ephemeris, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, PerAxis, setting
from attitude_control.settings.units import ACCELERATION, DAMPING, RATE, STIFFNESS
from attitude_control.signals import Observation, Reference


@kernel
class QuaternionPdLaw(NamedTuple):
    """torque = -k_p sat(q) - k_d ω̃ + feed-forward; q is the vector part of the shorter error."""

    kp: Vec3
    kd: Vec3
    max_rate: Vec3  # rad/s, about each body axis; infinite for no limit
    max_acceleration: Vec3  # rad/s², likewise
    feedforward: Feedforward
    gravity_gradient: bool
    orbit: Ephemeris

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        error = tracking_error(now, reference)
        return self.feedforward_torque(now, error) - self.feedback(error)

    def feedback(self, error: TrackingError) -> Vec3:
        """k_p sat(q) + k_d ω̃: (22), and with the limiter (29)."""
        q = error.rotation.v
        spring = Vec3(self.spring(0, q.x), self.spring(1, q.y), self.spring(2, q.z))
        return spring + times(self.kd, error.rate)

    def spring(self, axis: int, q: float) -> float:
        """The variable limiter of (29): ask for no rate that cannot be braked within the error."""
        rate = self.max_rate[axis]
        if self.max_acceleration[axis] < math.inf:
            rate = min(rate, math.sqrt(4.0 * self.max_acceleration[axis] * abs(q)))
        wanted = self.kp[axis] * q
        return wanted if rate == math.inf else clip(wanted, self.kd[axis] * rate)

    def feedforward_torque(self, now: Observation, error: TrackingError) -> Vec3:
        """Minus N_add of (17): the torque under which the rate error would stay as it is."""
        torque = self.feedforward.torque(now, error)
        if self.gravity_gradient:
            up = unrotate(now.attitude, self.orbit.position(now.time).value)
            torque -= cross(up, self.feedforward.inertia @ up) * (3.0 * EARTH_MU / norm(up) ** 5)
        return torque


class QuaternionFeedback(ModelledController):
    """The settings of the laws that have quaternion feedback in them."""

    kp: Annotated[PerAxis | None, STIFFNESS, NOT_NEGATIVE] = setting(
        None, "Gain on the vector part."
    )
    kd: Annotated[PerAxis | None, DAMPING, NOT_NEGATIVE] = setting(None, "Gain on the rate error.")
    max_rate: Annotated[PerAxis | None, RATE, POSITIVE] = setting(
        None, "The feedback asks for no more than this about each axis."
    )
    max_acceleration: Annotated[PerAxis | None, ACCELERATION, POSITIVE] = setting(
        None, "The feedback plans to brake at this: about 40 % of what the actuators give."
    )
    gravity_gradient: bool = setting(False, "Cancel it, from `inertia` and the orbit.")

    def _feedback(self, vehicle: Vehicle) -> QuaternionPdLaw:
        assert self.kp is not None and self.kd is not None
        if self.gravity_gradient and self.inertia is None:
            raise SettingError("gravity_gradient", "this needs a model: give `inertia`")
        if (self.max_rate or self.max_acceleration) and min(vec(self.kd)) == 0.0:
            raise SettingError("kd", "the limiter acts through the rate gain: raise it above zero")
        return QuaternionPdLaw(
            vec(self.kp),
            vec(self.kd),
            vec(self.max_rate or math.inf),
            vec(self.max_acceleration or math.inf),
            self._feedforward(vehicle),
            self.gravity_gradient,
            ephemeris(vehicle.orbit, "gravity_gradient") if self.gravity_gradient else NO_ORBIT,
        )


class QuaternionPd(QuaternionFeedback, PidController):
    """Proportional-derivative control on the error quaternion, with an optional limiter.

    Choose it for plain, predictable pointing, and with the limiter for slews at bounded rates.
    """

    own_gains = ("kp", "kd", "max_rate", "max_acceleration")
    error_per_angle = 0.5

    type: str = "quaternion_pd"

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The vector part is half of a small angle."""
        spring, damper = self._axis_gains(vehicle)
        return self._completed(vehicle, kp=spring, kd=damper)

    def _slope(self) -> float:
        assert self.kp is not None and self.kd is not None
        return self._least_slope(self.kp, self.kd)

    def _law(self, vehicle: Vehicle, slew_status: Array) -> TorqueLaw:
        law = self._feedback(vehicle)
        if self.slew and (self.max_rate or self.max_acceleration):
            raise SettingError("slew", "it replaces `max_rate` and `max_acceleration`: keep one")
        # The limiter cuts the spring off beyond this angle, and the integral must wait till then.
        reach, slope = math.inf, self._slope()
        if 0.0 < slope < math.inf:
            reach = min(min(law.max_rate) / slope, 2.0 * min(law.max_acceleration) / slope**2)
        return self._with_integral(law, vehicle, reach)
