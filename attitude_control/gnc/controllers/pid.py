"""What the proportional-derivative laws share: gains for each axis, and an integral term."""

import math
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from attitude_control.gnc.controllers.base import TorqueLaw
from attitude_control.gnc.controllers.capacity import Capacity, capacity_of
from attitude_control.gnc.controllers.feedforward import ModelledController
from attitude_control.gnc.controllers.gains import critically_damped, scaled_gains
from attitude_control.gnc.controllers.tuned import TunedController
from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import conjugate, to_rotation_vector
from attitude_control.math.vector import Vec3, dot, load, norm, store, times, vec
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, Inertia, PerAxis, setting
from attitude_control.settings.units import NUMBER, TORQUE
from attitude_control.signals import Channel, Observation, Reference, per_axis

INTEGRAL = per_axis("integral_torque", TORQUE, "Torque of the integral term")
MOST_COUPLING = 4.0  # by which gains for each axis may overdamp a principal axis that is askew


@kernel
class IntegralAction(NamedTuple):
    """torque = the law's - k_i ∫ c θ dt, where θ is the error's rotation vector in body axes.

    For a small error c θ is the law's own measure: c is ½ for a quaternion, and ¼ for MRPs. The
    integral waits while the actuators cannot make the torque, unless its step would lessen that
    torque, and while the error is so large that the law's limiter has cut the spring off.
    """

    law: Any
    gain: Vec3  # k_i c × period
    reach: float  # the largest error that is integrated
    capacity: Capacity
    signals: State  # the integral term's torque

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque; then one Euler step of the integral."""
        held = load(self.signals, 0)
        torque = self.law.step(now, reference) + held
        error = to_rotation_vector(conjugate(reference.attitude) @ now.attitude)
        change = -times(self.gain, error)
        winds_up = dot(change, torque) > 0.0 and self.capacity.is_exceeded(torque, now.joints)
        if norm(error) <= self.reach and not winds_up:
            store(self.signals, 0, held + change)
        return torque


class PidController(ModelledController, TunedController):
    """A spring and a damper on each axis, with an optional integral term."""

    error_per_angle: ClassVar[float]  # c: the law's measure of a small error, over its angle

    ki: Annotated[PerAxis | None, NUMBER, NOT_NEGATIVE] = setting(
        None,
        "Gain on the integral of the attitude error, in N m/s. It removes the offset that a steady "
        "torque leaves, and has anti-windup. Try the spring's gain × `bandwidth` / 8.",
    )

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The integral term, if there is one."""
        return () if self.ki is None else (INTEGRAL,)

    def _model(self) -> Inertia | float | None:
        return self.inertia_scale or self.inertia

    def bandwidth_limits(self, vehicle: Vehicle, linear_range: float) -> dict[str, float]:
        """Gains for each axis act more strongly on a slender body that lies askew."""
        limits = super().bandwidth_limits(vehicle, linear_range)
        if isinstance(model := self._model(), tuple):
            coupling = np.linalg.eigvals(np.linalg.solve(model, np.diag(np.diag(model)))).real.max()
            timing = next(iter(limits))
            limits[timing] *= min(1.0, MOST_COUPLING / float(coupling))
        return limits

    def _axis_gains(self, vehicle: Vehicle) -> tuple[PerAxis, PerAxis]:
        """The gains on the law's measure of error and on the rate: for each axis, with a model."""
        model = self._model()
        if not self._has_bandwidth(vehicle):
            spring, damper = scaled_gains(vehicle, self._rough_inertia())
            return spring / self.error_per_angle, damper
        spring, damper = critically_damped(1.0, self._bandwidth(vehicle))
        spring /= self.error_per_angle
        if isinstance(model, tuple):
            x, y, z = (model[i][i] for i in range(3))
            return (x * spring, y * spring, z * spring), (x * damper, y * damper, z * damper)
        return self._mean_moment() * spring, self._mean_moment() * damper

    def _least_slope(self, spring: PerAxis, damper: PerAxis) -> float:
        pairs = zip(vec(spring), vec(damper), strict=True)
        return self.error_per_angle * min(k / d if d else math.inf for k, d in pairs)

    def _with_integral(
        self, law: TorqueLaw, vehicle: Vehicle, reach: float = math.inf
    ) -> TorqueLaw:
        if self.ki is None:
            return law
        gain = vec(self.ki) * (self.error_per_angle * vehicle.period)
        return IntegralAction(law, gain, reach, capacity_of(vehicle), np.zeros(3))
