"""Runs a steering law: from `torque_command` to `actuator_command`."""

from typing import Any

from attitude_control.gnc.piloting import Steered
from attitude_control.gnc.program import Program
from attitude_control.ros.messages import get_observation, get_vector, put_command
from attitude_control.ros.sampled_node import SampledNode, observed_topics
from attitude_control.ros.timing import Observing
from attitude_control.signals import idle_command


class SteeringSettings(Steered, Observing):
    """The parameters of the steering node."""

    def flown(self) -> Program:
        """The steering law, with any dumping and allocation round it."""
        assert self.steering_program is not None
        return self.steering_program


class SteeringNode(SampledNode[SteeringSettings]):
    """Its gains can be set while it runs."""

    name = "steering"
    model = SteeringSettings

    def __init__(self) -> None:
        super().__init__()
        steering, vehicle = self.settings.flown(), self.settings.vehicle
        self.joints = vehicle.actuators.joints()
        self.command = idle_command(self.joints)
        self.message = self.output(self.settings.command_topic)
        self.advertise_signals()
        self.inputs(["torque_command", *observed_topics(steering.reads, vehicle, self.settings)])

    def advertise_signals(self) -> None:
        """Make the output that carries the law's signals."""
        self.publish_signals("steering/signals", self.settings.flown().channels)

    def complete(self, settings: SteeringSettings) -> SteeringSettings:
        return settings.model_copy(update=settings.steering_parts())

    def is_tunable(self, name: str) -> bool:
        return name.startswith(("steering.", "dumping.", "allocation.")) and name != "steering.type"

    def build(self, settings: SteeringSettings) -> Any:
        return settings.flown().build()

    def update(self, time: float) -> None:
        torque = get_vector(self.latest["torque_command"].wrench.torque)
        self.kernel.steer(get_observation(time, self.latest, self.joints), torque, self.command)
        put_command(self.message, self.command)


main = SteeringNode.main
