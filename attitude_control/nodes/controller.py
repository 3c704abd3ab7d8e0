"""Runs a control law: from sensors and `reference` to `torque_command` or `actuator_command`."""

from typing import Any

from attitude_control.controllers.base import Controller
from attitude_control.controllers.external import External
from attitude_control.errors import InputError
from attitude_control.piloting import Controlled
from attitude_control.ros.messages import get_observation, get_reference, put_command, put_vector
from attitude_control.ros.stage import Stage, observed_topics
from attitude_control.ros.timing import Observing
from attitude_control.signals import idle_command


class ControllerSettings(Controlled, Observing):
    """The parameters of the controller node."""

    def flown(self) -> Controller:
        """The controller, which this node cannot do without."""
        if self.law is None or isinstance(self.law, External):
            raise InputError("controller.type: name a law for this node to run, such as fgac")
        return self.law


class ControllerNode(Stage[ControllerSettings]):
    """Its gains can be set while it runs."""

    name = "controller"
    model = ControllerSettings

    def __init__(self) -> None:
        super().__init__()
        law, vehicle = self.settings.flown(), self.settings.vehicle
        self.joints = vehicle.actuators.joints()
        self.command = idle_command(self.joints) if law.is_direct(vehicle) else None
        self.message = self.output(
            self.settings.command_topic if self.command else "torque_command"
        )
        self.publish_signals("controller/signals", law, vehicle)
        self.inputs([*observed_topics(law.reads, vehicle, self.settings), "reference"])

    def complete(self, settings: ControllerSettings) -> ControllerSettings:
        return settings.model_copy(update={"controller": settings.flown()})

    def is_tunable(self, name: str) -> bool:
        # The inertia scale only chooses the first gains, so a later change would do nothing.
        fixed = ("controller.type", "controller.inertia_scale")
        return name.startswith("controller.") and name not in fixed

    def build(self, settings: ControllerSettings) -> Any:
        return settings.flown().build(settings.vehicle)

    def answer(self, time: float) -> None:
        now = get_observation(time, self.latest, self.joints)
        reference = get_reference(self.latest["reference"])
        if self.command:
            self.kernel.drive(now, reference, self.command)
            put_command(self.message, self.command)
        else:
            put_vector(self.message.wrench.torque, self.kernel.step(now, reference))


main = ControllerNode.main
