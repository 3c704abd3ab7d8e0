"""Which nodes a scenario needs, with their parameters. `attitude run` and launch both use this."""

import math
import os
from collections.abc import Mapping
from typing import Any

from attitude_control.compiler.jit.stepping import SHORT_PERIOD
from attitude_control.errors import InputError, suggestion
from attitude_control.gnc.controllers.external import External
from attitude_control.ros.stage_topics import published_topics
from attitude_lab.graph.flight_computer import computer_node, plant_patience
from attitude_lab.graph.specification import NodeSpec, Options
from attitude_lab.graph.testbed import testbed_nodes
from attitude_lab.scenario.model import Scenario
from plant_sim.world import World

TOPIC_OF_SENSOR = {
    "gyro": "imu/data",
    "star_tracker": "attitude",
    "magnetometer": "imu/mag",
    "sun_sensor": "sun",
}
MANY_STEPS = 2000
LEFT_OUT = "the node {} was left out: another flew in its place, whatever the scenario says of it"


def describe(scenario: Scenario, options: Options) -> list[NodeSpec]:
    """The processes. The first, the plant's or the supervisor's, ends the run."""
    _check_left_out(scenario, options)
    monitors = [
        NodeSpec(f"attitude_lab.nodes.{name}", {}, is_monitor=True) for name in options.monitors
    ]
    run = _testbed if options.hardware else _simulation
    return [*run(scenario, options), *monitors]


def outside_topics(scenario: Scenario, options: Options) -> list[str]:
    """Those on which the user's own nodes must answer each sample."""
    left_out = (node for node in _loop(scenario, options) if node.name in options.without)
    topics = [topic for node in left_out for topic in node.answers if not _is_telemetry(topic)]
    return topics + ["torque_command"] * isinstance(scenario.controller, External)


def _is_telemetry(topic: str) -> bool:
    return topic.endswith(("/signals", "/status"))


def _check_left_out(scenario: Scenario, options: Options) -> None:
    names = [node.name for node in _loop(scenario, options)]
    names += ["state_publisher", *["recorder"] * options.report]
    for name in (name for name in options.without if name not in names):
        raise InputError(
            f"without: {name} cannot be left out of this run: {suggestion(name, names)}"
        )


def _timing(scenario: Scenario, options: Options) -> dict[str, Any]:
    timing: dict[str, Any] = {"period": scenario.period, "realtime": bool(options.realtime)}
    if options.realtime or options.monitors:  # at full speed there would be nothing to watch
        timing["speed"] = options.realtime or 1.0
    return timing | ({"realtime": True, "testbed": True} if options.hardware else {})


def _loop(scenario: Scenario, options: Options) -> list[NodeSpec]:
    """The nodes that answer each sample, in order."""
    timing = _timing(scenario, options)
    return [
        *([] if options.hardware else _sensors(scenario, timing)),
        *(
            [computer_node(scenario, options, timing | {"sensed": _sensed(scenario)})]
            if options.flight_computer is not None
            else _flight_software(scenario, timing)
        ),
    ]


def _kept(nodes: list[NodeSpec], options: Options) -> list[NodeSpec]:
    return [node for node in nodes if node.name not in options.without]


def _testbed(scenario: Scenario, options: Options) -> list[NodeSpec]:
    flight = _kept(_loop(scenario, options), options)
    recorder = _recorder(scenario, options, ["imu/data"])
    nodes = testbed_nodes(scenario, _world(scenario), options, flight, recorder)
    return nodes + _state_publisher(scenario, options)


def _simulation(scenario: Scenario, options: Options) -> list[NodeSpec]:
    loop, outside = _loop(scenario, options), outside_topics(scenario, options)
    nodes = _kept(loop, options)
    answers = [t for node in loop for t in node.answers if node in nodes or t in outside]
    chain = [topic for topic in answers if topic != "actuator_command"]
    plant = _world(scenario)
    if isinstance(external := scenario.controller, External):
        chain.insert(chain.index("reference") + 1, "torque_command")
        plant |= {"wait": external.wait, "timeout": external.timeout}
    if options.flight_computer is not None:
        plant |= plant_patience(options.flight_computer)
    joints = ["joint_states"] if "wheel_speed" in scenario.layout.channels else []
    modes = ["plant/signals"] if "deflection" in scenario.layout.channels else []
    recorder = _recorder(scenario, options, ["truth", *joints, *modes, *answers])
    nodes += [*recorder, *_state_publisher(scenario, options)]
    plant |= _timing(scenario, options) | {
        "scenario": scenario.text(),
        "peers": [*(node.name for node in nodes), *options.watchers],
        "chain": chain,
        "outside": [topic for topic in outside if topic in chain],
        "notes": [LEFT_OUT.format(node.name) for node in loop if node not in nodes],
    }
    plant |= {"commanded": scenario.flight.is_commanded, "recorded": bool(recorder)}
    nodes.insert(0, NodeSpec("plant_sim.nodes.plant", plant))
    if options.composed:
        if _is_worth_compiling(scenario, options):
            for node in nodes:
                if "realtime" in node.settings and not node.has_users_law:
                    node.settings["compiled"] = True
        return [NodeSpec("attitude_lab.nodes.composed", {}, members=tuple(nodes))]
    return nodes


def _is_worth_compiling(scenario: Scenario, options: Options) -> bool:
    """Loading machine code takes a second, and making it for the first time takes ten or more."""
    speed = _timing(scenario, options).get("speed", math.inf)
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" or scenario.period / speed >= SHORT_PERIOD:
        return False
    return bool(options.realtime) or scenario.steps >= MANY_STEPS


def _state_publisher(scenario: Scenario, options: Options) -> list[NodeSpec]:
    settings = {"scenario": scenario.text()}
    node = NodeSpec(
        "attitude_lab.nodes.state_publisher", settings, is_monitor=bool(options.hardware)
    )
    return _kept([node] * options.has_frames, options)


def _world(scenario: Scenario) -> dict[str, Any]:
    """All that is simulated. A fault's bias goes in SI, since a ROS list has one type."""
    world = {key: value for key, value in scenario.plain().items() if key in World.model_fields}
    for name, fault in scenario.faults.items():
        world["faults"][name] |= {} if fault.bias is None else {"bias": list(fault.size())}
    return world


def _recorder(scenario: Scenario, options: Options, sampled: list[str]) -> list[NodeSpec]:
    settings: dict[str, Any] = {"out": str(options.out.absolute()), "scenario": scenario.text()}
    settings |= {"report": options.report, "sampled": sampled, "linger": options.linger}
    settings["gives_way"] = bool(options.composed and options.realtime and not options.hardware)
    node = NodeSpec("attitude_lab.nodes.recorder", settings | {"bag": options.record})
    return _kept([node] if options.record or options.report else [], options)


def _sensors(scenario: Scenario, timing: dict[str, Any]) -> list[NodeSpec]:
    world, nodes = _world(scenario), []
    tracked = (
        scenario.flight.is_commanded
        or scenario.flight.estimator
        or "star_tracker" in scenario.sensors.model_fields_set
    )
    for key in (key for key in scenario.sensor_keys if tracked or key != "star_tracker"):
        faults = {name: each for name, each in world["faults"].items() if each.get("sensor") == key}
        own = {"seed": scenario.seed, "sensors": {key: world["sensors"].get(key, {})}}
        settings = timing | own | {"faults": faults}
        nodes.append(NodeSpec(f"plant_sim.nodes.{key}", settings, (TOPIC_OF_SENSOR[key],)))
    return nodes


def _sensed(scenario: Scenario) -> list[str]:
    return [TOPIC_OF_SENSOR[key] for key in scenario.sensor_keys[2:]]


def _flight_software(scenario: Scenario, timing: dict[str, Any]) -> list[NodeSpec]:
    """One node for each stage of the flight plan."""
    stages, vehicle = scenario.flight.stages, scenario.vehicle.plain()
    # In real time a simulated sensor is silent between its samples, and cannot set the pace.
    gappy = scenario.has_gaps and timing["realtime"] and "testbed" not in timing
    wiring = timing | {
        "pace": "truth" if gappy else "imu/data",
        "sensed": _sensed(scenario),
        "estimated": stages.estimator is not None,
        "await_demand": stages.power is not None,
    }
    return [
        NodeSpec(
            f"attitude_control.nodes.{stage.node}",
            vehicle
            | wiring
            | _plain(stage.settings)
            | ({"nominal": True} if stage.writes == "nominal_reference" else {}),
            published_topics(stage),
        )
        for stage in stages
        if stage
    ]


def _plain(sections: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _plain(value) if isinstance(value, Mapping) else value.plain()
        for key, value in sections.items()
        if value is not None
    }
