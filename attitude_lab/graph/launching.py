"""The graph as launch actions, for the files in launch/."""

import tempfile
from argparse import ArgumentTypeError
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown, TimerAction
from launch_ros.actions import Node

from attitude_control.errors import InputError
from attitude_lab.graph.description import describe
from attitude_lab.graph.desktop import PROGRAMS, require_programs, window_actions
from attitude_lab.graph.hardware import choose_hardware
from attitude_lab.graph.preflight import Claim, clean_namespace, require_ros
from attitude_lab.graph.specification import Options, write_parameters
from attitude_lab.graph.speed import read_speed
from attitude_lab.results.files import claim_folder
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.model import load

ARGUMENTS = {
    "out": ("", "Folder for the bag and the report. Left out: a new one under runs/."),
    "record": ("true", "Record a bag and write a report."),
    "realtime": ("false", "Follow the wall clock, or this multiple of it, and not lockstep."),
    "rviz": ("false", "Show the spacecraft in RViz, at a pace to watch."),
    "rqt": ("false", "Show plots, diagnostics and parameters in rqt, at a pace to watch."),
    "hardware": ("", "A hardware file, or `emulated`, to drive in place of the plant."),
    "arm": ("false", "Let the hardware move once it is ready, without the `arm` service."),
    "namespace": ("", "Namespace of every node and topic."),
    "log_level": ("info", "One of debug, info, warn, error and fatal."),
}
SWITCHES = {"true": True, "yes": True, "on": True, "1": True} | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
REPORT_SECONDS = "600"  # that the recorder may take over a report, once told to stop


def scenario_launch(default: str, keys: Mapping[str, tuple[str, str]] | None = None) -> Any:
    """A launch description. `keys` adds arguments, each with its scenario key and description."""
    extra = keys or {}
    declared = {"scenario": (default, "A shipped name or a path."), **ARGUMENTS}
    declared |= {name: ("", description) for name, (_, description) in extra.items()}

    def start(context: Any) -> list[Any]:
        given = {name: context.launch_configurations[name].strip() for name in declared}
        changes = overrides(
            [f"{key}={given[name]}" for name, (key, _) in extra.items() if given[name]]
        )
        return _actions(given, changes)

    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=value, description=description)
                for name, (value, description) in declared.items()
            ),
            OpaqueFunction(function=start),
        ]
    )


def _actions(given: Mapping[str, str], changes: Mapping[str, Any]) -> list[Any]:
    require_ros()
    scenario = load(given["scenario"], changes)
    record, arm = _switch(given, "record"), _switch(given, "arm")
    realtime, windows = _speed(given["realtime"]), [w for w in PROGRAMS if _switch(given, w)]
    require_programs(windows)
    hardware = choose_hardware(
        given["hardware"] or None, scenario, given["namespace"], arm, realtime
    )
    namespace = hardware.namespace if hardware else clean_namespace(given["namespace"])
    level = given["log_level"].lower()
    if level not in ("debug", "info", "warn", "error", "fatal"):
        raise InputError(f"log_level: unknown level {level!r}: {ARGUMENTS['log_level'][1]}")
    Claim(namespace).confirm()
    if record or given["out"]:
        out = claim_folder(Path(given["out"]).expanduser() if given["out"] else None, scenario.name)
    else:
        out = Path(tempfile.mkdtemp(prefix="attitude_stack-"))
    options = Options(
        out,
        record,
        report=True,
        realtime=realtime,
        namespace=namespace,
        hardware=hardware,
        arm=arm,
        monitors=("visualizer",) if windows else (),
    )
    nodes = describe(scenario, options)
    parameters = write_parameters(nodes, options)

    def on_exit(name: str) -> Any:
        def react(event: Any, context: Any) -> Any:
            # After the plant the recorder ends by itself, unless the plant was killed.
            awaited = name == nodes[0].name and record and event.returncode in (0, 1)
            if awaited or context.is_shutdown:
                return None
            end = Shutdown(reason=f"{name} has ended")
            if hardware and name != "recorder":  # time to name the fault and to stop the motors
                return TimerAction(period=2 * options.linger, actions=[end])
            return end

        return react

    return [
        *(LogInfo(msg=f"warning: {warning}") for warning in scenario.warnings()),
        *(LogInfo(msg=line) for line in options.advice()),
        *window_actions(windows, scenario, options),
        *(
            Node(
                package="attitude_stack",
                executable=node.executable,
                name=node.alias or None,
                arguments=[member.name for member in node.members],
                namespace=namespace,
                parameters=[str(parameters)],
                ros_arguments=["--log-level", level],
                additional_env=node.environment(),
                output="screen",
                on_exit=None if node.is_monitor else on_exit(node.name),
                sigterm_timeout=REPORT_SECONDS if node.name == "recorder" else "5",
            )
            for node in nodes
        ),
    ]


def _speed(text: str) -> float | None:
    if text.lower() in SWITCHES:
        return 1.0 if SWITCHES[text.lower()] else None
    try:
        return read_speed(text)
    except ArgumentTypeError as error:
        raise InputError(f"realtime: {error}, or true or false") from None


def _switch(given: Mapping[str, str], name: str) -> bool:
    if given[name].lower() not in SWITCHES:
        raise InputError(f"{name}: expected true or false, not {given[name]!r}")
    return SWITCHES[given[name].lower()]
