"""Stands in for the laws during `attitude jog`: asks for one short move, and logs the answer."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from attitude_control.drivers.group import index_of
from attitude_control.models.vehicle import Vehicle
from attitude_control.ros import messages
from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.settings.fields import REQUIRED, setting
from attitude_control.settings.units import NUMBER, TIME
from attitude_control.signals import Command, idle_command


class JoggerSettings(Vehicle):
    """The parameters of the jogger node."""

    joint: str = setting(REQUIRED, "The joint to move.")
    effort: Annotated[float, NUMBER] = setting(REQUIRED, "The joint's torque or rate, in SI.")
    pulse: Annotated[float, TIME] = setting(
        REQUIRED, "Duration of the move out, and of the move back."
    )
    rest: Annotated[float, TIME] = setting(
        REQUIRED, "Time at rest before, between and after the two moves."
    )
    spin_torques: tuple[float, ...] = setting(REQUIRED, "That spin the wheels up first, in N m.")
    spin: Annotated[float, TIME] = setting(
        REQUIRED, "Duration of spinning the wheels up, and of spinning them down."
    )
    log: str = setting(REQUIRED, "The JSON file that gets the samples at the end.")


class JoggerNode(BaseNode[JoggerSettings]):
    """Its requests pass the supervisor like a law's, so every limit and stop applies."""

    name = "jogger"
    model = JoggerSettings

    def __init__(self) -> None:
        super().__init__()
        self.joints, self.request = (
            self.settings.actuators.joints(),
            StampedPublisher(self, "actuator_request"),
        )
        self.index, self.is_wheel = index_of(self.settings.joint), "wheel" in self.settings.joint
        self.start: float = math.inf
        self.sign = 1.0
        self.rate: Message = None
        self.silent = {"imu/data", "joint_states"}
        self.samples: dict[str, list[Any]] = defaultdict(list)
        self.listen("start", self.on_start)
        self.listen("imu/data", self.on_rate)
        self.listen("joint_states", self.on_joints)

    def unheard(self) -> Iterable[str]:
        return self.silent

    def on_start(self, message: Message) -> None:
        self.start = nanoseconds(message.stamp)

    def on_rate(self, message: Message) -> None:
        self.silent.discard("imu/data")
        self.rate = message.angular_velocity

    def on_joints(self, message: Message) -> None:
        self.silent.discard("joint_states")
        if self.rate is None:
            return
        stamp, joints = nanoseconds(message.header.stamp), messages.get_joints(message, self.joints)
        time = (stamp - self.start) / 1e9
        if time < 0:  # go toward zero first, away from the limits
            state = (joints.wheel_speed if self.is_wheel else joints.gimbal_angle)[self.index]
            self.sign = -1.0 if state > 0.1 else 1.0
        else:
            self.samples["time"].append(time)
            self.samples["rate"].append(list(messages.get_vector(self.rate)))
            self.samples["wheel_speed"].append(joints.wheel_speed.tolist())
            self.samples["gimbal_angle"].append(joints.gimbal_angle.tolist())
        messages.put_command(self.request.message, self.command(time + self.settings.period / 2))
        self.request.send(stamp)

    def command(self, time: float) -> Command:
        """The request for the period that has this time in its middle."""
        plan, command = self.settings, idle_command(self.joints)
        out = plan.spin + plan.rest
        back = out + plan.pulse + plan.rest
        down = back + plan.pulse + plan.rest
        spinning = (0 <= time < plan.spin) - (down <= time < down + plan.spin)
        moving = (out <= time < out + plan.pulse) - (back <= time < back + plan.pulse)
        command.wheel_torque[:] = [spinning * torque for torque in plan.spin_torques]
        part = command.wheel_torque if self.is_wheel else command.gimbal_rate
        part[self.index] = moving * self.sign * plan.effort
        return command

    def shutdown(self, reason: str) -> None:
        Path(self.settings.log).write_text(json.dumps({"sign": self.sign, **self.samples}))


main = JoggerNode.main
