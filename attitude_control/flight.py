"""The flight software of one spacecraft: its components, and whether they fit together."""

from functools import cached_property
from typing import Annotated, Any

from pydantic import model_validator

from attitude_control.controllers.base import CONTROLLERS, Controller
from attitude_control.controllers.external import External
from attitude_control.errors import SettingError, under
from attitude_control.estimation.base import ESTIMATORS, Estimator
from attitude_control.guidance.base import GUIDANCE, Guidance
from attitude_control.guidance.timetable import Hold
from attitude_control.power.base import POWER, Demand, NoDemand, Power
from attitude_control.settings import setting
from attitude_control.steering.base import STEERING, Steering
from attitude_control.vehicle import Vehicle


class Guided(Vehicle):
    """A vehicle with guidance."""

    guidance: Annotated[Guidance | None, GUIDANCE] = setting(None, "Left out: hold the identity.")

    @cached_property
    def guide(self) -> Guidance:
        """The guidance that flies."""
        return self.guidance or Hold()

    @model_validator(mode="after")
    def _guidance_fits(self) -> "Guided":
        with under("guidance"):
            self.guide.build(self.orbit)
        return self


class Estimating(Vehicle):
    """A vehicle with an estimator."""

    estimator: Annotated[Estimator | None, ESTIMATORS] = setting(
        None, "Left out: the controller takes the sensors' samples as they are."
    )

    @cached_property
    def observer(self) -> Estimator | None:
        """The estimator that flies."""
        return self.estimator

    @model_validator(mode="after")
    def _estimator_fits(self) -> "Estimating":
        with under("estimator"):
            if self.observer:
                self.observer.build(self.vehicle)
        return self


class Controlled(Vehicle):
    """A vehicle with a controller."""

    controller: Annotated[Controller | None, CONTROLLERS] = setting(None, "Left out: no control.")

    @cached_property
    def law(self) -> Controller | None:
        """The controller that flies, with all its gains chosen."""
        return self.controller and self.controller.resolved(self.vehicle)

    @model_validator(mode="after")
    def _controller_fits(self) -> "Controlled":
        if self.controller is None:
            return self
        if not self.kind:
            cause = "there are no actuators to drive: add, say, actuators: {thrusters: {}}"
            raise SettingError("controller", cause)
        with under("controller"):
            _check_drives(self.controller, self.kind, CONTROLLERS.types)
            if self.law and not isinstance(self.law, External):
                self.law.build(self.vehicle)
        return self


class Steered(Vehicle):
    """A vehicle with a steering law."""

    steering: Annotated[Steering | None, STEERING] = setting(
        None, "Left out: the usual one for the actuators."
    )

    def _needs_steering(self) -> bool:
        return True

    @cached_property
    def steerer(self) -> Steering | None:
        """The steering law that flies."""
        if not self._needs_steering():
            return None
        if not self.kind:
            raise SettingError("", "there are no actuators to steer: add them under `actuators`")
        chosen = self.steering or STEERING.types[self.driven.default_steering]()
        _check_drives(chosen, self.kind, STEERING.types)
        return chosen.resolved(self.vehicle)

    @model_validator(mode="after")
    def _steering_fits(self) -> "Steered":
        with under("steering"):
            if self.steerer:
                self.steerer.build(self.vehicle)
        return self


class Powered(Vehicle):
    """A vehicle that stores energy in its wheels."""

    power: Annotated[Power | None, POWER] = setting(None, "Left out: keep the energy as it is.")

    def demand(self) -> Demand:
        """The kernel of the power profile."""
        return self.power.build(self.vehicle) if self.power else NoDemand()

    @model_validator(mode="after")
    def _power_fits(self) -> "Powered":
        if self.power and self.kind != "vscmgs":
            raise SettingError("power", "only `vscmgs` store energy: use them, or leave this out")
        with under("power"):
            self.demand()
        return self


class Flight(Powered, Steered, Controlled, Estimating, Guided):
    """All the flight software."""

    def _needs_steering(self) -> bool:
        return self.controller is not None and not self.controller.is_direct(self.vehicle)

    def resolved(self) -> dict[str, Any]:
        """The components that fly, by their keys."""
        return {
            "guidance": self.guide,
            "estimator": self.observer,
            "controller": self.law,
            "steering": self.steerer,
        }

    def flight_warnings(self) -> list[str]:
        """What is allowed but likely to be a mistake."""
        found = []
        if self.law:
            found += [f"controller: {text}" for text in self.law.warnings(self.vehicle)]
            for idle in list(self.actuators.present())[1:]:
                found.append(
                    f"actuators.{idle}: these stay idle, since only {self.kind} are driven"
                )
        if self.steerer:
            found += [f"steering: {text}" for text in self.steerer.warnings(self.vehicle)]
        elif self.steering:
            found.append("steering: not used, since no controller here gives a torque command")
        if self.power and not self.steerer:
            found.append("power: not used, since IPACS steering runs only behind a torque law")
        return found


def _check_drives(chosen: Controller | Steering, kind: str, types: dict[str, Any]) -> None:
    if kind not in chosen.drives:
        able = ", ".join(name for name, other in types.items() if kind in other.drives)
        raise SettingError("type", f"{chosen.type} cannot drive {kind}: choose from {able}")
