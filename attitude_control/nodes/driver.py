"""Drives the motors on one bus: from `actuator_command`, and to `motor_states`."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

from rclpy.lifecycle import LifecycleNodeMixin, TransitionCallbackReturn

from attitude_control.drivers.base import DRIVERS, DeviceError, Driver
from attitude_control.drivers.group import MotorGroup
from attitude_control.errors import AttitudeError
from attitude_control.models.vehicle import Vehicle
from attitude_control.nodes._device_topics import DeviceTopics
from attitude_control.ros.messages import Message, get_command, nanoseconds, numbers
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.settings.fields import REQUIRED, setting

HEARTBEAT_SLACK = 0.3  # s beyond the command timeout, since `armed` comes only ten times a second


class DriverSettings(Vehicle):
    """The parameters of a driver node."""

    driver: Annotated[Driver, DRIVERS] = setting(
        REQUIRED, "The driver's settings, as in the hardware file."
    )
    awaited: str = setting("", "A path that must exist before the device is opened.")


class DriverNode(LifecycleNodeMixin, BaseNode[DriverSettings]):
    """A lifecycle node. It configures itself, which opens the device.

    It activates itself when the supervisor arms, and stays active only while `armed` keeps coming.
    On any fault it makes the motors safe, closes the device and ends the run.
    """

    name = "driver"
    model = DriverSettings
    can_share = False

    def __init__(self) -> None:
        BaseNode.__init__(self)
        LifecycleNodeMixin.__init__(self)
        self.joints = self.settings.actuators.joints()
        self.states, self.status = (
            StampedPublisher(self, "motor_states"),
            StampedPublisher(self, "run_status"),
        )
        self.group: MotorGroup | None = None
        self.active_since: int | None = None
        self.command: Message = None
        self.fault, self.is_new, self.is_over = "", True, False
        self.topics = DeviceTopics(self, self.settings.driver)
        self.active = StampedPublisher(self, "driver_active")
        self.armed: Message = None  # the supervisor's latest heartbeat
        self.ending = ""  # the reason for which the motors were last made safe
        self.silent = {"run_status", "armed", "actuator_command"}
        self.listen("armed", self.on_armed)
        self.listen("run_status", self.on_status)
        self.listen("actuator_command", self.on_command)

    def complete(self, settings: DriverSettings) -> DriverSettings:
        return settings.model_copy(update={"driver": settings.driver.resolved(settings.period)})

    def unheard(self) -> Iterable[str]:
        """`armed` and `actuator_command` begin together, so either tells that the other is due."""
        pair = {"armed", "actuator_command"}
        return self.topics.unheard | (self.silent - pair if pair <= self.silent else self.silent)

    @property
    def state(self) -> str:
        """The label of the lifecycle's state."""
        return str(self._state_machine.current_state[1])

    def is_armed(self) -> bool:
        """Whether the supervisor has said so lately. A stamp also dates what waited in a queue."""
        if self.armed is None or self.group is None:
            return False
        age = (time.time_ns() - nanoseconds(self.armed.stamp)) / 1e9
        return abs(age) <= self.group.timeout + HEARTBEAT_SLACK

    def may_activate(self) -> bool:
        """Only while the supervisor waits for it, so that a restarted driver resumes nothing."""
        is_sound = not self.fault and not self.is_over
        return is_sound and self.is_armed() and self.armed.frame_id == "activating"

    def attempt(self, action: Callable[[MotorGroup], Any]) -> Any:
        """Act on the open device, and give the outcome as a transition's."""
        try:
            self.group = self.group or MotorGroup(self.settings.driver, self.settings, self.topics)
            action(self.group)
        except Exception as error:  # a lifecycle transition would swallow it, unnamed
            self.fail(str(error) if isinstance(error, AttitudeError) else repr(error))
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def fail(self, cause: str) -> None:
        self.release()
        if not self.fault and not self.is_over:
            self.fault = f"{self.get_name()}: {cause}"
            self.get_logger().error(cause)
            self.report()

    def report(self) -> None:
        self.status.message.status, self.status.message.reason = "aborted", self.fault
        self.status.send(time.time_ns())

    def release(self) -> Any:
        group, self.group, self.active_since = self.group, None, None
        if group:
            group.close()
        return TransitionCallbackReturn.SUCCESS

    def on_configure(self, state: Any) -> Any:
        self.deadline = 0.0
        return self.attempt(lambda group: None)

    def on_activate(self, state: Any) -> Any:
        if not self.may_activate():
            hint = "call the supervisor's `arm`, or move one joint with `attitude jog`"
            self.get_logger().error(f"not activated, since the supervisor is not arming: {hint}")
            return TransitionCallbackReturn.FAILURE
        self.active_since = time.time_ns()
        return self.attempt(MotorGroup.enable)

    def on_deactivate(self, state: Any) -> Any:
        if self.group and self.is_over:
            self.active_since = None
            self.attempt(MotorGroup.disable)
        else:
            self.fail("it was deactivated while the run went on")
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> Any:
        return self.release()

    on_shutdown = on_error = on_cleanup

    def on_status(self, message: Message) -> None:
        self.silent.discard("run_status")
        if message.status != "running":
            self.is_over = True
            if self.active_since is not None:
                self.trigger_deactivate()
            elif self.group and message.reason != self.ending:
                self.attempt(MotorGroup.disable)  # something else may have powered a motor
            self.ending = message.reason

    def on_armed(self, message: Message) -> None:
        self.silent.discard("armed")
        self.armed = message
        if self.state == "inactive" and not self.silent and self.may_activate():
            self.trigger_activate()
        if self.group and self.active_since is not None and message.frame_id == "activating":
            self.active.message.frame_id = f"{self.get_name()} {self.group.starting}".strip()
            self.active.send(time.time_ns())

    def on_command(self, message: Message) -> None:
        """After a delay several have come, and only the last is passed on."""
        self.silent.discard("actuator_command")
        if self.active_since is not None:
            self.command, self.deadline = message, 0.0

    def on_deadline(self) -> None:
        """Reading right after writing keeps the bus free for the next command."""
        if self.group and self.command and self.active_since is not None:
            self.attempt(self.pass_on)
        self.command = None
        if self.group:
            slack = 1.0 if self.active_since is None else 1.5
            self.deadline = time.monotonic() + slack * self.settings.period
            self.attempt(self.publish_states)

    def pass_on(self, group: MotorGroup) -> None:
        if not self.is_armed():
            raise DeviceError("commands are coming, but the supervisor has fallen silent")
        oldest = max(self.active_since or 0, time.time_ns() - group.timeout * 1e9)
        if nanoseconds(self.command.header.stamp) >= oldest:
            group.write(get_command(self.command, self.joints))

    def publish_states(self, group: MotorGroup) -> None:
        if (readings := group.read()) and self.topics.is_connected:
            message = self.states.message
            message.name = [motor.joint for motor in group.motors]
            message.position, message.velocity = map(numbers, zip(*readings, strict=True))
            self.states.send(time.time_ns())

    def housekeeping(self) -> None:
        if self.is_new and Path(self.settings.awaited).exists():
            self.is_new = False
            self.trigger_configure()
        if self.group:
            self.attempt(lambda group: self.topics.check())
        if self.fault:
            self.report()  # again and again, for nodes that were still starting
            if self.state == "active":
                self.trigger_deactivate()
            if self.state == "inactive":
                self.trigger_cleanup()

    def shutdown(self, reason: str) -> None:
        self.release()
        for outlet in self.outlets:
            outlet.drain()


main = DriverNode.main
