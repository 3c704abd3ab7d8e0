"""Publishes `reference` for each sample of `imu/data`: as planned, or as last ordered."""

from typing import Any

from attitude_control.gnc.config import GuidanceSection
from attitude_control.gnc.guidance.base import GuidanceLink
from attitude_control.ros.messages import put_reference
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.slew_server import SlewServer
from attitude_control.ros.stage_settings import StageSettings
from attitude_control.ros.stage_topics import OUTPUTS
from attitude_control.ros.topics import INERTIAL_FRAME
from attitude_control.settings.fields import setting


class GuidanceSettings(StageSettings):
    """The parameters of the guidance node."""

    slot = "guidance"

    guidance: GuidanceSection = None
    nominal: bool = setting(
        False, "Publish `nominal_reference`, for a controller whose modes have their own guidance."
    )


class GuidanceNode(SampledNode[GuidanceSettings]):
    """It takes its times from the gyro, which a simulation and a testbed both have."""

    name = "guidance"
    model = GuidanceSettings

    def __init__(self) -> None:
        super().__init__()
        topic = OUTPUTS["nominal_reference" if self.settings.nominal else "reference"]
        self.reference = self.output(topic, INERTIAL_FRAME)
        self.inputs([self.settings.pace])
        self.call_as(GuidanceLink, 0.0)
        self.slews = SlewServer(self)

    def complete(self, settings: GuidanceSettings) -> GuidanceSettings:
        return settings.completed()

    def build(self, settings: GuidanceSettings) -> Any:
        return settings.stage.build()

    def update(self, time: float) -> None:
        ordered = self.slews.guide(time)
        put_reference(self.reference, ordered.step(time) if ordered else self.method()(time))

    def housekeeping(self) -> None:
        self.slews.tend()

    def shutdown(self, reason: str) -> None:
        self.slews.close()


main = GuidanceNode.main
