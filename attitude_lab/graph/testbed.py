"""The nodes that stand in for the plant and the simulated sensors on hardware."""

import secrets
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from attitude_control.gnc.controllers.external import External
from attitude_lab.graph.hardware import Hardware
from attitude_lab.graph.specification import NodeSpec, Options
from attitude_lab.scenario.model import Scenario
from plant_sim.emulators.wiring import rewired


def testbed_nodes(
    scenario: Scenario,
    world: dict[str, Any],
    options: Options,
    flight: list[NodeSpec],
    recorder: list[NodeSpec],
    **supervision: Any,
) -> list[NodeSpec]:
    """The processes of a run on hardware, with the supervisor's first.

    `supervision` replaces parameters of the supervisor.
    """
    hardware = options.hardware
    assert hardware is not None
    sensors = {"period": scenario.period, "sensors": hardware.sensors.plain()}
    flight = [NodeSpec("attitude_control.nodes.sensors", sensors), *flight]
    devices = _devices(scenario, world, hardware)
    drivers = {f"{name}_driver": driver.joints for name, driver in hardware.drivers.items()}
    settings = scenario.vehicle.plain() | {
        "duration": scenario.duration,
        "safety": hardware.safety.plain(),
        "attitude_period": scenario.sensors.star_tracker.period or scenario.period,
        "joints": {name: joint.plain() for own in drivers.values() for name, joint in own.items()},
        "drivers": {node: list(joints) for node, joints in drivers.items()},
        "arm": options.arm,
        "commanded": scenario.flight.is_commanded,
        "peers": [*(node.name for node in [*flight, *devices, *recorder]), *options.watchers],
        "linger": options.linger,
        "scenario": scenario.text(),
    }
    if isinstance(scenario.controller, External):
        settings["wait"] = scenario.controller.wait
    flight.insert(0, NodeSpec("attitude_control.nodes.supervisor", settings | supervision))
    if hardware.share_process:
        flight = [NodeSpec("attitude_control.nodes.shared", {}, members=tuple(flight))]
    return [replace(node, priority=hardware.priority) for node in flight + devices] + recorder


def _devices(scenario: Scenario, world: dict[str, Any], hardware: Hardware) -> list[NodeSpec]:
    """A node for each driver, and the bench if that is what they drive."""
    ports = Path(tempfile.gettempdir(), f"attitude_stack-bench-{secrets.token_hex(8)}")
    nodes = []
    for name, driver in hardware.drivers.items():
        own: dict[str, Any] = {"driver": driver.plain()}
        if hardware.emulated:
            own = {"driver": rewired(driver, ports / name).plain(), "awaited": str(ports / name)}
        settings = scenario.vehicle.plain() | own
        nodes.append(NodeSpec("attitude_control.nodes.driver", settings, alias=f"{name}_driver"))
    if hardware.emulated:
        bench = world | {
            "seed": scenario.seed,
            "ports": str(ports),
            "drivers": {name: driver.plain() for name, driver in hardware.drivers.items()},
            "sources": hardware.sensors.plain(),
            "emulated": hardware.emulated.plain(),
        }
        nodes.append(NodeSpec("plant_sim.nodes.bench", bench))
    return nodes
