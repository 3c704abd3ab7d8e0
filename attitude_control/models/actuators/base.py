"""What all kinds of actuator have in common."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.math.quaternion import IDENTITY, Quat
from attitude_control.models.actuators.bearings import Friction, Imbalance
from attitude_control.models.actuators.cluster import Gimbal, Wheel
from attitude_control.models.actuators.envelope import Authority
from attitude_control.models.actuators.motors import Motor
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import POSITIVE, Each, Part, each, setting
from attitude_control.settings.units import INERTIA, MOMENTUM, SPEED, TORQUE, Quantity
from attitude_control.signals import Joints

DATA_SHEET_ROUNDING = 0.05  # by which momentum, inertia and speed may disagree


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
    rated_at: ClassVar[tuple[str, ...]] = ("max_speed",)  # the first given is `momentum`'s speed

    spin_inertia: Annotated[Each | None, INERTIA, POSITIVE] = setting(
        None, "Inertia of each wheel about its spin axis. Give this or `momentum`."
    )
    momentum: Annotated[Each | None, MOMENTUM, POSITIVE] = setting(
        None,
        "Momentum of each wheel, as on a data sheet: at `max_speed` for `wheels` and `vscmgs`, "
        "and at `speed` for `cmgs` and `scissored_pairs`.",
    )
    speed: Annotated[Each, SPEED] = setting(0.0, "Initial speed of each wheel on its mount.")
    max_torque: Annotated[Each | None, TORQUE, POSITIVE] = setting(
        None, "Limit of each wheel's motor."
    )
    max_speed: Annotated[Each | None, SPEED, POSITIVE] = setting(None, "Limit of each wheel.")
    motor: Motor | None = setting(None, "Losses of each wheel's motor.")
    friction: Friction | None = setting(None, "Unknown to flight software, except to IPACS.")
    imbalance: Imbalance | None = setting(None, "Unknown to the controller.")

    @model_validator(mode="after")
    def _starts_within_limits(self) -> "MomentumDevice":
        count = len(self.wheels())
        self._size_from_momentum(count)
        self.gimbals()
        self.joints()
        self._within("speed", "max_speed", count, SPEED)
        return self

    def _size_from_momentum(self, count: int) -> None:
        """Replace `momentum` by the key that it determines, so that only that one is stored."""
        if self.momentum is None:
            if self.spin_inertia is None:
                raise SettingError("spin_inertia", "this key is required: add it, or `momentum`")
            return
        momentum, found = each(self, "momentum", count), {}
        speeds = {key: np.abs(each(self, key, count)) for key in self.rated_at}
        key = next((k for k, v in speeds.items() if np.isfinite(v).all() and v.all()), None)
        if self.spin_inertia is None:
            if key is None:
                hint = f"add `{self.rated_at[0]}`, above zero, or `spin_inertia`"
                raise SettingError(
                    "momentum", f"the wheel speed for this momentum is not known: {hint}"
                )
            found["spin_inertia"] = momentum / speeds[key]
        elif self.max_speed is None and "max_speed" in (self.rated_at[0], key or "max_speed"):
            found["max_speed"] = momentum / each(self, "spin_inertia", count)
        else:
            assert key is not None
            implied = each(self, "spin_inertia", count) * speeds[key]
            if (miss := np.abs(implied / momentum - 1)).max() > DATA_SHEET_ROUNDING:
                cause = f"spin_inertia × {key} is {MOMENTUM.show(implied[miss.argmax()])}"
                given = MOMENTUM.show(momentum[miss.argmax()])
                raise SettingError("momentum", f"{cause}, not {given}: leave one of them out")
        for name, values in found.items():
            vars(self)[name] = tuple(values.tolist()) if np.ptp(values) else float(values[0])
        vars(self)["momentum"] = None

    def _within(self, key: str, limit_key: str, count: int, kind: Quantity) -> None:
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
