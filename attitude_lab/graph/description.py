"""Which nodes a scenario needs, with their parameters. `attitude run` and launch both use this."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from attitude_control.controllers.external import External
from attitude_control.power.external import ExternalPower
from attitude_control.ros.flat import flatten
from attitude_control.ros.topics import absolute
from attitude_control.steering.ipacs import Ipacs
from attitude_lab.scenario.model import Scenario
from plant_sim.spacecraft import World


@dataclass(frozen=True)
class NodeSpec:
    """A node: the module of its executable, its settings, and its answers to every sample."""

    module: str
    settings: dict[str, Any]
    answers: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The name of the node and of its executable."""
        return self.module.rpartition(".")[2]


@dataclass(frozen=True)
class Options:
    """How a scenario is run."""

    out: Path
    record: bool = True
    report: bool = False  # whether the recorder writes the report
    realtime: bool = False
    namespace: str = "/"
    watchers: tuple[str, ...] = ()  # other nodes that must not miss the start


def describe(scenario: Scenario, options: Options) -> list[NodeSpec]:
    """The nodes, with the plant first. The last of the plant and the recorder ends the run."""
    timing = {"period": scenario.period, "realtime": options.realtime}
    nodes = [*_sensors(scenario, timing), *_flight_software(scenario, timing)]
    text = scenario.text()
    answers = [topic for node in nodes for topic in node.answers]
    chain = [topic for topic in answers if topic != "actuator_command"]
    plant = {key: value for key, value in scenario.plain().items() if key in World.model_fields}
    if isinstance(outside := scenario.controller, External):
        chain.insert(chain.index("reference") + 1, "torque_command")
        plant |= {"wait": outside.wait, "timeout": outside.timeout}
    if options.record:
        joints = ["joint_states"] if "wheel_speed" in scenario.layout.channels else []
        recorder = {"out": str(options.out.absolute()), "scenario": text, "report": options.report}
        recorder["sampled"] = ["truth", *joints, *answers]
        nodes.append(NodeSpec("attitude_lab.nodes.recorder", recorder))
    plant |= timing | {
        "scenario": text,
        "peers": [*(node.name for node in nodes), *options.watchers],
        "chain": chain,
    }
    plant |= {"commanded": scenario.controller is not None, "recorded": options.record}
    return [NodeSpec("plant_sim.nodes.plant", plant), *nodes]


def _sensors(scenario: Scenario, timing: dict[str, Any]) -> list[NodeSpec]:
    given = scenario.sensors.plain()
    needed = {
        "gyro": ("imu/data", True),
        "star_tracker": (
            "attitude",
            scenario.controller or "star_tracker" in scenario.sensors.model_fields_set,
        ),
        "magnetometer": ("imu/mag", scenario.magnetic),
    }
    return [
        NodeSpec(
            f"plant_sim.nodes.{name}",
            timing | {"seed": scenario.seed, "sensors": {name: given.get(name, {})}},
            (topic,),
        )
        for name, (topic, wanted) in needed.items()
        if wanted
    ]


def _flight_software(scenario: Scenario, timing: dict[str, Any]) -> list[NodeSpec]:
    vehicle, law, steering = scenario.vehicle, scenario.law, scenario.steerer
    known = vehicle.plain() | timing
    orbit = {"orbit": known["orbit"]} if scenario.orbit else {}
    guidance = timing | orbit | {"guidance": scenario.guide.plain()}
    nodes = [NodeSpec("attitude_control.nodes.guidance", guidance, ("reference",))]
    if law and not isinstance(law, External):
        answers = ["torque_command" if steering else "actuator_command"]
        answers += ["controller/signals"] if law.channels(vehicle) else []
        settings = known | {"controller": law.plain()}
        nodes.append(NodeSpec("attitude_control.nodes.controller", settings, tuple(answers)))
    if isinstance(steering, Ipacs):
        settings = known | {"steering": steering.plain()}
        if scenario.power and not isinstance(scenario.power, ExternalPower):
            profile = known | {"power": scenario.power.plain()}
            nodes.append(NodeSpec("attitude_control.nodes.power", profile, ("power/demand",)))
            settings["await_demand"] = True
        answers = ["actuator_command", "power/status"]
        nodes.append(NodeSpec("attitude_control.nodes.ipacs", settings, tuple(answers)))
    elif steering:
        answers = ["actuator_command"]
        answers += ["steering/signals"] if steering.channels(vehicle) else []
        settings = known | {"steering": steering.plain()}
        nodes.append(NodeSpec("attitude_control.nodes.steering", settings, tuple(answers)))
    return nodes


def write_parameters(nodes: list[NodeSpec], options: Options) -> Path:
    """Write the ordinary ROS parameters file that every node is started with."""

    class Text(str):
        """Always quoted, since ROS would read `321` or `y` as something else."""

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    Dumper.add_representer(
        Text, lambda d, t: d.represent_scalar("tag:yaml.org,2002:str", str(t), '"')
    )
    document = {
        absolute(node.name, options.namespace): {
            "ros__parameters": {
                name: Text(value) if isinstance(value, str) else value
                for name, value in flatten(node.settings).items()
            }
        }
        for node in nodes
    }
    path = options.out.absolute() / "parameters.yaml"
    with path.open("x", encoding="utf-8") as file:
        yaml.dump(document, file, Dumper, sort_keys=False, default_flow_style=None, width=100)
    return path
