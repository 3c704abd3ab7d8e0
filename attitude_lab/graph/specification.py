"""A node of the graph as a specification, and the parameters file that a list of them makes."""

import os
import re
import signal
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from attitude_control.ros.flat import flatten
from attitude_control.ros.priority import PRIORITY_VARIABLE
from attitude_control.ros.reach import network_warnings
from attitude_control.ros.run_folder import FOLDER_VARIABLE
from attitude_control.ros.topics import PARENT_VARIABLE, absolute
from attitude_lab.graph.hardware import Hardware

# ROS reads a list in a time that grows as its length squared, so a longer one goes as text.
LONGEST_LIST = 4096


@dataclass(frozen=True)
class NodeSpec:
    """A process: the module of its executable, its settings, and its answers to every sample."""

    module: str
    settings: dict[str, Any]
    answers: tuple[str, ...] = ()
    alias: str = ""  # the node's name, where that is not its executable's
    members: tuple["NodeSpec", ...] = ()  # the nodes that share this process
    is_monitor: bool = False  # no node waits for it, and the run goes on without it
    priority: int = 0  # under real-time scheduling, if not zero

    @property
    def executable(self) -> str:
        """As `ros2 run` knows it."""
        return self.module.rpartition(".")[2]

    @property
    def name(self) -> str:
        """The name of the node."""
        return self.alias or self.executable

    @property
    def has_users_law(self) -> bool:
        """Whether the node runs a controller of the type `python`."""
        values = flatten(self.settings).items()
        return any(name.endswith("controller.type") and v == "python" for name, v in values)

    def environment(self, options: "Options | None" = None) -> dict[str, str]:
        """The variables that the process is given by the one that starts it."""
        return {
            "OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1"),
            PARENT_VARIABLE: str(os.getpid()),
            PRIORITY_VARIABLE: str(self.priority),
            FOLDER_VARIABLE: str(options.run_folder) if options else "",
        }


@dataclass(frozen=True)
class Options:
    """How a scenario is run."""

    out: Path
    record: bool = True
    report: bool = False  # whether the recorder writes the report; without `record`, a summary
    realtime: float | None = None  # the multiple of the wall clock; else lockstep
    namespace: str = "/"
    watchers: tuple[str, ...] = ()  # other nodes that must not miss the start
    hardware: Hardware | None = None  # fitted to the scenario
    arm: bool = False
    monitors: tuple[str, ...] = ()  # of the nodes `visualizer` and `viewer`
    has_frames: bool = False  # whether `state_publisher` runs
    composed: bool = False  # whether a simulation's nodes share one process
    flight_computer: str | None = None  # the port of a board that flies in place of the laws
    without: tuple[str, ...] = ()  # nodes for which the user runs their own
    parameters: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # more, by node

    @property
    def linger(self) -> float:
        """How long the nodes go on after the end of the run."""
        return self.hardware.stopping_time if self.hardware else 0.0

    @property
    def parameters_file(self) -> Path:
        """Where the nodes find their parameters."""
        return self.out.absolute() / "parameters.yaml"

    @property
    def run_folder(self) -> Path:
        """Where the processes leave notes while they run."""
        return self.out.absolute() / ".running"

    def warnings(self) -> list[str]:
        """What is unsafe about the testbed, or about who can reach it."""
        return [*self.hardware.warnings(), *network_warnings()] if self.hardware else []

    def advice(self) -> list[str]:
        """What the operator of a testbed is told at the start."""
        if not self.hardware:
            return []
        arm, stop = (absolute(service, self.namespace) for service in ("arm", "estop"))
        lines = [f"warning: {text}" for text in self.warnings()]
        if not self.arm:
            lines.append(f"Nothing moves until armed: ros2 service call {arm} std_srvs/srv/Trigger")
        return [*lines, f"To stop the motors, press Ctrl-C or call {stop}."]


def members_of(processes: Iterable[NodeSpec]) -> list[NodeSpec]:
    """The nodes in these processes."""
    return [node for process in processes for node in process.members or [process]]


def node_names(*texts: str) -> tuple[str, ...]:
    """The names in lists such as `gyro,controller` or `[gyro, controller]`."""
    return tuple(name for text in texts for name in re.findall(r"[^\s,\[\]'\"/]+", text))


def how_it_ended(name: str, code: int) -> str:
    """From the exit status of a node's process."""
    how = f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited ({code})"
    return f"the node {name} {how}"


def write_parameters(nodes: list[NodeSpec], options: Options) -> Path:
    """Write the ordinary ROS parameters file that every node is started with."""

    class Text(str):
        """Always quoted, since ROS would read `321` or `y` as something else."""

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    def quoted(value: Any) -> Any:
        if isinstance(value, list) and len(value) > LONGEST_LIST:
            return Text(value)
        if isinstance(value, list):
            return list(map(quoted, value))
        return Text(value) if isinstance(value, str) else value

    Dumper.add_representer(
        Text, lambda d, t: d.represent_scalar("tag:yaml.org,2002:str", str(t), '"')
    )

    def parameters_of(node: NodeSpec) -> dict[str, Any]:
        values = {**options.parameters.get(node.name, {}), **flatten(node.settings)}
        values["use_sim_time"] = options.hardware is None
        return {"ros__parameters": {name: quoted(value) for name, value in values.items()}}

    document = {absolute(n.name, options.namespace): parameters_of(n) for n in members_of(nodes)}
    path = options.parameters_file
    with path.open("x", encoding="utf-8") as file:
        yaml.dump(document, file, Dumper, sort_keys=False, default_flow_style=None, width=100)
    return path
