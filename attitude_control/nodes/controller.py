"""Runs a control law: from sensors and `reference` to `torque_command` or `actuator_command`."""

from typing import Any

from attitude_control.errors import InputError, SettingError
from attitude_control.gnc.piloting import Piloted
from attitude_control.gnc.program import Program
from attitude_control.ros.messages import get_observation, get_reference, put_command, put_vector
from attitude_control.ros.node import StampedPublisher
from attitude_control.ros.sampled_node import SampledNode, observed_topics
from attitude_control.ros.timing import Demanding
from attitude_control.signals import idle_command

# The inertia scale only chooses the first gains, and no parameter may bring in other code.
FIXED = ("type", "inertia_scale", "number", "file", "module", "law")


class ControllerSettings(Piloted, Demanding):
    """The parameters of the controller node."""

    def flown(self) -> Program:
        """The program, which this node cannot do without."""
        if self.control_program is None:
            raise InputError("controller.type: name a law for this node to run, such as fgac")
        return self.control_program


class ControllerNode(SampledNode[ControllerSettings]):
    """Its gains can be set while it runs. With `modes` it also steers, and publishes `mode`."""

    name = "controller"
    model = ControllerSettings

    def __init__(self) -> None:
        super().__init__()
        settings, program = self.settings, self.settings.flown()
        self.joints = settings.actuators.joints()
        self.command = idle_command(self.joints) if program.direct else None
        self.message = self.output(settings.command_topic if self.command else "torque_command")
        self.mode = StampedPublisher(self, "mode") if settings.modes else None
        self.publish_signals("controller/signals", program.channels)
        self.inputs([*observed_topics(program.reads, settings.vehicle, settings), "reference"])
        if settings.actuator_type == "vscmgs":
            self.take_demand(settings.await_demand)

    def complete(self, settings: ControllerSettings) -> ControllerSettings:
        chosen = settings.steering_parts() if settings.flown().direct else {}
        return settings.model_copy(
            update=chosen | {"controller": settings.law, "modes": settings.schedule}
        )

    def is_tunable(self, name: str) -> bool:
        section, _, rest = name.partition(".")
        own = ["controller", "modes"]
        own += self.settings.steering_parts() if self.settings.flown().direct else ()
        return section in own and rest.rpartition(".")[2] not in ("", *FIXED)

    def build(self, settings: ControllerSettings) -> Any:
        try:
            return settings.flown().build()
        except SettingError as error:  # only a user's law is first built here
            raise InputError(f"controller.{error.key}: {error}") from None

    def update(self, time: float) -> None:
        now = get_observation(time, self.latest, self.joints)
        reference = get_reference(self.latest["reference"])
        if self.command:
            self.kernel.drive(now, reference, self.command)
            put_command(self.message, self.command)
        else:
            put_vector(self.message.wrench.torque, self.kernel.step(now, reference))
        if self.mode:
            name = self.settings.mode_names[int(self.kernel.signals[0])]
            if name != self.mode.message.data:
                self.mode.message.data = name
                self.mode.send()


main = ControllerNode.main
