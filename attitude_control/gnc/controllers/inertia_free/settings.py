"""The settings that the inertia-free laws share, and their defaults."""

import math
from typing import Annotated, Any, ClassVar, Literal

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.capacity import capacity_of, torque_limits
from attitude_control.gnc.controllers.gains import Stiffness, critically_damped, scaled_gains
from attitude_control.gnc.controllers.inertia_free.disturbance import (
    DisturbanceModel,
    disturbance_model,
)
from attitude_control.gnc.controllers.inertia_free.feedback import Feedback
from attitude_control.gnc.controllers.inertia_free.saturation import AntiWindup
from attitude_control.gnc.controllers.tuned import TunedController
from attitude_control.kernel import Array
from attitude_control.math.vector import vec
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    Numbers,
    PerAxis,
    Range,
    Vector,
    setting,
)
from attitude_control.settings.units import (
    ANGLE,
    DAMPING,
    FREQUENCY,
    NUMBER,
    PER_TIME,
    RATE,
    STIFFNESS,
)

# How a law with estimators makes up its spring: K₁ S asks for a rate of this share of the
# bandwidth per radian, and the disturbance estimate gives this share of the stiffness.
SLIP_SHARE, ESTIMATE_SHARE = 0.3, 0.35


class So3Controller(TunedController):
    """The settings that `fgac` and `ebac` share."""

    own_gains = ("kp", "kv", "k1", "delta", "max_error", "knee")
    limits_own_torque = True
    feeds_forward: ClassVar[bool] = False  # whether the inertia's estimate adds J K₁ Ṡ

    kp: Annotated[float | None, STIFFNESS, POSITIVE] = setting(None, "K_p, the gain on S.")
    kv: Annotated[PerAxis | None, DAMPING, POSITIVE] = setting(
        None, "The gain K_v on the rate error, when the body is at rest."
    )
    k1: Annotated[float | None, PER_TIME, POSITIVE] = setting(
        None, "K₁, the rate asked for per unit of S; not for SO(3)/0."
    )
    ki: Annotated[float | None, STIFFNESS, NOT_NEGATIVE] = setting(
        None, "K_i D⁻¹, the gain of the disturbance estimate; for SO(3)/3 and /9."
    )
    harmonics: Annotated[Numbers | None, FREQUENCY, POSITIVE] = setting(
        None, "Frequencies of disturbances to reject besides a constant; for SO(3)/3 and /9."
    )
    rolloff: Annotated[Literal["smooth", "sharp", "none"] | None, ANY_CASE] = setting(
        None, "K_v is divided by 1 + |ω| / knee, by the greater of 1 and |ω| / knee, or not at all."
    )
    knee: Annotated[float | None, RATE, POSITIVE] = setting(None, "The body rate in `rolloff`.")
    weights: Annotated[Vector | None, NUMBER, POSITIVE] = setting(None, "The diagonal of A.")
    max_error: Annotated[float | None, ANGLE, Range(1e-3, math.pi + 1e-3)] = setting(
        None, "A larger attitude error is fed back as this one. The papers' laws have 180°."
    )
    saturation: Annotated[Literal["cutoff", "scaling"] | None, ANY_CASE] = setting(
        None,
        "Each actuator cuts off its own torque, or the law shortens the whole vector. "
        "Left out: `cutoff`, but `scaling` for wheels and thrusters behind `slew`.",
    )
    anti_windup: Annotated[Literal["freeze", "vag", "none"] | None, ANY_CASE] = setting(
        None, "Saturation stops the estimates while it lasts (left out), or slows them for good."
    )
    vag_disturbance: Annotated[float | None, PER_TIME, NOT_NEGATIVE] = setting(
        None, "K_D per second: how fast `vag` lowers `ki`."
    )
    vag_limit: Annotated[float | None, NUMBER, Range(1)] = setting(
        None, "q_max / q(0): the most that `vag` divides a gain by."
    )

    def _gives_gains(self) -> bool:
        """Stiff gains saturate in every slew, which only frozen estimates can bear."""
        return (
            super()._gives_gains()
            or self.anti_windup in ("vag", "none")
            or self.rolloff in ("smooth", "sharp")
        )

    def _slope(self) -> float:
        """Near the target S is (tr A - A) times the angle; this is for the softest axis."""
        assert self.kp and self.kv and self.weights
        per_angle, kv = sum(self.weights) - max(self.weights), max(vec(self.kv))
        lead = (self.k1 or 0.0) * per_angle
        spring = self.kp * per_angle + kv * lead
        return spring / (kv + self.feeds_forward * self._mean_moment() * lead)

    def _stiffness(self, vehicle: Vehicle, inertia: float) -> Stiffness:
        safe = self.anti_windup in (None, "freeze")
        return scaled_gains(vehicle, inertia, saturate_wheels=safe)

    def _feedback_defaults(self, vehicle: Vehicle, gain: float, slips: bool) -> dict[str, Any]:
        """Scaled, or else the papers' with α = β = gain. `slips`: whether the law has a K₁."""
        trace = sum(self.weights or (1.0, 2.0, 3.0))
        if self.inertia_scale is None:
            rolls = vehicle.actuator_type in ("thrusters", "wheels")
            chosen = {"kp": gain / trace, "kv": gain, "k1": 1.0, "weights": (1.0, 2.0, 3.0)}
        elif self._has_bandwidth(vehicle):
            rolls, chosen = False, self._gains_for_bandwidth(vehicle, 2.0 * trace / 3.0, slips)
        else:
            # Near the target S is (tr A - A) times the angle. Equal weights make every axis as
            # quick; the papers part them only to isolate the stalls at half a turn.
            rolls, gains = False, self._stiffness(vehicle, self.inertia_scale)
            per_angle = 2.0 * trace / 3.0
            chosen = {
                "kp": gains.spring / per_angle * (1 / 8 if slips else 1.0),
                "kv": gains.damper,
                "k1": gains.slope / per_angle * 7 / 8,
                "weights": (2.0, 2.0, 2.0),
                "max_error": 0.5 * math.pi,
            }
        rolloff = self.rolloff or ("smooth" if rolls or self.knee else "none")
        chosen |= {"rolloff": rolloff, "knee": None if rolloff == "none" else 1.0}
        scales = self._limits_slews(vehicle) and capacity_of(vehicle).limits.scaling
        chosen["saturation"] = "scaling" if scales else "cutoff"
        return chosen if slips else chosen | {"k1": None}

    def _gains_for_bandwidth(
        self, vehicle: Vehicle, per_angle: float, slips: bool
    ) -> dict[str, Any]:
        """All the terms together make a critically damped spring and damper."""
        inertia, bandwidth = self._mean_moment(), self._bandwidth(vehicle)
        spring, damper = critically_damped(inertia, bandwidth)
        lead = SLIP_SHARE * bandwidth if slips else 0.0
        kv = damper - self.feeds_forward * inertia * lead
        rest = spring * (1.0 - ESTIMATE_SHARE * self._estimates_disturbance()) - kv * lead
        return {
            "kp": rest / per_angle,
            "kv": kv,
            "k1": lead / per_angle,
            "weights": (2.0, 2.0, 2.0),
            "max_error": 0.5 * math.pi,
        }

    def _estimates_disturbance(self) -> bool:
        raise NotImplementedError

    def _estimator_defaults(self, vehicle: Vehicle, ki: float | None) -> dict[str, Any]:
        """`ki` is the paper's, or None for a law that estimates no disturbance."""
        if ki and self._has_bandwidth(vehicle):
            spring = critically_damped(self._mean_moment(), self._bandwidth(vehicle)).spring
            ki = ESTIMATE_SHARE * spring / (1 + len(self.harmonics or ()))
        elif ki and self.inertia_scale:
            gains = self._stiffness(vehicle, self.inertia_scale)
            ki = 0.75 * gains.spring / (1 + len(self.harmonics or ()))
        chosen: dict[str, Any] = {"ki": ki, "anti_windup": "freeze"}
        if self.anti_windup == "vag":
            chosen |= {"vag_limit": 1e4, "vag_disturbance": ki and 0.0}
        return chosen

    def _refuse(self, cause: str, *keys: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise SettingError(key, f"has no effect {cause}, or leave this out")

    def _feedback(self, vehicle: Vehicle, slew_status: Array) -> Feedback:
        assert self.kp and self.kv and self.weights
        if self.anti_windup != "vag":
            self._refuse("as it is: set `anti_windup: vag`", "vag_disturbance", "vag_limit")
        return Feedback(
            self.kp,
            vec(self.kv),
            self.k1 or 0.0,
            math.inf if self.rolloff == "none" else self.knee or 1.0,
            self.rolloff == "sharp",
            vec(self.weights),
            min(self.max_error or math.pi, math.pi),
            torque_limits(vehicle, self.saturation == "scaling"),
            slew_status,
        )

    def _anti_windup(self, vehicle: Vehicle, slowing: float | None) -> AntiWindup:
        slowest = 1.0 / (self.vag_limit or 1.0)
        return AntiWindup(self.anti_windup == "freeze", (slowing or 0.0) * vehicle.period, slowest)

    def _disturbance_model(self, vehicle: Vehicle) -> tuple[DisturbanceModel, Array, Array]:
        if max(self.harmonics or (0.0,)) >= (nyquist := math.pi / vehicle.period):
            cause = f"the period resolves less than {nyquist:.4g} rad/s: shorten it"
            raise SettingError("harmonics", cause)
        anti_windup = self._anti_windup(vehicle, self.vag_disturbance)
        return disturbance_model(self.ki or 0.0, self.harmonics or (), vehicle.period, anti_windup)
