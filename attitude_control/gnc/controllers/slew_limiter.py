"""Flies a large error at a rate that the actuators can hold and brake, under any torque law."""

import math
from typing import Annotated, Any, NamedTuple

from attitude_control.gnc.controllers.capacity import Capacity
from attitude_control.gnc.controllers.inertia_gauge import InertiaGauge
from attitude_control.kernel import State, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.quaternion import angle, conjugate, shortest, unrotate
from attitude_control.math.vector import Vec3, dot, norm, unit
from attitude_control.settings.fields import POSITIVE, Part, Range, setting
from attitude_control.settings.units import NUMBER, RATE
from attitude_control.signals import Observation, Reference

MOST_LINEAR = 0.5  # rad: beyond this the laws' measures of error part from the angle itself
STALLED = 0.25  # the share of the wanted closing rate under which the approach is over
MOST_BRAKING = 0.7  # the share of the torque to brake on, for the inertia as it is measured
RINGS_FROM = 2.0  # times its inertia, a critically damped axis has a damping ratio of 0.7
SLEWING = 0  # the one place in `status`


@kernel
class SlewLimiter(NamedTuple):
    """Closes an error of θ about the eigenaxis e at the least of four rates.

    - λ θ, the law's own, where λ is its spring over its damper;
    - √(2 a θ - (a / λ)²), from which it can brake at a, a share of the torque over J e;
    - the present rate, plus what the momentum still unused would add to it;
    - `max_rate`.

    While λ θ is the least, the law gets the true reference. Otherwise it gets one that lies on the
    body and turns at that rate, which asks for the same torque where the two meet. The third rate
    equals the present one just when the actuators are full, so a wrong J does not change the coast.

    A body that turns out heavier than the braking share allows for is braked earlier, and
    approaches more gently.

    After a slew the law keeps the second kind of reference until the error stops falling. Its
    integrators therefore see none of the approach, and cause no overshoot.
    """

    slope: float  # λ
    inertia: Mat3  # J, the law's model or its rough scale
    braking: float  # the share of the torque on which braking is planned
    momentum_share: float  # of the actuators' momentum, on which a slew coasts
    least_momentum: float  # that a slew may always use, so that full wheels do not hold it still
    max_rate: float  # rad/s
    capacity: Capacity
    gauge: InertiaGauge
    status: State  # 1 during a slew and its approach; a law's estimators may share it

    def reference(self, now: Observation, wanted: Reference) -> Reference:
        """The reference for the law to follow."""
        rotation = shortest(conjugate(wanted.attitude) @ now.attitude)
        error, axis = angle(rotation), unit(rotation.v)
        target_rate = unrotate(rotation, wanted.rate)
        present = dot(target_rate - now.rate, axis)
        was_slewing = self.status[SLEWING] > 0.0
        heaviness = self.gauge.ratio(now) if was_slewing else 1.0
        rate = self.closing_rate(now, error, axis, present, heaviness)
        is_limited = rate < self.slope_for(heaviness) * error or error > MOST_LINEAR
        approaches = was_slewing and present > STALLED * rate
        self.status[SLEWING] = 1.0 if is_limited or approaches else 0.0
        if self.status[SLEWING] == 0.0:
            return wanted
        if not was_slewing:
            self.gauge.restart(now)
        acceleration = unrotate(rotation, wanted.acceleration)
        return Reference(now.attitude, target_rate - axis * rate, acceleration)

    def slope_for(self, heaviness: float) -> float:
        """λ, lowered for a body so heavy that the law's damper would let it ring."""
        return self.slope * min(1.0, RINGS_FROM / heaviness)

    def closing_rate(
        self, now: Observation, error: float, axis: Vec3, present: float, heaviness: float
    ) -> float:
        """The rate at which the error should fall. `heaviness` is the measured inertia over J."""
        slope = self.slope_for(heaviness)
        braking = min(self.braking, max(self.braking, MOST_BRAKING) / heaviness)
        rate, load = min(slope * error, self.max_rate), self.inertia @ axis
        usage = self.capacity.limits.usage(load)
        if usage * error * slope**2 > braking:
            deceleration = braking / usage
            stoppable = math.sqrt(2.0 * deceleration * error - (deceleration / slope) ** 2)
            rate = min(rate, stoppable)
        moment = norm(load)
        least = self.least_momentum / heaviness
        if rate * moment > least:
            room = self.capacity.room(now.joints, load / moment, self.momentum_share)
            rate = min(rate, max(present + room / moment, least / moment))
        return rate


@kernel
class SlewLimitedLaw(NamedTuple):
    """A torque law behind the limiter. Too large a torque is shortened, and keeps its direction."""

    limiter: SlewLimiter
    law: Any
    signals: State  # the law's own array

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        torque = self.law.step(now, self.limiter.reference(now, reference))
        limits = self.limiter.capacity.limits
        if self.limiter.status[SLEWING] > 0.0:
            self.limiter.gauge.add(torque / max(1.0, limits.usage(torque)))
        return limits.limited(torque)


class Slew(Part):
    """Limits the rate at which a large error is closed, so that the gains can suit the hold."""

    braking: Annotated[float, NUMBER, Range(0, 1, open_low=True)] = setting(
        0.4, "The share of the torque on which braking is planned. The rest is for a heavier body."
    )
    momentum: Annotated[float | None, NUMBER, Range(0, 1, open_low=True)] = setting(
        None, "The share of the actuators' momentum to coast on. Left out: 95 %, or 90 % for CMGs."
    )
    max_rate: Annotated[float | None, RATE, POSITIVE] = setting(
        None, "The fastest that an error is closed, such as a star tracker's limit."
    )
