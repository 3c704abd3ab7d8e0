"""Runs a control law: from sensors and `reference` to `torque_command` or `actuator_command`."""

from typing import Any

from attitude_control.compiler.jit.stepping import linker
from attitude_control.errors import InputError, SettingError
from attitude_control.gnc.config import (
    AllocationSection,
    ControllerSection,
    DumpingSection,
    GuidanceSection,
    ModesSection,
    SteeringSection,
)
from attitude_control.gnc.controllers.base import DirectLawLink, TorqueLawLink
from attitude_control.gnc.guidance.optimal.stage import with_table
from attitude_control.gnc.guidance.optimal.table import PlanTable
from attitude_control.gnc.modes.manager import followed_of
from attitude_control.gnc.software import load_reference
from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import ZERO
from attitude_control.ros.flat import is_fixed
from attitude_control.ros.messages import (
    Message,
    get_observation,
    get_reference,
    put_command,
    put_reference,
    put_vector,
)
from attitude_control.ros.plans import get_plan
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.stage_settings import StageSettings
from attitude_control.ros.stage_topics import observed_topics, reference_topic
from attitude_control.ros.topics import INERTIAL_FRAME
from attitude_control.signals import Reference, idle_command


class ControllerSettings(StageSettings):
    """The parameters of the controller node."""

    slot = "controller"
    missing = "controller.type: name a law for this node to run, such as fgac"

    guidance: GuidanceSection = None  # only where its plan is fed forward
    controller: ControllerSection = None
    dumping: DumpingSection = None
    allocation: AllocationSection = None
    steering: SteeringSection = None
    modes: ModesSection = {}  # noqa: RUF012 (pydantic copies it)


class ControllerNode(SampledNode[ControllerSettings]):
    """Its gains can be set while it runs. With `modes` it also steers, and publishes `mode`.

    If a mode has its own guidance, the node reads `nominal_reference` and publishes `reference`.
    """

    name = "controller"
    model = ControllerSettings
    table: PlanTable | None = None  # of the last optimal slew that was ordered in flight

    def __init__(self) -> None:
        super().__init__()
        settings, stage = self.settings, self.settings.stage
        self.joints = settings.actuators.joints()
        self.command = idle_command(self.joints) if stage.writes == "command" else None
        self.source = reference_topic(stage)
        self.followed = self.output("reference", INERTIAL_FRAME) if stage.gives_reference else None
        self.message = self.output(settings.command_topic if self.command else "torque_command")
        self.mode = StampedPublisher(self, "mode") if settings.modes else None
        self.publish_signals(stage)
        self.inputs([*observed_topics(stage, settings.vehicle, settings), self.source])
        if settings.actuator_type == "vscmgs":
            self.take_demand(settings.await_demand)
        example = get_observation(0.0, {}, self.joints), Reference(IDENTITY, ZERO, ZERO)
        if self.command:
            self.call_as(DirectLawLink, *example, self.command)
        else:
            self.call_as(TorqueLawLink, *example)
        if "guidance" in stage.settings:
            self.listen("plan", self._on_plan)

    def _on_plan(self, message: Message) -> None:
        self.table = get_plan(message)
        self.retune(self.settings)

    def complete(self, settings: ControllerSettings) -> ControllerSettings:
        return settings.completed()

    def is_tunable(self, name: str) -> bool:
        section = name.partition(".")[0]
        is_own = section in self.settings.stage.settings and section != "guidance"
        return is_own and not is_fixed(name)

    def build(self, settings: ControllerSettings) -> Any:
        try:
            return with_table(settings.stage, self.table).build(linker(settings.compiled))
        except SettingError as error:  # only a user's law is first built here
            raise InputError(f"controller.{error.key}: {error}") from None

    def update(self, time: float) -> None:
        now = get_observation(time, self.latest, self.joints)
        reference = get_reference(self.latest[self.source])
        if self.command:
            self.method()(now, reference, self.command)
            put_command(self.message, self.command)
        else:
            put_vector(self.message.wrench.torque, self.method()(now, reference))
        if self.followed is not None:
            put_reference(self.followed, load_reference(followed_of(self.kernel)))
        if self.mode:
            name = list(self.settings.flight.modes)[int(self.kernel.signals[0])]
            if name != self.mode.message.data:
                self.mode.message.data = name
                self.mode.send()


main = ControllerNode.main
