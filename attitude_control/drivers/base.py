"""What every motor driver provides. A driver works at the motor's shaft, in SI."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib.metadata import entry_points
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol

from pydantic import field_validator, model_validator

from attitude_control.errors import AttitudeError, SettingError
from attitude_control.gnc.component import Component, Registry
from attitude_control.settings.fields import POSITIVE, REQUIRED, Range, Settings, Whole, setting
from attitude_control.settings.units import ANGLE, NUMBER, SPEED, TIME, TORQUE

ENTRY_POINTS = "attitude_stack.drivers"


class DeviceError(AttitudeError):
    """A device cannot be reached or has failed. Its motors are then made safe."""


def usual_timeout(period: float) -> float:
    """How long the supervisor lets an input be missing, unless the hardware file says."""
    return max(0.2, 5 * period)


class Joint(Settings):
    """How one wheel or gimbal is driven. The run stops if it passes its speed or angle limit."""

    id: Annotated[Whole, Range(0, 2**31)] = setting(REQUIRED, "The device's address on its bus.")
    name: str | None = setting(None, "The device's own name for the joint, where it has one.")
    direction: Whole = setting(1, "-1 if the motor turns against the scenario's axis.")
    gear_ratio: Annotated[float, NUMBER, POSITIVE] = setting(1.0, "Motor turns to a joint turn.")
    zero: Annotated[float, ANGLE] = setting(0.0, "The motor's angle at a joint angle of zero.")
    max_torque: Annotated[float | None, TORQUE, POSITIVE] = setting(
        None, "Torque limit of a wheel. Left out: the scenario's."
    )
    max_speed: Annotated[float | None, SPEED, POSITIVE] = setting(
        None, "Speed limit of the wheel or the gimbal. Left out: a quarter above the scenario's."
    )
    max_angle: Annotated[float | None, ANGLE, POSITIVE] = setting(
        None, "Angle limit of a gimbal, on either side of zero. Left out: 5° past the scenario's."
    )
    max_friction: Annotated[float | None, TORQUE, POSITIVE] = setting(
        None, "Torque that a wheel may lose and still count as following its command."
    )

    @field_validator("direction")
    @classmethod
    def _is_a_sign(cls, direction: int) -> int:
        if direction not in (1, -1):
            raise ValueError(f"must be 1 or -1, not {direction}")
        return direction

    @property
    def ratio(self) -> float:
        """Motor angle over joint angle."""
        return self.direction * self.gear_ratio


class DrivenMotor(NamedTuple):
    """One motor, as its driver needs to know it."""

    joint: str  # such as wheel_1
    id: int
    name: str
    holds_speed: bool  # it follows a speed; otherwise a torque
    max_speed: float  # rad/s, which the motor never needs to pass

    @property
    def is_wheel(self) -> bool:
        """A wheel is made safe by coasting, and a gimbal by stopping."""
        return self.joint.startswith("wheel")


class Reading(NamedTuple):
    """A motor's state."""

    angle: float
    speed: float


class SetPoint(NamedTuple):
    """A motor's command. For one that holds a speed, the torque is a feed-forward."""

    speed: float
    torque: float


class Device(Protocol):
    """An open bus. A method raises `DeviceError` or `OSError`, and does not block for long.

    A device that needs time after `enable`, as to calibrate, may have an attribute `starting`:
    a sentence that says what it is doing, and is empty once every motor follows its commands.
    """

    def read(self) -> Sequence[Reading] | None:
        """The state of each motor, or nothing until it is known. Called once a period."""

    def enable(self) -> None:
        """Permit motion, from set-points that cause none."""

    def write(self, set_points: Sequence[SetPoint]) -> None:
        """Command each motor."""

    def disable(self) -> None:
        """Let the wheels coast and stop the gimbals."""

    def close(self) -> None:
        """Release the bus."""


class Topics(Protocol):
    """For a device that is itself reached through ROS. A type reads `std_msgs/msg/Bool`."""

    def subscribe(self, topic: str, kind: str, callback: Callable[[Any], None]) -> None:
        """Have each message of a topic handed to the callback."""

    def advertise(self, topic: str, kind: str) -> Callable[..., None]:
        """A function that publishes a message with the fields that it is given."""


class Driver(Component):
    """The settings of one bus, and of the joints on it."""

    moves: ClassVar[tuple[str, ...]] = ("wheel", "gimbal")
    highest_id: ClassVar[int] = 2**31
    topic_keys: ClassVar[tuple[str, ...]] = ()  # the settings that name topics
    required_topics: ClassVar[tuple[str, ...]] = ()  # those with the device at the other end

    joints: dict[str, Joint] = setting(
        {}, "The joints on this bus, by name: wheel_1, gimbal_1 and so on."
    )
    timeout: Annotated[float | None, TIME, POSITIVE] = setting(
        None,
        "Time without a command after which the motors stop. Left out: twice `safety.timeout`.",
    )

    @model_validator(mode="after")
    def _joints_fit(self) -> "Driver":
        owners: dict[int, str] = {}
        for name, joint in self.joints.items():
            if not re.fullmatch(rf"({'|'.join(self.moves)})_[1-9][0-9]*", name):
                names = " or ".join(f"{kind}_1, {kind}_2…" for kind in self.moves)
                raise SettingError(f"joints.{name}", f"{self.type} drives joints named {names}")
            if joint.id > self.highest_id:
                raise SettingError(f"joints.{name}.id", f"must be at most {self.highest_id}")
            kind = name.partition("_")[0]
            for key in ("max_angle",) if kind == "wheel" else ("max_torque", "max_friction"):
                if getattr(joint, key):
                    cause = f"a {kind} has no such limit: remove it"
                    raise SettingError(f"joints.{name}.{key}", cause)
            if owners.setdefault(joint.id, name) != name:
                cause = f"{owners[joint.id]} has this id too: give each device its own"
                raise SettingError(f"joints.{name}.id", cause)
        return self

    @property
    def patience(self) -> float:
        """How long a device may be silent: short of the supervisor's time, to name the cause."""
        assert self.timeout is not None
        return 0.4 * self.timeout

    def resolved(self, period: float, stale: float | None = None) -> "Driver":
        """A copy with the timeout chosen, given the supervisor's."""
        return self._with_defaults(timeout=2 * (stale or usual_timeout(period)))

    def check(self, motors: Sequence[DrivenMotor], period: float) -> None:
        """Raise `SettingError`, before anything starts, if these motors cannot be driven."""

    def warnings(self) -> list[str]:
        """What the operator should know."""
        return []

    def open(self, motors: Sequence[DrivenMotor], topics: Topics) -> Device:
        """Connect, leave the motors safe, and see to it that the devices' watchdogs are on."""
        raise NotImplementedError


class _Drivers(Registry[Driver]):
    @cached_property
    def types(self) -> dict[str, type[Driver]]:
        """Ours, and those that other packages offer by entry point."""
        found = dict(Registry(self.package, self.base).types)
        for entry in entry_points(group=ENTRY_POINTS):
            try:
                if not issubclass(found.setdefault(entry.name, entry.load()), Driver):
                    raise TypeError("it is not a subclass of Driver")
            except Exception as error:  # importing runs another package's code
                cause = f"the driver {entry.name} ({entry.value}) cannot be loaded: {error}"
                raise SettingError("type", f"{cause}: repair or uninstall its package") from None
        return found


DRIVERS = _Drivers("attitude_control.drivers", Driver)


def flags(value: int, names: dict[int, str]) -> str:
    """The bits of a device's error word, in words."""
    known = [name for bit, name in names.items() if value & bit]
    return f"{', '.join(known) or 'an error'} (0x{value:X})"
