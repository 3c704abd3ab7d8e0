"""Fixed-gain attitude control on rotation matrices, Weiss et al. (2012), section IV."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import AGILE, Controller
from attitude_control.gnc.controllers.capacity import torque_limits
from attitude_control.gnc.controllers.inertia_free.disturbance import (
    DISTURBANCE_CHANNELS,
    DisturbanceModel,
)
from attitude_control.gnc.controllers.inertia_free.feedback import Feedback
from attitude_control.gnc.controllers.inertia_free.settings import So3Controller
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.tracking import tracking_error
from attitude_control.math.vector import Vec3, load, vec
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import Range, Whole, setting
from attitude_control.settings.units import NUMBER
from attitude_control.signals import Channel, Observation, Reference

# α = β of equations (35) and (36) in the paper's examples, sections V.A, V.C and V.D.
PAPER_GAIN = {"thrusters": 1.0, "wheels": 15.0}
EPSILON = 4e-4  # ε of equation (39), section V.B


@kernel
class FgacLaw(NamedTuple):
    """SO(3)/0: torque = -(K_p S + K_v(ω) ω̃), equation (31). It needs no inertia.

    At rest V = ½ ωᵀ J ω + K_p tr(A - A R̃) falls at ωᵀ K_v ω, equations (33) and (34).
    """

    feedback: Feedback

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        errors = self.feedback.errors(tracking_error(now, reference))
        return self.feedback.limits.limited(self.feedback.torque(now.rate, errors))


@kernel
class IntegralLaw(NamedTuple):
    """SO(3)/3: torque = v₃ - K_i ∫ (ω̃ + K₁ S), equation (38). A large K_i makes it unstable."""

    feedback: Feedback
    disturbance: DisturbanceModel
    memory: State
    signals: State

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque; then one step of the integral."""
        errors = self.feedback.errors(tracking_error(now, reference))
        torque = self.feedback.torque(now.rate, errors) - load(self.signals, 0)
        saturation = self.feedback.saturation(now, errors, torque)
        self.disturbance.learn(self.memory, self.signals, errors.slip, saturation)
        return self.feedback.limits.limited(torque)


class Fgac(So3Controller):
    """Inertia-free fixed-gain control on SO(3), Weiss et al. (2012).

    It slews and holds any spacecraft with no model of it. `integrators: 3` removes the offset that
    a steady torque leaves.
    """

    drives = AGILE | {"torquers"}

    type: str = "fgac"
    integrators: Whole = setting(0, "0 or 3, for SO(3)/0 or SO(3)/3.")
    delta: Annotated[float | None, NUMBER, Range(0.01, 0.99)] = setting(
        None, "Choose gains that never saturate, with this share δ of the limit for K_p."
    )

    def resolved(self, vehicle: Vehicle) -> Controller:
        """Bounded if there is a `delta`, scaled if there is an `inertia_scale`, or the paper's."""
        if self.integrators not in (0, 3):
            raise SettingError("integrators", "expected 0 or 3; for 6 and 9 use `type: ebac`")
        gain = PAPER_GAIN.get(vehicle.actuator_type, 100.0)
        chosen = self._feedback_defaults(vehicle, gain, slips=self.integrators > 0)
        if self.integrators:
            if vehicle.actuator_type == "torquers":
                raise SettingError("integrators", "only SO(3)/0 can drive torquers: use 0")
            self._refuse("with integrators: set them to 0", "delta")
            return self._completed(vehicle, **chosen, **self._estimator_defaults(vehicle, 0.015))
        self._refuse("in SO(3)/0: set `integrators: 3`", "k1", "ki", "harmonics", "anti_windup")
        if self.delta:
            self._refuse("beside `delta`, which chooses the gains: drop that", "bandwidth")
            chosen |= self._bounded(vehicle, self.delta)
        elif vehicle.actuator_type == "torquers" and self.inertia_scale is None:
            # Section V.B prints K_p = 75, which does not converge; 75 / tr A, as in (35), does.
            chosen |= {"kp": chosen["kp"] / gain * 75.0 * EPSILON**2, "kv": 75.0 * EPSILON}
        return self._completed(vehicle, **chosen)

    def _estimates_disturbance(self) -> bool:
        return self.integrators > 0

    def _bounded(self, vehicle: Vehicle, delta: float) -> dict[str, Any]:
        """Cruz et al. (2011), (15), (16), (25), (27) and (28), with a β for each axis.

        No part of K_p S exceeds α and none of K_v ω its β, so α + βᵢ is the limit of axis i.
        """
        limits, knee = torque_limits(vehicle).per_axis(), self.knee or 0.2
        if vehicle.actuator_type not in PAPER_GAIN or math.isinf(max(limits)):
            raise SettingError("delta", "needs thrusters or wheels with a `max_torque`: give one")
        if self.rolloff == "none":
            raise SettingError("rolloff", "`delta` bounds the torque only if K_v rolls off")
        alpha, weights = delta * min(limits), self.weights or (1.0, 2.0, 3.0)
        kv = tuple((limits - vec(alpha)) / knee)
        gains = {"kp": alpha / sum(weights), "kv": kv, "weights": weights}
        return gains | {"rolloff": "sharp", "knee": knee}

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Gains that were given outright overrule `delta`."""
        if self.delta is None:
            return []
        law = self._feedback(vehicle, np.zeros(1))
        most = vec(law.kp * sum(law.weights)) + law.kv * law.knee
        if max(most - law.limits.per_axis() * (1 + 1e-9)) > 0:
            return ["`kp` and `kv` overrule `delta`, and can saturate: leave them out"]
        return []

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The integral is an estimate of the disturbance."""
        return DISTURBANCE_CHANNELS if self.integrators else ()

    def _law(self, vehicle: Vehicle, slew_status: Array) -> FgacLaw | IntegralLaw:
        if self.integrators:
            return IntegralLaw(
                self._feedback(vehicle, slew_status), *self._disturbance_model(vehicle)
            )
        return FgacLaw(self._feedback(vehicle, slew_status))
