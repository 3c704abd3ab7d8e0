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
from attitude_control.gnc.controllers.rcac.scaling import ON_OFF_TORQUE, plant_scaling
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
from attitude_control.settings.units import ANGLE, DEG, NUMBER, TIME
from attitude_control.signals import Channel, numbered

WEISS = {"order": 3, "wait": 81, "weights": 1.0}
ZHAO = {"order": 2, "wait": 5, "weights": (1.0, 2.0, 3.0), "penalty": "applied", "effort": 1.0}
MOST_COEFFICIENTS = 2000


class Rcac(ScaledController):
    """Learns a controller in flight: Weiss et al. (2012), or for CMGs Zhao et al. (2019).

    Choose it when little is known of the plant, or to command gimbals with no steering law. It has
    no proof of stability, and moves the body while it learns.
    """

    drives = frozenset({"thrusters", "wheels", "cmgs"})
    reads = frozenset({"attitude", "rate", "joints", "applied"})

    type: str = "rcac"
    order: Annotated[Whole | None, Range(1, 20)] = setting(
        None, "n_c, the past steps that the control depends on. Left out: 3; for CMGs 2."
    )
    wait: Annotated[Whole | None, Range(0, 1e9)] = setting(
        None, "Steps before it acts. Left out: 81; for CMGs 5; with `coefficients` 0."
    )
    weights: Annotated[PerAxis | None, NUMBER, POSITIVE] = setting(
        None, "A, in the attitude error. Left out: 1; for CMGs 1, 2 and 3."
    )
    max_error: Annotated[float | None, ANGLE, Range(1e-3, math.pi + 1e-3)] = setting(
        None, "A larger error is fed back as this one. Left out: 180°; with `inertia_scale` 150°."
    )
    regularization: Annotated[float, NUMBER, Range(1e-12)] = setting(
        0.01, "η_Θ, or 1 / P(0): how firmly the first coefficients are kept."
    )
    effort: Annotated[float | None, NUMBER, NOT_NEGATIVE] = setting(
        None, "CMGs only. η_u / η_z, the weight on the gimbal rates. Left out: 1."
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
        """The papers' own settings. `inertia_scale` changes the units, and caps the error."""
        defaults = ZHAO if vehicle.actuator_type == "cmgs" else WEISS
        for key in ("effort", "penalty"):
            if key not in defaults and getattr(self, key) is not None:
                raise SettingError(
                    key, f"the form for {vehicle.actuator_type} has none: leave it out"
                )
        if self.inertia_scale:
            defaults = defaults | {"max_error": 150 * DEG}
        return self._with_defaults(**defaults | ({"wait": 0} if self.coefficients else {}))

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """On-off thrusters fire for whole periods, and RCAC chatters or tumbles if that is much."""
        if self.inertia_scale is None or getattr(vehicle.driven, "mode", "") != "on_off":
            return []
        excess = plant_scaling(vehicle, self.inertia_scale).limit.max() / ON_OFF_TORQUE
        if excess < 2.5:
            return []
        period = TIME.show(vehicle.period / excess**0.5)
        return [f"one period of thrust is too coarse for rcac to hold: shorten it to {period}"]

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The coefficients, and for CMGs the nearness to a singularity."""
        count = self._count(plant_scaling(vehicle, self.inertia_scale).markov)
        coefficients = numbered("coefficient", NUMBER, "RCAC coefficients", count)
        return (coefficients, *(SINGULARITY if vehicle.actuator_type == "cmgs" else ()))

    def _count(self, markov: Array) -> int:
        assert self.order is not None
        outputs, inputs = markov.shape
        return inputs * self.order * (inputs + outputs)

    def _cost(self, markov: Array) -> Cost:
        covariance = 1.0 / self.regularization
        if self.effort is None:
            return weiss_cost(markov, covariance)
        form = zhao_cost if self.penalty == "applied" else zhao_filtered_cost
        return form(markov, covariance, self.effort)

    def build(self, vehicle: Vehicle) -> RcacLaw:
        """The kernel."""
        assert self.order is not None and self.wait is not None and self.weights is not None
        markov, driven, unit, limit, time_unit, stride = plant_scaling(vehicle, self.inertia_scale)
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
            np.zeros(1),
        )
        return RcacLaw(
            driven,
            unit,
            limit,
            time_unit,
            stride,
            self.wait,
            vec(self.weights),
            min(self.max_error or math.pi, math.pi),
            cost,
            jacobian_of(vehicle),
            memory,
            signals,
        )
