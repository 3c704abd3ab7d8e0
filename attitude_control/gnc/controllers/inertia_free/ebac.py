"""Estimator-based attitude control, Weiss et al. (2012), section VI, and Cruz et al. (2011)."""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.inertia_free import extremum
from attitude_control.gnc.controllers.inertia_free.disturbance import (
    DISTURBANCE_CHANNELS,
    DisturbanceModel,
)
from attitude_control.gnc.controllers.inertia_free.extremum import (
    EXTREMUM_CHANNELS,
    Extremum,
    SpinSearch,
)
from attitude_control.gnc.controllers.inertia_free.feedback import Feedback
from attitude_control.gnc.controllers.inertia_free.saturation import AntiWindup, SaturationStatus
from attitude_control.gnc.controllers.inertia_free.settings import So3Controller
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.inertia import INERTIA_ESTIMATE, add_gradient, inertia_of, parameters_of
from attitude_control.math.matrix import mat
from attitude_control.math.tracking import tracking_error
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, vec
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, Inertia, Whole, setting
from attitude_control.settings.units import INERTIA, NUMBER, PER_TIME
from attitude_control.signals import Channel, Observation, Reference

INERTIA_GAIN_SCALE = Channel("inertia_pace", NUMBER, "Gain of the inertia estimate, as a share")
GAIN_SCALE, DISTURBANCE = 6, 7  # where each starts in the signals, after the inertia
SEARCH = -len(EXTREMUM_CHANNELS)  # the search's signals come last


@kernel
class EbacLaw(NamedTuple):
    """torque = v₁ + v₂ + v₃, equations (68) to (71), (77) and (79). SO(3)/6 has no v₂.

    With s = ω̃ + K₁ S, V = ½ sᵀ J s + K_p tr(A - A R̃) + ½ γ̃ᵀ Q γ̃ + ½ d̃ᵀ D d̃ falls at
    sᵀ K_v s + K_p Sᵀ K₁ S while nothing saturates, equations (63) and (72).
    """

    feedback: Feedback
    adaptation: float  # Q⁻¹ × period
    anti_windup: AntiWindup
    rejects: bool  # whether it estimates the disturbance and cancels it
    disturbance: DisturbanceModel
    searches: bool  # whether it searches for a spin rate that it can hold
    search: SpinSearch
    cluster: Cluster
    oscillators: State  # of the disturbance model
    search_state: State  # that of `search`
    signals: State

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque; then one Euler step of the estimates."""
        if self.searches:
            reference = self.search.slowed(self.search_state, self.signals[SEARCH:], now, reference)
        error = tracking_error(now, reference)
        errors = self.feedback.errors(error)
        J, rate = inertia_of(self.signals), now.rate
        lead = self.feedback.k1 * errors.S_rate - error.target_acceleration  # K₁Ṡ + ω̃×ω - R̃ᵀω̇_d
        v1 = -cross(J @ rate + self.stored(now), rate) - J @ lead
        v2 = -load(self.signals, DISTURBANCE) if self.rejects else ZERO
        v3 = self.feedback.torque(rate, errors)
        torque = v1 + v2 + v3

        saturation = self.feedback.saturation(now, errors, torque)
        self.learn(rate, lead, errors.slip, saturation)
        if self.rejects:
            self.disturbance.learn(
                self.oscillators, self.signals[DISTURBANCE:], errors.slip, saturation
            )
        return self.feedback.limits.limited(torque)

    def learn(self, rate: Vec3, lead: Vec3, slip: Vec3, saturation: SaturationStatus) -> None:
        """γ̂' = Q⁻¹ [Lᵀ(ω) ω× + Lᵀ(lead)] s, equation (64)."""
        self.signals[GAIN_SCALE] = self.anti_windup.gain_scale(
            float(self.signals[GAIN_SCALE]), saturation
        )
        step = slip * (self.adaptation * float(self.signals[GAIN_SCALE]))
        add_gradient(self.signals, cross(rate, step), rate)
        add_gradient(self.signals, step, lead)

    def stored(self, now: Observation) -> Vec3:
        """J_α ν. A torque-driven wheel is no part of J, so all its spin counts here."""
        total = self.cluster.momentum(now.joints)
        for i in range(len(self.cluster.wheels)):
            wheel = self.cluster.wheel(i)
            if not wheel.speed_driven:
                total += wheel.spin_axis * (wheel.spin_inertia * dot(wheel.spin_axis, now.rate))
        return total


class Ebac(So3Controller):
    """Inertia-free control that estimates inertia and disturbance, Weiss et al. (2012).

    Choose it to track spins and moving targets, or to reject torques of known frequency, when the
    inertia is unknown.
    """

    feeds_forward = True

    type: str = "ebac"
    integrators: Whole = setting(9, "6 or 9: SO(3)/6 estimates the inertia alone.")
    adaptation: Annotated[float | None, NUMBER, NOT_NEGATIVE] = setting(
        None, "Q⁻¹ in kg m² s²; zero freezes the inertia estimate."
    )
    inertia: Annotated[Inertia | None, INERTIA] = setting(
        None, "The first estimate of the inertia. Left out: `inertia_scale`, or zero."
    )
    vag_inertia: Annotated[float | None, PER_TIME, NOT_NEGATIVE] = setting(
        None, "K_Q per second: how fast `vag` lowers `adaptation`."
    )
    extremum: Extremum | None = setting(None, "Search for a spin rate that the torque can hold.")

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The scaled Q⁻¹ moves the estimate by a fair part of its error in one full-speed slew."""
        if self.integrators not in (6, 9):
            raise SettingError("integrators", "expected 6 or 9; for 0 and 3 use `type: fgac`")
        if self.integrators == 6:
            self._refuse("in SO(3)/6: set `integrators: 9`", "ki", "harmonics", "vag_disturbance")
        # The paper gives no K_p and K_v for CMGs; those of its section V.D meet its claims.
        gain = 1.0 if vehicle.actuator_type in ("thrusters", "wheels") else 100.0
        chosen = self._feedback_defaults(vehicle, gain, slips=True) | {"adaptation": 1.0}
        chosen |= self._estimator_defaults(vehicle, 1.0 if self.integrators == 9 else None)
        if self._has_bandwidth(vehicle):
            acceleration = self._usual_acceleration(vehicle, self._bandwidth(vehicle))
            chosen["adaptation"] = self._mean_moment() / acceleration
        elif self.inertia_scale:
            gains = self._stiffness(vehicle, self.inertia_scale)
            chosen["adaptation"] = 0.25 * gains.damper / gains.slope**3
        if self.anti_windup == "vag":
            chosen["vag_inertia"] = 0.1  # K_Q = 0.001 for each sample of 0.01 s
        else:
            self._refuse("as it is: set `anti_windup: vag`", "vag_inertia")
        return self._completed(vehicle, **chosen)

    def _estimates_disturbance(self) -> bool:
        return self.integrators == 9

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """The printed gains are fragile, and a quick estimate needs a short period."""
        assert self.kv and self.k1 and self.weights and self.adaptation is not None
        found = []
        if self.inertia_scale is None and self.k1 == self.adaptation == 1.0:
            found.append(
                "these are the paper's gains, which can swing far out or tumble: give "
                "`inertia_scale`, a rough moment of inertia, for gains that suit this spacecraft"
            )
        # The estimate and s ring together at K₁ Ṡ √(Q⁻¹/J); only K_v damps that.
        lead = 0.5 * (self.k1 * (sum(self.weights) - min(self.weights))) ** 2
        if self.slew:  # which keeps the errors that the law sees small
            return found
        if (need := self.adaptation * lead**2 * vehicle.period / min(vec(self.kv))) > 1.0:
            found.append(
                f"the period is too long for `adaptation` and `k1` in a large slew: use a period "
                f"under {vehicle.period / need:.2g} s, or lower them"
            )
        return found

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The estimates, their gains, and the search."""
        return (
            INERTIA_ESTIMATE,
            INERTIA_GAIN_SCALE,
            *(DISTURBANCE_CHANNELS if self.integrators == 9 else ()),
            *(EXTREMUM_CHANNELS if self.extremum else ()),
        )

    def _law(self, vehicle: Vehicle, slew_status: Array) -> EbacLaw:
        assert self.adaptation is not None
        model, state, estimate = self._disturbance_model(vehicle)
        rejects, searches = self.integrators == 9, self.extremum is not None
        inertia = parameters_of(mat(self.inertia or self.inertia_scale or 0.0))
        return EbacLaw(
            self._feedback(vehicle, slew_status),
            self.adaptation * vehicle.period,
            self._anti_windup(vehicle, self.vag_inertia),
            rejects,
            model,
            searches,
            (self.extremum or Extremum()).build(vehicle.period),
            vehicle.actuators.cluster(),
            state,
            np.zeros(extremum.SIZE),
            np.array([*inertia, 1.0, *(estimate if rejects else ()), *[0.0, 0.0] * searches]),
        )
