"""Publishes `power/demand` for each sample of `joint_states`."""

from attitude_control.gnc.flight import Powered
from attitude_control.gnc.power.base import PowerProfile
from attitude_control.ros.messages import get_joints
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.timing import Timing


class PowerSettings(Powered, Timing):
    """The parameters of the power node."""


class PowerNode(SampledNode[PowerSettings]):
    """It reads the wheel speeds to know when they are charged."""

    name = "power"
    model = PowerSettings

    def __init__(self) -> None:
        super().__init__()
        self.joints = self.settings.actuators.joints()
        self.demand = self.output("power/demand")
        self.inputs(["joint_states"])

    def build(self, settings: PowerSettings) -> PowerProfile:
        return settings.demand()

    def update(self, time: float) -> None:
        joints = get_joints(self.latest["joint_states"], self.joints)
        self.demand.power = float(self.kernel.step(time, joints))


main = PowerNode.main
