"""The settings of retrospective cost adaptive control."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller, ScaledController
from attitude_control.gnc.controllers.rcac.cost import (
    Cost,
    weiss_cost,
    zhao_cost,
    zhao_filtered_cost,
)
from attitude_control.gnc.controllers.rcac.history import history
from attitude_control.gnc.controllers.rcac.law import Memory, RcacLaw
from attitude_control.gnc.controllers.rcac.least_squares import least_squares
from attitude_control.gnc.controllers.rcac.profile import RateProfile, no_profile
from attitude_control.gnc.controllers.rcac.profile_scaling import (
    MARKOV,
    gimbal_accelerations,
    profile_scaling,
)
from attitude_control.gnc.controllers.rcac.scaling import ON_OFF_TORQUE, PlantScaling, plant_scaling
from attitude_control.gnc.controllers.rcac.warm_start import last_coefficients
from attitude_control.kernel import Array
from attitude_control.math.vector import vec
from attitude_control.models.actuators.jacobian import SINGULARITY, jacobian_of
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    Numbers,
    PerAxis,
    Range,
    Whole,
    setting,
)
from attitude_control.settings.tables import in_place_of_file
from attitude_control.settings.units import ACCELERATION, ANGLE, DEG, NUMBER, TIME
from attitude_control.signals import Channel, numbered

WEISS = {"order": 3, "wait": 81, "weights": 1.0}
ZHAO = {"order": 2, "wait": 5, "weights": (1.0, 2.0, 3.0), "penalty": "applied", "effort": 1.0}
PROFILED = {"order": 2, "wait": 2, "effort": MARKOV}
PAPER_GAINS = ("order", "wait", "weights", "max_error", "effort", "penalty")
REGULARIZATION = 0.01
LEAST_GIMBAL_ACCELERATION = 2.0  # rad/s², on Zhao's spacecraft; at 1 rad/s² it tumbles
MOST_COEFFICIENTS = 2000


class Rcac(ScaledController):
    """Learns a controller in flight: Weiss et al. (2012), or for CMGs Zhao et al. (2019).

    Choose it when little is known of the plant, or to command gimbals with no steering law. It has
    no proof of stability, and moves the body while it learns.
    """

    drives = frozenset({"thrusters", "wheels", "cmgs"})
    reads = frozenset({"attitude", "rate", "joints", "applied"})

    type: str = "rcac"
    form: Annotated[Literal["paper", "profiled"] | None, ANY_CASE] = setting(
        None,
        "`profiled` follows a rate profile within the actuators' limits. "
        "Left out: `profiled` with `inertia_scale` and no gains; otherwise `paper`.",
    )
    order: Annotated[Whole | None, Range(1, 20)] = setting(
        None,
        "n_c, the past steps that the control depends on. Left out: 3; for CMGs or `profiled` 2.",
    )
    wait: Annotated[Whole | None, Range(0, 1e9)] = setting(
        None, "Steps before it acts. Left out: 81; for CMGs 5; `profiled` 2; with `coefficients` 0."
    )
    weights: Annotated[PerAxis | None, NUMBER, POSITIVE] = setting(
        None, "A, in the attitude error. Left out: 1; for CMGs 1, 2 and 3."
    )
    max_error: Annotated[float | None, ANGLE, Range(1e-3, math.pi + 1e-3)] = setting(
        None, "A larger error is fed back as this one. Left out: 180°; with `inertia_scale` 150°."
    )
    regularization: Annotated[float, NUMBER, Range(1e-12)] = setting(
        REGULARIZATION, "η_Θ, or 1 / P(0): how firmly the first coefficients are kept."
    )
    forgetting: Annotated[float, NUMBER, Range(0.9, 1)] = setting(
        1.0, "λ: each step weighs all earlier data by this. At 1 nothing is forgotten."
    )
    effort: Annotated[float | None, NUMBER, NOT_NEGATIVE] = setting(
        None, "η_u / η_z, the weight on the control. Left out: for CMGs 1; `profiled` 0.5."
    )
    penalty: Annotated[Literal["applied", "filtered"] | None, ANY_CASE] = setting(
        None, "CMGs only. `applied` weighs u, as in the cost; `filtered` weighs H u."
    )
    coefficients: Annotated[Numbers | None, NUMBER] = setting(
        None, "The first θ, row by row. Left out: zero."
    )
    file: str | None = setting(
        None, "The CSV of an earlier run; its last row gives `coefficients`."
    )

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, given: Any) -> Any:
        return in_place_of_file(given, ("coefficients",), lambda path: [last_coefficients(path)])

    def is_direct(self, vehicle: Vehicle) -> bool:
        """It needs no steering."""
        return True

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The form's own settings. In the papers' form, `inertia_scale` also caps the error."""
        return self._in_form(self.form or self._usual_form(vehicle), vehicle)

    def _usual_form(self, vehicle: Vehicle) -> str:
        """Gains that are given are those of the papers' form, and coefficients tell their own."""
        if self.inertia_scale is None or getattr(vehicle.driven, "mode", "") == "on_off":
            return "paper"
        if self.coefficients is not None:
            outputs, inputs = plant_scaling(vehicle, self.inertia_scale).markov.shape
            order = self.order or (2 if vehicle.actuator_type == "cmgs" else 3)
            fits_paper = len(self.coefficients) == order * inputs * (inputs + outputs)
            fits_profiled = len(self.coefficients) == (self.order or 2) * 2 * inputs**2
            return "profiled" if fits_profiled and not fits_paper else "paper"
        is_tuned = any(getattr(self, key) is not None for key in PAPER_GAINS)
        return "paper" if is_tuned or self.regularization != REGULARIZATION else "profiled"

    def _in_form(self, form: str, vehicle: Vehicle) -> "Rcac":
        defaults: dict[str, Any]
        if form == "profiled":
            if self.inertia_scale is None:
                raise SettingError("form", "`profiled` needs a rough inertia: give `inertia_scale`")
            defaults, name = PROFILED, "the `profiled` form"
        else:
            defaults = ZHAO if vehicle.actuator_type == "cmgs" else WEISS
            defaults = defaults | {"max_error": 150 * DEG if self.inertia_scale else None}
            name = f"the form for {vehicle.actuator_type}"
        for key in PAPER_GAINS:
            if key not in defaults and getattr(self, key) is not None:
                raise SettingError(key, f"{name} has none: leave it out")
        warm = {"wait": 0} if self.coefficients else {}
        return self._with_defaults(form=form, **defaults | warm)

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Of actuators that are too coarse or too sluggish for the form."""
        if self.form == "paper" and vehicle.actuator_type == "cmgs":
            scaling = plant_scaling(vehicle, self.inertia_scale)
            least = LEAST_GIMBAL_ACCELERATION * scaling.unit[0] / scaling.time_unit
            if gimbal_accelerations(vehicle).min() >= least:
                return []
            cause = (
                f"the paper's rcac may tumble on gimbals of less than {ACCELERATION.show(least)}"
            )
            return [f"{cause}: use `form: profiled`, with `inertia_scale`"]
        if self.inertia_scale is None or getattr(vehicle.driven, "mode", "") != "on_off":
            return []
        excess = plant_scaling(vehicle, self.inertia_scale).limit.max() / ON_OFF_TORQUE
        if excess < 2.5:
            return []
        period = TIME.show(vehicle.period / excess**0.5)
        return [f"one period of thrust is too coarse for rcac to hold: shorten it to {period}"]

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The coefficients, and for CMGs the nearness to a singularity."""
        count = self._count(self._scaling(vehicle)[0].markov)
        coefficients = numbered("coefficient", NUMBER, "RCAC coefficients", count)
        return (coefficients, *(SINGULARITY if vehicle.actuator_type == "cmgs" else ()))

    def _scaling(self, vehicle: Vehicle) -> tuple[PlantScaling, RateProfile]:
        if self.form == "profiled":
            assert self.inertia_scale is not None
            return profile_scaling(vehicle, self.inertia_scale)
        return plant_scaling(vehicle, self.inertia_scale), no_profile()

    def _count(self, markov: Array) -> int:
        assert self.order is not None
        outputs, inputs = markov.shape
        return inputs * self.order * (inputs + outputs)

    def _cost(self, markov: Array) -> Cost:
        covariance = 1.0 / self.regularization
        if self.effort is None:
            return weiss_cost(markov, covariance)
        form = zhao_filtered_cost if self.penalty == "filtered" else zhao_cost
        return form(markov, covariance, self.effort)

    def build(self, vehicle: Vehicle) -> RcacLaw:
        """The kernel."""
        assert self.order is not None and self.wait is not None
        (markov, driven, unit, limit, time_unit, stride), profile = self._scaling(vehicle)
        is_profiled = self.form == "profiled"
        (outputs, inputs), count = markov.shape, self._count(markov)
        if count > MOST_COEFFICIENTS:
            cause = f"{count} coefficients are more than {MOST_COEFFICIENTS}"
            raise SettingError("order", f"{cause}: lower it, or drive fewer actuators")
        if self.coefficients is not None and len(self.coefficients) != count:
            cause = f"expected {count}, not {len(self.coefficients)}"
            raise SettingError(
                "coefficients", f"{cause}: keep the order and actuators of their run"
            )
        signals = np.zeros(sum(len(channel.columns) for channel in self.channels(vehicle)))
        signals[:count] = self.coefficients or 0.0
        cost = self._cost(markov)
        memory = Memory(
            history(self.order, cost.delay + 1, inputs, outputs),
            least_squares(cost.directions, signals[:count].reshape(inputs, -1)),
            np.zeros(inputs),
            np.zeros(inputs),
            np.zeros(2),
        )
        return RcacLaw(
            driven,
            unit,
            limit,
            time_unit,
            stride,
            self.wait,
            vec(self.weights or 0.0),
            min(self.max_error or math.pi, math.pi),
            is_profiled,
            profile,
            gimbal_accelerations(vehicle) * vehicle.period if is_profiled else np.zeros(0),
            self.forgetting,
            cost,
            jacobian_of(vehicle),
            memory,
            signals,
        )
