"""The arguments of the files in launch/, and the run that they ask for."""

import tempfile
from argparse import ArgumentTypeError
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction

from attitude_control.errors import InputError
from attitude_control.ros.parameter_files import nearest
from attitude_lab.graph.description import describe, outside_topics
from attitude_lab.graph.desktop import PROGRAMS, require_programs, window_actions
from attitude_lab.graph.launch_processes import LaunchedRun
from attitude_lab.graph.overrides import KEYS, Given, ParametersFile, is_scenario_key
from attitude_lab.graph.preflight import Claim, require_ros
from attitude_lab.graph.request import Request
from attitude_lab.graph.specification import Options, node_names
from attitude_lab.graph.speed import read_speed
from attitude_lab.results.files import claim_folder
from attitude_lab.scenario.catalog import find
from attitude_lab.scenario.document import parse

ARGUMENTS = {
    "out": ("", "Folder for the bag and the report. Left out: a new one under runs/."),
    "record": ("true", "Record a bag and write a report; if false, only print the summary."),
    "realtime": ("false", "Follow the wall clock, or this multiple of it, and not lockstep."),
    "composed": ("false", "Run the nodes in one process, which is faster and lighter."),
    "params_file": ("", "A ROS parameters file, such as the output of `ros2 param dump`."),
    "without": ("", "Nodes to leave out for your own, such as gyro or gyro,controller."),
    "flight_computer": ("", "A board's port, or `qemu`, to fly in place of the laws."),
    "shutdown": ("true", "End the whole launch with this run; false if other nodes fly on."),
    "rviz": ("false", "Show the spacecraft in RViz, at a pace to watch."),
    "rqt": ("false", "Show plots, diagnostics and parameters in rqt, at a pace to watch."),
    "hardware": ("", "A hardware file, or `emulated`, to drive in place of the plant."),
    "arm": ("false", "Let the hardware move once it is ready, without the `arm` service."),
    "namespace": ("", "Namespace of every node and topic, within any that has been pushed."),
    "log_level": ("info", "One of debug, info, warn, error and fatal."),
}
SWITCHES = {"true": True, "yes": True, "on": True, "1": True} | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
ARGUMENT = "launch argument"


def scenario_launch(default: str, keys: Mapping[str, tuple[str, str]] | None = None) -> Any:
    """A launch description. `keys` adds arguments, each with its scenario key and description."""
    extra = keys or {}
    scenario = "A shipped name or a path. Its keys are arguments too, as in controller.kp:=0.5"
    declared = {"scenario": (default, scenario), **ARGUMENTS}
    declared |= {name: ("", description) for name, (_, description) in extra.items()}

    def start(context: Any) -> list[Any]:
        configuration, remarks = context.launch_configurations, list[str]()
        given = {name: configuration[name].strip() for name in declared}
        arguments = [_argument(key, given[name]) for name, (key, _) in extra.items() if given[name]]
        arguments += _scenario_keys(configuration, declared, remarks)
        return _actions(given, _request(given, configuration, arguments), remarks)

    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=value, description=description)
                for name, (value, description) in declared.items()
            ),
            OpaqueFunction(function=start),
        ]
    )


def _argument(key: str, text: str) -> Given:
    return Given(key, parse(text, f"{ARGUMENT} {key}"), ARGUMENT)


def _scenario_keys(
    configuration: Mapping[str, Any], declared: Collection[str], remarks: list[str]
) -> Iterator[Given]:
    """Those among the arguments, which include all of any launch file that includes this one."""
    for name, text in configuration.items():
        if name not in (*declared, "ros_namespace") and isinstance(text, str) and text.strip():
            is_mapping = name in KEYS and text.lstrip().startswith("{")
            if is_scenario_key(Given(name, {} if is_mapping else text, ARGUMENT), remarks):
                yield _argument(name, text)
            elif meant := nearest(name, declared):
                remarks.append(f"{ARGUMENT}: {name} is ignored: did you mean '{meant}'?")


def _request(
    given: Mapping[str, str], configuration: Mapping[str, Any], arguments: list[Given]
) -> Request:
    record, windows = _switch(given, "record"), [w for w in PROGRAMS if _switch(given, w)]
    options = Options(
        Path(),
        record,
        report=True,
        realtime=_speed(given["realtime"]),
        arm=_switch(given, "arm"),
        monitors=("visualizer",) if windows else (),
        composed=_switch(given, "composed"),
        flight_computer=given["flight_computer"] or None,
        without=node_names(given["without"]),
        has_frames=True,
    )
    parameters: list[Given | ParametersFile] = [
        Given(each[0], each[1], "SetParameter")
        if isinstance(each, tuple)
        else ParametersFile(Path(each), False)
        for each in configuration.get("global_params") or ()
    ]
    if given["params_file"]:
        parameters.append(ParametersFile(Path(given["params_file"]).expanduser(), True))
    namespace, pushed = given["namespace"], configuration.get("ros_namespace") or "/"
    if pushed != "/" and not namespace.startswith("/"):
        namespace = f"{pushed}/{namespace}"
    draft, hardware = find(given["scenario"]), given["hardware"] or None
    return Request(draft, options, namespace, hardware, parameters, arguments)


def _actions(given: Mapping[str, str], request: Request, remarks: list[str]) -> list[Any]:
    require_ros()
    windows, ends_launch = [w for w in PROGRAMS if _switch(given, w)], _switch(given, "shutdown")
    require_programs(windows)
    level = given["log_level"].lower()
    if level not in ("debug", "info", "warn", "error", "fatal"):
        raise InputError(f"log_level: unknown level {level!r}: {ARGUMENTS['log_level'][1]}")
    scenario, options, more = request.resolve()
    claim = Claim(options.namespace, outside_topics(scenario, options))
    remarks = [*remarks, *more, *claim.confirm()]
    is_scratch = not (options.record or given["out"])
    if is_scratch:
        out = Path(tempfile.mkdtemp(prefix="attitude_stack-"))
    else:
        out = claim_folder(Path(given["out"]).expanduser() if given["out"] else None, scenario.name)
    options = replace(options, out=out)
    run = LaunchedRun(describe(scenario, options), options, claim, ends_launch, is_scratch)
    warnings = (f"warning: {warning}" for warning in scenario.warnings())
    return [
        *(LogInfo(msg=line) for line in (*remarks, *warnings, *options.advice())),
        *window_actions(windows, scenario, options),
        *run.actions(level),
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
