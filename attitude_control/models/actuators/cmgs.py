"""Single-gimbal control moment gyroscopes, at constant or variable speed."""

import math
from typing import Annotated

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.math.vector import Vec3, Z, dot, unit, vec
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.actuators.cluster import Gimbal, Wheel
from attitude_control.models.actuators.envelope import Authority
from attitude_control.models.actuators.motors import Motor
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Directions,
    Each,
    PerAxis,
    Range,
    Whole,
    each,
    setting,
)
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.units import (
    ACCELERATION,
    ANGLE,
    DEG,
    INERTIA,
    NUMBER,
    RATE,
    SPEED,
    TIME,
)
from attitude_control.signals import Joints


class GimballedDevice(MomentumDevice):
    """Wheels on gimbals, whose speeds are imposed by servos."""

    rated_at = ("speed", "max_speed")

    speed: Annotated[Each, SPEED] = setting(REQUIRED, "Initial speed of each wheel on its gimbal.")
    transverse_inertia: Annotated[float, INERTIA, NOT_NEGATIVE] = setting(
        0.0, "Inertia of a wheel about a diameter."
    )
    gimbal_inertia: Annotated[PerAxis, INERTIA, NOT_NEGATIVE] = setting(
        0.0, "Inertia of a gimbal frame about its spin, transverse and gimbal axes."
    )
    gimbal_angle: Annotated[Each, ANGLE] = setting(0.0, "Initial angle of each gimbal.")
    gimbal_lag: Annotated[Each, TIME, NOT_NEGATIVE] = setting(
        0.0, "Time constant of the gimbal rate servo; 0 follows the command at once."
    )
    max_gimbal_angle: Annotated[Each | None, ANGLE, POSITIVE] = setting(
        None, "End stop on either side of zero."
    )
    max_gimbal_rate: Annotated[Each | None, RATE, POSITIVE] = setting(None, "Limit of each gimbal.")
    max_gimbal_acceleration: Annotated[Each | None, ACCELERATION, POSITIVE] = setting(
        None, "Limit of each gimbal."
    )
    gimbal_motor: Motor | None = setting(None, "Losses of each gimbal's motor, at its output.")

    @model_validator(mode="after")
    def _gimbals_start_within_limits(self) -> "GimballedDevice":
        self._within("gimbal_angle", "max_gimbal_angle", self._gimbal_count(), ANGLE)
        return self

    def mounts(self) -> list[tuple[int, Vec3, Vec3]]:
        """For each wheel: the index of its gimbal, the gimbal axis, and the spin axis at zero."""
        raise NotImplementedError

    def _gimbal_count(self) -> int:
        return len({gimbal for gimbal, _, _ in self.mounts()})

    def wheels(self) -> list[Wheel]:
        """One wheel for each mount."""
        mounts = self.mounts()
        inertia, torque, speed = (
            each(self, key, len(mounts)) for key in ("spin_inertia", "max_torque", "max_speed")
        )
        frame = vec(self.gimbal_inertia) + Vec3(0.0, 1.0, 1.0) * self.transverse_inertia
        return [
            Wheel(spin_axis, gimbal_axis, frame, inertia[i], torque[i], speed[i], gimbal, True)
            for i, (gimbal, gimbal_axis, spin_axis) in enumerate(mounts)
        ]

    def gimbals(self) -> list[Gimbal]:
        """The servo and the limits of each gimbal."""
        keys = ("gimbal_lag", "max_gimbal_angle", "max_gimbal_rate", "max_gimbal_acceleration")
        columns = (each(self, key, self._gimbal_count()) for key in keys)
        return [Gimbal(*row) for row in zip(*columns, strict=True)]

    def motors(self) -> tuple[list[Motor], list[Motor]]:
        """Those of the wheels, and those of the gimbals."""
        return super().motors()[0], [self.gimbal_motor or Motor()] * self._gimbal_count()

    def joints(self) -> Joints:
        """The state at t = 0, with the gimbals at rest."""
        angles = each(self, "gimbal_angle", self._gimbal_count())
        return Joints(each(self, "speed", len(self.mounts())), angles, np.zeros_like(angles))


class Cmgs(GimballedDevice):
    """Control moment gyroscopes at constant speed: a pyramid about z, unless you give the axes."""

    default_steering = "singularity_robust"

    count: Annotated[Whole, Range(1, 100)] = setting(4, "Units in the pyramid.")
    skew: Annotated[float, ANGLE] = setting(54.75 * DEG, "Tilt of the gimbal axes from z.")
    gimbal_axes: Annotated[Directions | None, NUMBER] = setting(
        None, "Gimbal axis of each unit, in place of the pyramid."
    )
    spin_axes: Annotated[Directions | None, NUMBER] = setting(
        None, "Spin axis of each unit at a gimbal angle of zero, with `gimbal_axes`."
    )

    def mounts(self) -> list[tuple[int, Vec3, Vec3]]:
        """The pyramid's first gimbal axis leans toward x, and its first spin axis is y."""
        if self.gimbal_axes is None and self.spin_axes is None:
            return [(i, *self._pyramid_face(math.tau * i / self.count)) for i in range(self.count)]
        if not self.gimbal_axes or len(self.gimbal_axes) != len(self.spin_axes or ()):
            raise SettingError("spin_axes", "give one spin axis for each axis in `gimbal_axes`")
        mounts = []
        for i, axes in enumerate(zip(self.gimbal_axes, self.spin_axes or (), strict=True)):
            gimbal, spin = (unit(vec(axis)) for axis in axes)
            if abs(dot(gimbal, spin)) > 0.02:
                raise SettingError("spin_axes", f"axis {i + 1} must be at 90° to its gimbal axis")
            mounts.append((i, gimbal, unit(spin - gimbal * dot(gimbal, spin))))
        return mounts

    def _pyramid_face(self, azimuth: float) -> tuple[Vec3, Vec3]:
        outward = Vec3(math.cos(azimuth), math.sin(azimuth), 0.0)
        gimbal = outward * math.sin(self.skew) + Z * math.cos(self.skew)
        return gimbal, Vec3(-outward.y, outward.x, 0.0)

    @cache_by_identity
    def authority(self) -> Authority:
        """One wheel's momentum, which a pyramid reaches before any singularity traps it."""
        count = len(self.mounts())
        momentum = float(
            np.mean(each(self, "spin_inertia", count) * abs(each(self, "speed", count)))
        )
        rate, lag = (
            each(self, "max_gimbal_rate", count).min(),
            each(self, "gimbal_lag", count).max(),
        )
        if momentum == 0:
            return Authority(math.inf, lag=float(lag))
        return Authority(momentum * float(rate), momentum, float(lag))


class Vscmgs(Cmgs):
    """Variable-speed CMGs, whose wheels also accelerate, to make torque and to store energy."""

    default_steering = "ipacs"
    rated_at = ("max_speed", "speed")
    unknown_in_flight = ("misalignment", "imbalance")  # IPACS pays for friction out of the store

    def feeds_gimbals(self) -> bool:
        """Whether the gimbals' motors count as a load on the stored energy."""
        return self.gimbal_motor is not None and self.gimbal_motor.has_losses()

    def has_losses(self) -> bool:
        """Whether any energy is lost between the bus and the store."""
        rubs = self.friction is not None and any(self.friction.row())
        return rubs or (self.motor is not None and self.motor.has_losses()) or self.feeds_gimbals()
