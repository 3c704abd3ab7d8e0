"""Publishes `reference` for each sample of `imu/data`: as planned, or as last ordered."""

from attitude_control.gnc.flight import Guided
from attitude_control.gnc.guidance.base import Guide
from attitude_control.ros.messages import put_reference
from attitude_control.ros.sampled_node import Stage
from attitude_control.ros.slew_server import Orders
from attitude_control.ros.timing import Paced
from attitude_control.ros.topics import INERTIAL_FRAME


class GuidanceSettings(Guided, Paced):
    """The parameters of the guidance node."""


class GuidanceNode(Stage[GuidanceSettings]):
    """It takes its times from the gyro, which a simulation and a testbed both have."""

    name = "guidance"
    model = GuidanceSettings

    def __init__(self) -> None:
        super().__init__()
        self.reference = self.output("reference", INERTIAL_FRAME)
        self.inputs([self.settings.pace])
        self.orders = Orders(self)

    def complete(self, settings: GuidanceSettings) -> GuidanceSettings:
        return settings.model_copy(update={"guidance": settings.guide})

    def build(self, settings: GuidanceSettings) -> Guide:
        return settings.guide.build(settings.orbit)

    def answer(self, time: float) -> None:
        put_reference(self.reference, (self.orders.guide(time) or self.kernel).step(time))

    def chores(self) -> None:
        self.orders.tend()

    def leave(self, reason: str) -> None:
        self.orders.close()


main = GuidanceNode.main
