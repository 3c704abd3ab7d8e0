"""Runs a steering law: from `torque_command` to `actuator_command`."""

import time
from typing import Any, ClassVar

from pydantic import model_validator

from attitude_control.compiler.jit.stepping import linker
from attitude_control.errors import SettingError
from attitude_control.gnc.config import AllocationSection, DumpingSection, SteeringSection
from attitude_control.gnc.controllers.external import External
from attitude_control.gnc.steering.base import SteeringLink
from attitude_control.math.vector import ZERO
from attitude_control.ros.messages import (
    Message,
    get_observation,
    get_vector,
    nanoseconds,
    put_command,
)
from attitude_control.ros.sampled_node import GRACE, SampledNode
from attitude_control.ros.stage_settings import StageSettings
from attitude_control.ros.stage_topics import observed_topics
from attitude_control.ros.stamps import is_unstamped, taken_as_latest
from attitude_control.ros.topics import SENSOR_TOPICS
from attitude_control.signals import idle_command


class SteeringSettings(StageSettings):
    """The parameters of the steering node."""

    slot = "steering"
    assumed: ClassVar[dict[str, Any]] = {"controller": External()}  # whose torque comes as a topic

    dumping: DumpingSection = None
    allocation: AllocationSection = None
    steering: SteeringSection = None

    @model_validator(mode="before")
    @classmethod
    def _has_actuators(cls, given: Any) -> Any:
        if isinstance(given, dict) and not given.get("actuators"):
            raise SettingError("steering", "there are no actuators to steer: add `actuators`")
        return given


class SteeringNode(SampledNode[SteeringSettings]):
    """Its gains can be set while it runs."""

    name = "steering"
    model = SteeringSettings

    def __init__(self) -> None:
        super().__init__()
        stage, vehicle = self.settings.stage, self.settings.vehicle
        self.joints = vehicle.actuators.joints()
        self.command = idle_command(self.joints)
        self.message = self.output(self.settings.command_topic)
        self.publish_signals(stage._replace(node=self.name))
        self.inputs(["torque_command", *observed_topics(stage, vehicle, self.settings)])
        self.call_as(SteeringLink, get_observation(0.0, {}, self.joints), ZERO, self.command)
        self.sample = self.torque_stamp = -1  # the newest stamp of a sample, and of a torque
        self.early: Message = None  # an unstamped torque that came when its sample was answered
        if self.settings.realtime and not self.inlets.keys() & {"joint_states", *SENSOR_TOPICS}:
            self.listen(self.settings.pace, self.on_sample)

    def on_sample(self, message: Message) -> None:
        """Only tells the time, where no input does."""
        self.note_sample(nanoseconds(message.header.stamp))

    def note_sample(self, stamp: int) -> None:
        self.sample = stamp
        if self.early is not None:  # unless a newer torque comes in the meantime
            self.deadline = min(self.deadline, time.monotonic() + GRACE * self.settings.wall_period)

    def take(self, topic: str, message: Message, stamp: int) -> None:
        """In real time, a torque whose stamp tells nothing answers the newest sample."""
        if topic != "torque_command":
            if topic in ("joint_states", *SENSOR_TOPICS):
                self.note_sample(stamp)
        elif self.settings.realtime and self.sample >= 0:
            is_repeated, self.torque_stamp, self.early = stamp == self.torque_stamp, stamp, None
            is_frozen = is_repeated and self.sample - stamp > 2.5e9 * self.settings.period
            if is_frozen or is_unstamped(stamp, self.sample):
                if is_repeated or stamp:  # one zero may be a late answer to the first sample
                    self.notices.warn("stamps", taken_as_latest(topic, stamp))
                if (stamp := self.sample) == self.sample_stamp():
                    self.early = message
                    return
        super().take(topic, message, stamp)

    def on_deadline(self) -> None:
        if self.early is not None and self.sample != self.sample_stamp():
            message, self.early = self.early, None
            super().take("torque_command", message, self.sample)
        else:
            super().on_deadline()

    def complete(self, settings: SteeringSettings) -> SteeringSettings:
        return settings.completed()

    def is_tunable(self, name: str) -> bool:
        return name.startswith(("steering.", "dumping.", "allocation.")) and name != "steering.type"

    def build(self, settings: SteeringSettings) -> Any:
        return settings.stage.build(linker(settings.compiled))

    def update(self, time: float) -> None:
        torque = get_vector(self.latest["torque_command"].wrench.torque)
        self.method()(get_observation(time, self.latest, self.joints), torque, self.command)
        put_command(self.message, self.command)


main = SteeringNode.main
