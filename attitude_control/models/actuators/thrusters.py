"""Thrusters: a source of torque about each body axis, or single jets where they are mounted."""

import math
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, clip, kernel
from attitude_control.math.vector import Vec3, X, Y, Z, norm, vec
from attitude_control.models.actuators.base import Actuator
from attitude_control.models.actuators.envelope import Authority
from attitude_control.models.actuators.jets import Jets, jets_of
from attitude_control.settings import units
from attitude_control.settings.fields import (
    ANY_CASE,
    NOT_NEGATIVE,
    POSITIVE,
    Directions,
    Each,
    PerAxis,
    Range,
    each,
    setting,
)
from attitude_control.settings.units import NUMBER, TORQUE

# The keys of each way to describe thrusters.
OF_AXES = ("max_torque", "deadzone", "hysteresis")
OF_JETS = ("directions", "thrust", "specific_impulse", "propellant", "min_on_time")
PULSED = ("pulse_width", "schmitt")


@kernel
def fire(
    wanted: float, last: float, limit: float, start: float, stop: float, on_off: bool
) -> float:
    """The torque of one axis. It starts to fire above `start`, and goes on down to `stop`."""
    if abs(wanted) <= (stop if wanted * last > 0.0 else start):
        return 0.0
    return math.copysign(limit, wanted) if on_off else clip(wanted, limit)


class Thrusters(Actuator):
    """Thrusters: an ideal source of torque by default, or single jets if you give `positions`."""

    default_steering = "thrusters"

    max_torque: Annotated[PerAxis | None, TORQUE, POSITIVE] = setting(None, "Limit on each axis.")
    mode: Annotated[Literal["continuous", "on_off", "pulse_width", "schmitt"], ANY_CASE] = setting(
        "continuous",
        "`on_off` gives `max_torque` with the command's sign, or nothing. Jets are throttled, or "
        "fire by `pulse_width` or through a `schmitt` trigger.",
    )
    deadzone: Annotated[PerAxis, TORQUE, NOT_NEGATIVE] = setting(
        0.0, "An axis starts to fire only for a command larger than this."
    )
    hysteresis: Annotated[PerAxis, TORQUE, NOT_NEGATIVE] = setting(
        0.0, "An axis that fires goes on until the command is this far inside the deadzone."
    )
    positions: Annotated[Directions | None, units.SIZE] = setting(
        None, "Position of each jet from the centre of mass, in place of `max_torque`."
    )
    directions: Annotated[Directions | None, NUMBER] = setting(
        None, "Direction of each jet's force on the body: against its exhaust."
    )
    thrust: Annotated[Each | None, units.FORCE, POSITIVE] = setting(None, "Thrust of each jet.")
    min_on_time: Annotated[float | None, units.TIME, NOT_NEGATIVE] = setting(
        None, "A valve that opens stays open this long."
    )
    on_level: Annotated[float | None, NUMBER, Range(0, 1, open_low=True)] = setting(
        None, "`schmitt`: a valve opens once this share of its thrust is wanted. Left out: 0.3."
    )
    off_level: Annotated[float | None, NUMBER, Range(0, 1)] = setting(
        None, "`schmitt`: it closes below this share. Left out: half of `on_level`."
    )
    specific_impulse: Annotated[Each | None, units.TIME, POSITIVE] = setting(
        None, "Specific impulse of each jet, for `propellant_used`. Left out: 70 s, as of cold gas."
    )
    propellant: Annotated[float | None, units.MASS, POSITIVE] = setting(
        None, "The jets stop once they have used this much. Left out: no limit."
    )

    @model_validator(mode="after")
    def _can_fire_and_stop(self) -> "Thrusters":
        if self.mode != "schmitt":
            self._refuse("this key needs `mode: schmitt`", "on_level", "off_level")
        if self.positions:
            self._check_the_jets()
            return self
        self._refuse("this key describes single jets: give their `positions` too", *OF_JETS)
        if self.mode in PULSED:
            cause = "this mode fires single jets: give their `positions`, `directions` and `thrust`"
            raise SettingError("mode", cause)
        if self.mode == "on_off" and self.max_torque is None:
            raise SettingError("mode", "on-off thrusters need `max_torque`, the torque when on")
        if min(vec(self.deadzone) - vec(self.hysteresis)) < 0:
            cause = "this is more than `deadzone`, so the thrusters could never stop: lower it"
            raise SettingError("hysteresis", cause)
        return self

    def _refuse(self, cause: str, *keys: str) -> None:
        for key in keys:
            if getattr(self, key):
                raise SettingError(key, cause)

    def _check_the_jets(self) -> None:
        cause = "this key does not go with `positions`, which describe single jets"
        self._refuse(f"{cause}: remove one of the two", *OF_AXES)
        if self.mode == "on_off":
            raise SettingError("mode", "single jets fire by `pulse_width` or `schmitt`: use one")
        if self.mode not in PULSED:
            self._refuse("this key needs `mode: pulse_width` or `schmitt`", "min_on_time")
        if len(self.directions or ()) != len(self.positions or ()):
            raise SettingError("directions", "give one direction for each of the `positions`")
        if self.thrust is None:
            raise SettingError("thrust", "jets need this key: add it")
        opens, closes = self.levels()
        if closes > opens:
            raise SettingError("off_level", f"this is above `on_level`, {opens:g}: lower it")
        self.flows()
        self.authority()

    def levels(self) -> tuple[float, float]:
        """Those of the Schmitt trigger, on and off."""
        opens = self.on_level or 0.3
        return opens, 0.5 * opens if self.off_level is None else self.off_level

    def _thrusts(self) -> Array:
        return each(self, "thrust", len(self.positions or ()))

    def flows(self) -> Array:
        """The propellant that each jet uses in a second."""
        impulse = each(self, "specific_impulse", len(self.positions or ()))
        return self._thrusts() / (9.80665 * (impulse if self.specific_impulse else 70.0))

    def jets(self) -> Jets:
        """The kernel of their geometry."""
        directions = np.array(self.directions)
        forces = directions * (self._thrusts() / np.linalg.norm(directions, axis=1))[:, None]
        return jets_of(np.cross(np.array(self.positions), forces))

    @cached_property
    def _assured(self) -> float:
        """The most torque that the jets give either way about each body axis."""
        jets, duties, busiest = self.jets(), np.zeros(len(self.positions or ())), 0.0
        if np.linalg.matrix_rank(jets.torques, 1e-6 * np.abs(jets.torques).max()) < 3:
            raise SettingError("directions", "these jets cannot turn the body about every axis")
        for name, axis in {"+x": X, "-x": -X, "+y": Y, "-y": -Y, "+z": Z, "-z": -Z}.items():
            jets.share_out(axis, duties)
            if not norm(jets.torque(duties) - axis) < 1e-4:
                cause = f"no mix of these jets turns the body about {name} alone: add some that do"
                raise SettingError("directions", cause)
            busiest = max(busiest, float(duties.max()))
        return 1.0 / busiest

    def limit(self) -> Vec3:
        """The most torque on each axis, which may be infinite."""
        if not self.positions:
            return vec(self.max_torque or math.inf)
        torques = self.jets().torques
        return vec(np.maximum(torques.clip(min=0).sum(axis=0), -torques.clip(max=0).sum(axis=0)))

    def authority(self) -> Authority:
        """The limit on the weakest axis."""
        return Authority(self._assured if self.positions else min(self.limit()))
