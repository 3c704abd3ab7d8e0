"""Publishes `reference` for each sample of `imu/data`: as planned, or as last ordered."""

from attitude_control.gnc.flight import Guided
from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.ros.messages import put_reference
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.slew_server import SlewServer
from attitude_control.ros.timing import Paced
from attitude_control.ros.topics import INERTIAL_FRAME


class GuidanceSettings(Guided, Paced):
    """The parameters of the guidance node."""


class GuidanceNode(SampledNode[GuidanceSettings]):
    """It takes its times from the gyro, which a simulation and a testbed both have."""

    name = "guidance"
    model = GuidanceSettings

    def __init__(self) -> None:
        super().__init__()
        self.reference = self.output("reference", INERTIAL_FRAME)
        self.inputs([self.settings.pace])
        self.slews = SlewServer(self)

    def complete(self, settings: GuidanceSettings) -> GuidanceSettings:
        return settings.model_copy(update={"guidance": settings.guide})

    def build(self, settings: GuidanceSettings) -> GuidanceLaw:
        return settings.guide.build(settings.orbit)

    def update(self, time: float) -> None:
        put_reference(self.reference, (self.slews.guide(time) or self.kernel).step(time))

    def housekeeping(self) -> None:
        self.slews.tend()

    def shutdown(self, reason: str) -> None:
        self.slews.close()


main = GuidanceNode.main
