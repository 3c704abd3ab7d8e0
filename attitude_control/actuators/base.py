"""What all kinds of actuator have in common."""

import math
from collections.abc import Sequence
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.actuators.bearings import Friction, Imbalance
from attitude_control.actuators.cluster import Gimbal, Wheel
from attitude_control.actuators.motors import Motor
from attitude_control.errors import SettingError
from attitude_control.kernel import Array
from attitude_control.math.attitude import Attitude
from attitude_control.math.quaternion import IDENTITY, Quat
from attitude_control.settings import POSITIVE, REQUIRED, Each, Part, each, setting
from attitude_control.signals import Joints
from attitude_control.units import INERTIA, SPEED, TORQUE, Kind


class Authority(NamedTuple):
    """What the actuators can deliver in their weakest direction; infinite without a limit."""

    torque: float
    momentum: float = math.inf
    lag: float = 0.0  # s, of the torque behind its command


class Actuator(Part):
    """One kind of actuator."""

    default_steering: ClassVar[str]
    unknown_in_flight: ClassVar[tuple[str, ...]] = ("misalignment",)

    misalignment: Attitude | None = setting(
        None, "Rotation of the whole set from where the controller believes it to be."
    )

    def mounting(self) -> Quat:
        """The misalignment as a quaternion."""
        return self.misalignment.quat() if self.misalignment else IDENTITY

    def authority(self) -> Authority:
        """The limits from which default gains are derived."""
        raise NotImplementedError


class MomentumDevice(Actuator):
    """A kind of actuator that has wheels."""

    unknown_in_flight: ClassVar[tuple[str, ...]] = ("misalignment", "friction", "imbalance")

    spin_inertia: Annotated[Each, INERTIA, POSITIVE] = setting(
        REQUIRED, "Inertia of each wheel about its spin axis."
    )
    speed: Annotated[Each, SPEED] = setting(0.0, "Initial speed of each wheel on its mount.")
    max_torque: Annotated[Each | None, TORQUE, POSITIVE] = setting(
        None, "Limit of each wheel's motor."
    )
    max_speed: Annotated[Each | None, SPEED, POSITIVE] = setting(None, "Limit of each wheel.")
    motor: Motor | None = setting(None, "Losses of each wheel's motor, for `electrical_power`.")
    friction: Friction | None = setting(None, "Unknown to the controller.")
    imbalance: Imbalance | None = setting(None, "Unknown to the controller.")

    @model_validator(mode="after")
    def _starts_within_limits(self) -> "MomentumDevice":
        count = len(self.wheels())
        self.gimbals()
        self.joints()
        self._within("speed", "max_speed", count, SPEED)
        return self

    def _within(self, key: str, limit_key: str, count: int, kind: Kind) -> None:
        for value, limit in zip(each(self, key, count), each(self, limit_key, count), strict=True):
            if abs(value) > limit * (1 + 1e-12):
                cause = f"{kind.show(value)} is past {limit_key}, {kind.show(limit)}"
                raise SettingError(key, f"{cause}: start within the limit, or raise it")

    def wheels(self) -> list[Wheel]:
        """The wheels as drawn, with gimbals counted from zero."""
        raise NotImplementedError

    def gimbals(self) -> list[Gimbal]:
        """The gimbals."""
        return []

    def motors(self) -> tuple[list[Motor], list[Motor]]:
        """Those of the wheels, and those of the gimbals."""
        return [self.motor or Motor()] * len(self.wheels()), []

    def joints(self) -> Joints:
        """The state at t = 0."""
        return Joints(each(self, "speed", len(self.wheels())), np.zeros(0), np.zeros(0))


def weakest(axes: Sequence[Sequence[float]], limits: Array) -> float:
    """The most that pseudo-inverse allocation over these axes gives in every direction."""
    shares = np.linalg.norm(np.linalg.pinv(np.transpose(axes)), axis=1)
    return float(np.min(limits / np.maximum(shares, 1e-12)))
