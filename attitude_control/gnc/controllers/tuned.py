"""The settings that the feedback laws share: a bandwidth for the hold, and limits for the slew."""

import math
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.component import signals_of
from attitude_control.gnc.controllers import inertia_gauge
from attitude_control.gnc.controllers.base import ScaledController, TorqueLaw
from attitude_control.gnc.controllers.capacity import capacity_of, torque_limits
from attitude_control.gnc.controllers.gains import LoopErrors, bandwidth_limits
from attitude_control.gnc.controllers.inertia_gauge import InertiaGauge
from attitude_control.gnc.controllers.slew_limiter import Slew, SlewLimitedLaw, SlewLimiter
from attitude_control.gnc.controllers.torque_filter import TorqueFilter
from attitude_control.gnc.steering.base import Steering
from attitude_control.gnc.steering.singularity_robust import agile_steering
from attitude_control.kernel import Array
from attitude_control.math.matrix import mat
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, Inertia, setting
from attitude_control.settings.units import ANGLE, DEG, FREQUENCY, RATE, TIME

T = TypeVar("T", bound="TunedController")

LEAST_MOMENTUM = 0.25  # the share of the actuators' momentum that a slew may always use
DESIGN_KEYS = ("bandwidth", *LoopErrors._fields)  # they only choose gains, and are not stored
SLEW = Slew()


class TunedController(ScaledController):
    """A torque law whose gains, if none is given, follow from a bandwidth and fly behind `slew`.

    A law that is given any of `own_gains` flies as it is written, with no limiter unless `slew` is
    given too. The gains that it still lacks are then the soft ones of `scaled_gains`.
    """

    own_gains: ClassVar[tuple[str, ...]] = ()  # the first two set the spring and the damper
    limits_own_torque: ClassVar[bool] = False  # so that the limiter need not shorten it
    linear_range: ClassVar[float] = 2 * DEG  # the least error for which the spring takes all torque

    bandwidth: Annotated[float | None, FREQUENCY, POSITIVE] = setting(
        None,
        "The natural frequency of the critically damped hold, from which the gains follow. "
        "Left out: the highest that the period, the delay, the noise and the torque allow.",
    )
    delay: Annotated[float | None, TIME, NOT_NEGATIVE] = setting(
        None,
        "The loop's delay, for the default bandwidth. Left out: from `command_delay` and the "
        "sensors.",
    )
    rate_noise: Annotated[float | None, RATE, NOT_NEGATIVE] = setting(
        None,
        "Noise of the measured rate, for the default bandwidth. Left out: that of one sample of "
        "the gyro.",
    )
    attitude_noise: Annotated[float | None, ANGLE, NOT_NEGATIVE] = setting(
        None,
        "Noise of the measured attitude, for the default bandwidth. Left out: that of the star "
        "tracker.",
    )
    slew: Slew | None = setting(
        None, "Limits of a large slew. Left out: on with default gains, off with gains of your own."
    )
    torque_filter: TorqueFilter | None = setting(None, "Notch and low-pass filters on the torque.")

    def informed(self: T, errors: LoopErrors) -> T:
        """With what the data sheets say, where the scenario does not say otherwise."""
        return self._with_defaults(**errors._asdict()) if any(errors) else self

    def lacks_main_gains(self) -> bool:
        """Whether the spring's gain or the damper's is left to the defaults."""
        return any(getattr(self, key) is None for key in self.own_gains[:2])

    def preferred_steering(self, vehicle: Vehicle) -> Steering | None:
        """A limited slew fills CMGs past their inner singularities, so it must get through them."""
        if vehicle.actuator_type == "cmgs" and (self.slew or self._has_bandwidth(vehicle)):
            return agile_steering(vehicle)
        return None

    def build(self, vehicle: Vehicle) -> TorqueLaw:
        """The law, with any limiter before it and any filters behind it."""
        status = np.zeros(1)
        law = self._law(vehicle, status)
        if self.torque_filter:
            law = self.torque_filter.behind(law, vehicle.period)
        if self.slew:
            law = SlewLimitedLaw(self._limiter(vehicle, self.slew, status), law, signals_of(law))
        return law

    def _law(self, vehicle: Vehicle, slew_status: Array) -> TorqueLaw:
        """The kernel of the law itself. `slew_status` is the limiter's, and zero without one."""
        raise NotImplementedError

    def _slope(self) -> float:
        """The spring over the damper, for resolved settings."""
        raise NotImplementedError

    def _model(self) -> Inertia | float | None:
        """The inertia that the gains are to suit, if one is stated."""
        return self.inertia_scale

    def _mean_moment(self) -> float:
        """Of `_model`; zero without one."""
        model = self._model() or 0.0
        return sum(model[i][i] for i in range(3)) / 3 if isinstance(model, tuple) else model

    def _gives_gains(self) -> bool:
        return any(getattr(self, key, None) is not None for key in self.own_gains)

    def _limits_slews(self, vehicle: Vehicle) -> bool:
        """Torquers make too little torque about the field for any braking to be planned."""
        by_default = not self._gives_gains() and vehicle.actuator_type != "torquers"
        return bool(self._model() and (self.slew or by_default))

    def _has_bandwidth(self, vehicle: Vehicle) -> bool:
        """Whether gains that are left out follow from a bandwidth."""
        return bool(self._model() and self.bandwidth) or self._limits_slews(vehicle)

    def bandwidth_limits(self, vehicle: Vehicle, linear_range: float) -> dict[str, float]:
        """The highest bandwidth that each cause allows: see `gains.bandwidth_limits`."""
        delay, *noises = (getattr(self, key) or 0.0 for key in LoopErrors._fields)
        delay += self.torque_filter.delay() if self.torque_filter else 0.0
        errors = LoopErrors(delay, *noises)
        return bandwidth_limits(vehicle, self._mean_moment(), errors, linear_range)

    def _bandwidth(self, vehicle: Vehicle) -> float:
        return self.bandwidth or min(self.bandwidth_limits(vehicle, self.linear_range).values())

    def _usual_acceleration(self, vehicle: Vehicle, bandwidth: float) -> float:
        """The most that the law asks for without saturating, which scales an inertia's estimate."""
        return min(vehicle.driven.authority().torque / self._mean_moment(), 0.25 * bandwidth**2)

    def _completed(self: T, vehicle: Vehicle, **gains: Any) -> T:
        """A copy with these gains where none is given, and without the keys that chose them."""
        for key in ("bandwidth", "slew"):
            if getattr(self, key) and not self._model():
                raise SettingError(key, "this needs `inertia_scale`, a rough moment: add it")
        if self.bandwidth and not self.lacks_main_gains():
            given = " and ".join(f"`{key}`" for key in self.own_gains[:2])
            raise SettingError(
                "bandwidth", f"has no effect beside {given}: leave one or the other out"
            )
        update = {key: value for key, value in gains.items() if getattr(self, key) is None}
        update["slew"] = (self.slew or SLEW) if self._limits_slews(vehicle) else None
        return self.model_copy(update=update | dict.fromkeys(DESIGN_KEYS))

    def _limiter(self, vehicle: Vehicle, slew: Slew, status: Array) -> SlewLimiter:
        if not 0.0 < (slope := self._slope()) < math.inf:
            raise SettingError("slew", "this needs a spring and a damper on every axis: raise them")
        capacity = capacity_of(vehicle)
        if self.limits_own_torque:
            capacity = capacity._replace(limits=torque_limits(vehicle))
        share = slew.momentum or (0.9 if capacity.reach else 0.95)
        momentum = vehicle.driven.authority().momentum * (capacity.reach or 1.0)
        inertia = mat(self._model() or 0.0)
        return SlewLimiter(
            slope,
            inertia,
            slew.braking,
            share,
            LEAST_MOMENTUM * share * momentum,
            slew.max_rate or math.inf,
            capacity,
            InertiaGauge(inertia, capacity.cluster, vehicle.period, np.zeros(inertia_gauge.SIZE)),
            status,
        )
