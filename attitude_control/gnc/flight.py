"""The flight software of one spacecraft: its components, and whether they fit together."""

from functools import cached_property
from typing import Annotated, Any

from pydantic import model_validator

from attitude_control.errors import SettingError, error_path
from attitude_control.gnc.estimation.base import ESTIMATORS, Estimator
from attitude_control.gnc.guidance.base import GUIDANCE, Guidance
from attitude_control.gnc.guidance.trajectory import Hold
from attitude_control.gnc.modes.manager import unreachable
from attitude_control.gnc.piloting import Piloted
from attitude_control.gnc.power.base import POWER, NoDemand, Power, PowerProfile
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import setting


class Guided(Vehicle):
    """A vehicle with guidance."""

    guidance: Annotated[Guidance | None, GUIDANCE] = setting(None, "Left out: hold the identity.")

    @cached_property
    def guide(self) -> Guidance:
        """The guidance that flies."""
        return self.guidance or Hold()

    @model_validator(mode="after")
    def _guidance_fits(self) -> "Guided":
        with error_path("guidance"):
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
        with error_path("estimator"):
            if self.observer:
                self.observer.build(self.vehicle)
        return self


class Powered(Vehicle):
    """A vehicle that stores energy in its wheels."""

    power: Annotated[Power | None, POWER] = setting(None, "Left out: keep the energy as it is.")

    def demand(self) -> PowerProfile:
        """The kernel of the power profile."""
        return self.power.build(self.vehicle) if self.power else NoDemand()

    @model_validator(mode="after")
    def _power_fits(self) -> "Powered":
        if self.power and self.actuator_type != "vscmgs":
            raise SettingError("power", "only `vscmgs` store energy: use them, or leave this out")
        with error_path("power"):
            self.demand()
        return self


class Flight(Powered, Piloted, Estimating, Guided):
    """All the flight software."""

    def resolved(self) -> dict[str, Any]:
        """The components that fly, by their keys."""
        return {
            "guidance": self.guide,
            "estimator": self.observer,
            "controller": self.law,
            **self.steering_parts(),
            "modes": self.schedule,
        }

    def flight_warnings(self) -> list[str]:
        """What is allowed but likely to be a mistake."""
        parts = {"controller": self.law, "steering": self.steerer, "dumping": self.dumper}
        found = [
            f"{key}: {text}"
            for key, part in parts.items()
            for text in (part.warnings(self.vehicle) if part else ())
        ]
        found += [f"modes.{name}: no `until` leads here" for name in unreachable(self.schedule)]
        if self.law:
            used = {self.actuator_type, self.dumper and self.dumper.by}
            used |= {"torquers" for mode in self.schedule.values() if mode.type == "bdot"}
            found += [
                f"actuators.{kind}: these stay idle, since only {self.actuator_type} are driven"
                for kind in self.actuators.present()
                if kind not in used
            ]
        if self.steering and not self.steerer:
            found.append("steering: not used, since no controller here gives a torque command")
        if self.power and not self.steerer:
            found.append("power: not used, since IPACS steering runs only behind a torque law")
        return found
