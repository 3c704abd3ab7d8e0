"""Any motor that ros2_control supports, through a forward command controller."""

import math
import time
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from attitude_control.drivers.base import (
    DeviceError,
    DrivenMotor,
    Driver,
    Reading,
    SetPoint,
    Topics,
)
from attitude_control.errors import SettingError
from attitude_control.settings.fields import ANY_CASE, REQUIRED, setting

STALE = 1.1  # rad without a change of position: more than a step of the coarsest Hall sensor


class Ros2Control(Driver):
    """One forward command controller. A joint's `id` is its index in that one's `joints`."""

    topic_keys = required_topics = ("commands", "states")

    type: str = "ros2_control"
    commands: str = setting(REQUIRED, "The controller's topic, such as /wheels/commands.")
    states: str = setting("/joint_states", "The joint state broadcaster's topic.")
    interface: Annotated[Literal["effort", "velocity"], ANY_CASE] = setting(
        REQUIRED, "The controller's `interface_name`."
    )

    def check(self, motors: Sequence[DrivenMotor], period: float) -> None:
        """The controller takes one kind of number, for all of its joints at once."""
        if [motor.id for motor in motors] != list(range(len(motors))):
            raise SettingError("joints", "number the ids 0, 1, 2… in the controller's order")
        for motor in motors:
            if self.interface != (needed := "velocity" if motor.holds_speed else "effort"):
                cause = f"the scenario drives {motor.joint} by {needed}: use such a controller"
                raise SettingError("interface", cause)

    def warnings(self) -> list[str]:
        """The controller has no timeout of its own."""
        risk = "if this driver is killed or freezes, nothing stops its motors"
        cause = "a forward command controller holds its last command"
        return [f"{risk}, since {cause}: keep a power switch within reach"]

    def open(self, motors: Sequence[DrivenMotor], topics: Topics) -> "ForwardController":
        """Join the controller's topics."""
        return ForwardController(self, motors, topics)


class ForwardController:
    """The two topics of a controller."""

    def __init__(
        self, settings: Ros2Control, motors: Sequence[DrivenMotor], topics: Topics
    ) -> None:
        self.settings, self.motors, self.enabled = settings, motors, False
        self.at_rest: list[SetPoint] = []
        self.latest: dict[str, tuple[float, Reading]] = {}
        self.changed_at: dict[str, float] = {}
        self.publish = topics.advertise(settings.commands, "std_msgs/msg/Float64MultiArray")
        topics.subscribe(settings.states, "sensor_msgs/msg/JointState", self._on_states)

    def _on_states(self, message: Any) -> None:
        angles = list(message.position) or [math.nan] * len(message.name)
        for name, angle, speed in zip(message.name, angles, message.velocity, strict=False):
            now, reading = time.monotonic(), Reading(angle, speed)
            # An unknown angle is NaN, which equals nothing, so it never counts as a repeat.
            before = self.latest.get(name, (now, Reading(math.nan, math.nan)))[1]
            if angle != before.angle or speed != before.speed:
                self.changed_at[name] = now
            self.latest[name] = now, reading

    def read(self) -> list[Reading] | None:
        """The latest states. A wheel need not report its angle."""
        if self.latest and not all(motor.name in self.latest for motor in self.motors):
            absent = next(motor for motor in self.motors if motor.name not in self.latest)
            raise DeviceError(
                f"{self.settings.states} has no velocity for {absent.name}: "
                f"set the `name` of {absent.joint} to one of {', '.join(self.latest)}"
            )
        readings = []
        for motor in self.motors if self.latest else ():
            heard_at, reading = self.latest[motor.name]
            if time.monotonic() - heard_at > self.settings.patience:
                raise DeviceError(f"{self.settings.states} has fallen silent on {motor.name}")
            self._refuse_stale(motor, heard_at, reading)
            unknown = motor.is_wheel and math.isnan(reading.angle)
            readings.append(reading._replace(angle=0.0) if unknown else reading)
        if readings and not self.enabled:
            self._rest()  # again and again: the controller may hold the command of a killed run
        return readings or None

    def _refuse_stale(self, motor: DrivenMotor, heard_at: float, reading: Reading) -> None:
        """The broadcaster goes on publishing the last state of a motor that has died."""
        frozen = heard_at - self.changed_at[motor.name]
        has_angle = reading.angle != 0.0  # some hardware interfaces leave the position at zero
        if has_angle and frozen > self.settings.patience and abs(reading.speed) * frozen > STALE:
            raise DeviceError(
                f"{self.settings.states} repeats an old state of {motor.name} ({motor.joint}): "
                "it has a speed, but its position stands still. Check the motor's power and bus"
            )

    def enable(self) -> None:
        """The controller is already at rest."""
        self.enabled, self.at_rest = True, []

    def write(self, set_points: Sequence[SetPoint]) -> None:
        """One message for all joints."""
        by_speed = self.settings.interface == "velocity"
        self.publish(data=[each.speed if by_speed else each.torque for each in set_points])

    def disable(self) -> None:
        """A wheel under a speed servo cannot coast, so it keeps its speed: no torque either way."""
        if self.enabled:
            self._rest()
        self.enabled = False

    def _rest(self) -> None:
        speeds = [self.latest[m.name][1].speed if m.is_wheel else 0.0 for m in self.motors]
        self.at_rest = self.at_rest or [
            SetPoint(s if math.isfinite(s) else 0.0, 0.0) for s in speeds
        ]
        self.write(self.at_rest)

    def close(self) -> None:
        """The topics go with the node."""
