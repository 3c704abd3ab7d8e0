"""The node that stands in for all the laws when a board flies them."""

from typing import Any

from attitude_control.errors import InputError
from attitude_lab.flight_code.port import read_address
from attitude_lab.graph.specification import NodeSpec, Options
from attitude_lab.scenario.model import Scenario

START_SECONDS = 90.0  # for the node to build and start an emulated board
SPARE_SECONDS = 5.0  # so that the node, which knows the cause, gives up before the plant does


def computer_node(scenario: Scenario, options: Options, wiring: dict[str, Any]) -> NodeSpec:
    """The node. What can be refused before any process has started is refused here."""
    from attitude_control.compiler.c.interface import channels_of
    from attitude_lab.flight_code.project import flight_code_of

    if options.realtime or options.hardware:
        cause = "a flight computer flies in lockstep with the simulated plant"
        raise InputError(f"{cause}: leave out {'hardware' if options.hardware else 'realtime'}")
    flight_code_of(scenario)
    signals = [f"{stage}/signals" for stage, each in channels_of(scenario.flight).items() if each]
    settings = wiring | {"port": options.flight_computer, "scenario": scenario.text()}
    answers = ("reference", *signals, "actuator_command")
    return NodeSpec("attitude_lab.nodes.flight_computer", settings, answers)


def plant_patience(port: str) -> dict[str, float]:
    """The plant's parameters for how long it waits for the first answer, and for each later one."""
    timeout = read_address(port).timeout + SPARE_SECONDS
    return {"wait": START_SECONDS + 2 * timeout, "timeout": timeout}
