"""Thrusters, as a source of torque about each body axis."""

import math
from typing import Annotated, Literal

from pydantic import model_validator

from attitude_control.actuators.base import Actuator, Authority
from attitude_control.errors import SettingError
from attitude_control.math.vector import Vec3, vec
from attitude_control.settings import ANY_CASE, NOT_NEGATIVE, POSITIVE, PerAxis, setting
from attitude_control.units import TORQUE


class Thrusters(Actuator):
    """Torque about each body axis. With no settings, an ideal source of torque."""

    default_steering = "thrusters"

    max_torque: Annotated[PerAxis | None, TORQUE, POSITIVE] = setting(None, "Limit on each axis.")
    mode: Annotated[Literal["continuous", "on_off"], ANY_CASE] = setting(
        "continuous", "`on_off` gives `max_torque` with the command's sign, or nothing."
    )
    deadzone: Annotated[PerAxis, TORQUE, NOT_NEGATIVE] = setting(
        0.0, "An axis starts to fire only for a command larger than this."
    )
    hysteresis: Annotated[PerAxis, TORQUE, NOT_NEGATIVE] = setting(
        0.0, "An axis that fires goes on until the command is this far inside the deadzone."
    )

    @model_validator(mode="after")
    def _can_fire_and_stop(self) -> "Thrusters":
        if self.mode == "on_off" and self.max_torque is None:
            raise SettingError("mode", "on-off thrusters need `max_torque`, the torque when on")
        if min(vec(self.deadzone) - vec(self.hysteresis)) < 0:
            cause = "more than `deadzone`, so the thrusters could never stop: lower it"
            raise SettingError("hysteresis", cause)
        return self

    def limit(self) -> Vec3:
        """The limit on each axis, which may be infinite."""
        return vec(self.max_torque or math.inf)

    def authority(self) -> Authority:
        """The limit on the weakest axis."""
        return Authority(min(self.limit()))
