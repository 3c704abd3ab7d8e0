"""Stands in for all the laws: it hands each sample to a board, and publishes the board's answer."""

from contextlib import ExitStack
from typing import Any

from attitude_control.compiler.c.interface import NO_SAMPLE, channels_of, interface_of
from attitude_control.errors import AttitudeError
from attitude_control.gnc.steering.ipacs.law import IpacsStatus
from attitude_control.ros import messages
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.timing import GraphSettings
from attitude_control.ros.topics import INERTIAL_FRAME
from attitude_control.settings.fields import REQUIRED, setting
from attitude_control.signals import idle_command
from attitude_lab.flight_code.board import Board, connected
from attitude_lab.flight_code.computer import Answer, put_inputs, refusal
from attitude_lab.scenario.model import validate
from attitude_lab.scenario.recorded import from_text


class FlightComputerSettings(GraphSettings):
    """The parameters of the flight computer's node."""

    port: str = setting(REQUIRED, "A serial port, tcp://HOST:PORT, or `qemu` to emulate a board.")
    scenario: str = setting(REQUIRED, "The text of the scenario whose software the board runs.")


class FlightComputerNode(SampledNode[FlightComputerSettings]):
    """A fault of the board or of its line ends the run, with the cause on `run_status`."""

    name = "flight_computer"
    model = FlightComputerSettings
    board: Board | None = None

    def __init__(self) -> None:
        super().__init__()
        settings = self.settings
        scenario = validate(from_text(settings.scenario, "scenario"))
        self.plan, self.joints = scenario.flight, scenario.actuators.joints()
        self.status, self.fault = StampedPublisher(self, "run_status"), ""
        self.open = ExitStack()
        try:
            self.board = self.open.enter_context(connected(settings.port, scenario))
        except AttitudeError as error:  # it is told at the first sample, when the others can hear
            self.fault = str(error)
        self.reference = self.output("reference", INERTIAL_FRAME)
        self.command = self.output("actuator_command")
        self.signals = {}
        for stage, channels in channels_of(self.plan).items():
            if channels:
                self.signals[stage] = self.output(f"{stage}/signals")
                self.signals[stage].names = [name for each in channels for name in each.columns]
        is_ipacs = self.plan.stages.steering and self.plan.stages.steering.node == "ipacs"
        self.power = self.output("power/status") if is_ipacs else None
        self.mode = StampedPublisher(self, "mode") if self.plan.modes else None
        joints = ["joint_states"] if len(self.joints.wheel_speed) else []
        applied = ["actuation"] if "use_applied" in interface_of(self.plan).inputs else []
        self.inputs(["imu/data", "attitude", *settings.sensed, *joints, *applied])

    def build(self, settings: FlightComputerSettings) -> Any:
        """The kernel is on the board. It starts afresh when the samples do."""
        if self.board:
            self.board.restart()

    def update(self, time: float) -> None:
        try:
            if self.board and not self.fault:
                self._exchange(self.board, time)
        except AttitudeError as error:
            self.fault = str(error)
        if self.fault:
            self.is_mute = True
            self._abort()

    def housekeeping(self) -> None:
        """The plant may have missed the first word of a fault, while it was being discovered."""
        if self.is_mute:
            self._abort()

    def shutdown(self, reason: str) -> None:
        self.open.close()

    def _abort(self) -> None:
        self.status.message.status, self.status.message.reason = "aborted", self.fault
        self.status.send(self.sample_stamp())

    def _exchange(self, board: Board, time: float) -> None:
        inputs, outputs = board.computer.views()
        now = messages.get_observation(time, self.latest, self.joints)
        samples = messages.get_readings(self.latest, messages.AT_REST)
        put_inputs(inputs, time, samples, now.joints, now.applied)
        if (status := board.step(board.computer)) >= NO_SAMPLE:
            raise AttitudeError(refusal(status, time))
        reference, command = Answer(outputs).step(time), idle_command(self.joints)
        Answer(outputs).drive(now, reference, command)
        messages.put_reference(self.reference, reference)
        messages.put_command(self.command, command)
        for stage, message in self.signals.items():
            message.values = messages.numbers(getattr(outputs, f"{stage}_signals"))
        if self.power:
            for field, value in zip(
                IpacsStatus._fields, outputs.steering_signals.tolist(), strict=False
            ):
                setattr(self.power, field, value)
        if self.mode:
            name = list(self.plan.modes)[int(outputs.controller_signals[0])]
            if name != self.mode.message.data:
                self.mode.message.data = name
                self.mode.send()


main = FlightComputerNode.main
