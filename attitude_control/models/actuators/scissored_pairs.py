"""The three dual-wheel units of Steyn (2008), which work as CMGs or as reaction wheels."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.kernel import Array
from attitude_control.math.vector import Vec3, X, Y, Z
from attitude_control.models.actuators.cluster import Wheel
from attitude_control.models.actuators.cmgs import GimballedDevice
from attitude_control.models.actuators.envelope import Authority
from attitude_control.settings.fields import ANY_CASE, POSITIVE, Each, Range, Whole, each, setting
from attitude_control.settings.units import ANGLE, DEG, RATE
from attitude_control.signals import Joints

UNITS = ((X, Z), (Y, X), (Z, Y))  # the spin axis and the gimbal axis of each first wheel


class ScissoredPairs(GimballedDevice):
    """Three units, x, y and z, each a pair of counter-rotating wheels on one gimbal drive.
    Unit x has gimbal 1, and wheels 1 and 2, which spin about +x and -x. Units y and z follow.

    A gimbal turns its two wheels in opposite senses. So unit x gives torque about x as a pair of
    reaction wheels and about y as a CMG; unit y gives y and z; unit z gives z and x.
    """

    default_steering = "scissored_pairs"

    max_gimbal_angle: Annotated[Each | None, ANGLE, POSITIVE, Range(0, 89 * DEG)] = setting(
        75 * DEG, "End stop on either side of zero; a pair is singular at 90°."
    )
    mode: Annotated[Literal["auto", "cmg", "wheels"], ANY_CASE] = setting(
        "auto", "`auto` turns the gimbals for large torques and slews, and else uses the wheels."
    )
    parking_rate: Annotated[float, RATE, POSITIVE] = setting(
        0.5 * DEG, "The rate at which the gimbals return to zero in wheel mode."
    )
    failed: tuple[Annotated[Whole, Range(1, 6)], ...] = setting(
        (), "Numbers of the wheels that are lost, and at rest. Any loss means wheel mode."
    )

    @model_validator(mode="after")
    def _can_turn_every_way(self) -> "ScissoredPairs":
        for unit, name in enumerate("xyz"):
            if {2 * unit + 1, 2 * unit + 2} <= set(self.failed):
                cause = f"with both wheels of unit {name} lost there is no torque about {name}"
                raise SettingError("failed", f"{cause}: keep one of them")
        if self.mode == "cmg" and not self.has_cmg_mode():
            cause = "CMG mode needs all six wheels, at speeds above zero"
            raise SettingError("mode", f"{cause}: use `auto` or `wheels`")
        return self

    def mounts(self) -> list[tuple[int, Vec3, Vec3]]:
        """Equations (1) to (3). Gimbals 1, 2 and 3 are the paper's δ_z, δ_x and δ_y."""
        return [
            (unit, gimbal * sense, spin * sense)
            for unit, (spin, gimbal) in enumerate(UNITS)
            for sense in (1.0, -1.0)
        ]

    def _working(self) -> Array:
        return np.array([float(i + 1 not in self.failed) for i in range(6)])

    def wheels(self) -> list[Wheel]:
        """A wheel that is lost has no torque."""
        return [
            wheel if works else wheel._replace(max_torque=0.0)
            for wheel, works in zip(super().wheels(), self._working(), strict=True)
        ]

    def joints(self) -> Joints:
        """The state at t = 0."""
        joints = super().joints()
        return joints._replace(wheel_speed=joints.wheel_speed * self._working())

    def has_cmg_mode(self) -> bool:
        """Whether the gimbals may be used to turn the body."""
        return self.mode != "wheels" and bool(self.joints().wheel_speed.min() > 0.0)

    def wheel_authority(self) -> Authority:
        """In wheel mode, with the gimbals parked."""
        torque, momentum = [0.0] * 3, [0.0] * 3
        for wheel, speed in zip(self.wheels(), self.joints().wheel_speed, strict=True):
            if wheel.max_torque:
                torque[wheel.gimbal] += wheel.max_torque
                momentum[wheel.gimbal] += wheel.spin_inertia * (wheel.max_speed - abs(speed))
        return Authority(float(min(torque)), float(min(momentum)))

    def authority(self) -> Authority:
        """In CMG mode, the mean torque on the way to the end stop, and the momentum there."""
        if not self.has_cmg_mode():
            return self.wheel_authority()
        bias = (each(self, "spin_inertia", 6) * each(self, "speed", 6)).reshape(3, 2).sum(axis=1)
        torque, momentum = math.inf, math.inf
        for unit, gimbal in zip(bias, self.gimbals(), strict=True):
            most = float(unit) * math.sin(gimbal.max_angle)
            torque = min(torque, float(most * gimbal.max_rate / gimbal.max_angle))
            momentum = min(momentum, most)
        return Authority(torque, momentum, float(each(self, "gimbal_lag", 3).max()))
