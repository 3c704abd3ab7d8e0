"""Publishes `power/demand` for each sample of `joint_states`."""

from pydantic import model_validator

from attitude_control.gnc.config import PowerSection
from attitude_control.gnc.power.base import NoDemand, PowerProfile
from attitude_control.gnc.resolve import resolve_power
from attitude_control.models.vehicle import Vehicle
from attitude_control.ros.messages import get_joints
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.timing import GraphSettings


class PowerSettings(Vehicle, GraphSettings):
    """The parameters of the power node. Unlike a stage, it also runs with no profile."""

    power: PowerSection = None

    @model_validator(mode="after")
    def _fits(self) -> "PowerSettings":
        resolve_power(self.vehicle, self.power)
        return self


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
        return settings.power.build(settings.vehicle) if settings.power else NoDemand()

    def update(self, time: float) -> None:
        joints = get_joints(self.latest["joint_states"], self.joints)
        self.demand.power = float(self.kernel.step(time, joints))


main = PowerNode.main
