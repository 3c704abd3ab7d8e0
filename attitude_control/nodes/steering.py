"""Runs a steering law: from `torque_command` to `actuator_command`."""

from typing import Any, ClassVar

from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.gnc.config import AllocationSection, DumpingSection, SteeringSection
from attitude_control.gnc.controllers.external import External
from attitude_control.ros.messages import get_observation, get_vector, put_command
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.stage_settings import StageSettings
from attitude_control.ros.stage_topics import observed_topics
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

    def complete(self, settings: SteeringSettings) -> SteeringSettings:
        return settings.completed()

    def is_tunable(self, name: str) -> bool:
        return name.startswith(("steering.", "dumping.", "allocation.")) and name != "steering.type"

    def build(self, settings: SteeringSettings) -> Any:
        return settings.stage.build()

    def update(self, time: float) -> None:
        torque = get_vector(self.latest["torque_command"].wrench.torque)
        self.kernel.steer(get_observation(time, self.latest, self.joints), torque, self.command)
        put_command(self.message, self.command)


main = SteeringNode.main
