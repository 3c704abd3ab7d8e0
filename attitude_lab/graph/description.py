"""Which nodes a scenario needs, with their parameters. `attitude run` and launch both use this."""

from collections.abc import Mapping
from typing import Any

from attitude_control.gnc.controllers.external import External
from attitude_control.ros.stage_topics import published_topics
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


def describe(scenario: Scenario, options: Options) -> list[NodeSpec]:
    """The processes. The first, the plant's or the supervisor's, ends the run."""
    monitors = [
        NodeSpec(f"attitude_lab.nodes.{name}", {}, is_monitor=True) for name in options.monitors
    ]
    return [*_run(scenario, options), *monitors]


def _run(scenario: Scenario, options: Options) -> list[NodeSpec]:
    timing: dict[str, Any] = {"period": scenario.period, "realtime": bool(options.realtime)}
    if options.realtime or options.monitors:  # at full speed there would be nothing to watch
        timing["speed"] = options.realtime or 1.0
    if options.hardware:
        timing |= {"realtime": True, "testbed": True}
        recorder = _recorder(scenario, options, ["imu/data"])
        flight = _flight_software(scenario, timing)
        return testbed_nodes(scenario, _world(scenario), options, flight, recorder)
    nodes = [*_sensors(scenario, timing), *_flight_software(scenario, timing)]
    answers = [topic for node in nodes for topic in node.answers]
    chain = [topic for topic in answers if topic != "actuator_command"]
    plant = _world(scenario)
    if isinstance(outside := scenario.controller, External):
        chain.insert(chain.index("reference") + 1, "torque_command")
        plant |= {"wait": outside.wait, "timeout": outside.timeout}
    joints = ["joint_states"] if "wheel_speed" in scenario.layout.channels else []
    modes = ["plant/signals"] if "deflection" in scenario.layout.channels else []
    nodes += _recorder(scenario, options, ["truth", *joints, *modes, *answers])
    plant |= timing | {
        "scenario": scenario.text(),
        "peers": [*(node.name for node in nodes), *options.watchers],
        "chain": chain,
    }
    plant |= {"commanded": scenario.flight.is_commanded, "recorded": options.record}
    return [NodeSpec("plant_sim.nodes.plant", plant), *nodes]


def _world(scenario: Scenario) -> dict[str, Any]:
    """All that is simulated. A fault's bias goes in SI, since a ROS list has one type."""
    world = {key: value for key, value in scenario.plain().items() if key in World.model_fields}
    for name, fault in scenario.faults.items():
        world["faults"][name] |= {} if fault.bias is None else {"bias": list(fault.size())}
    return world


def _recorder(scenario: Scenario, options: Options, sampled: list[str]) -> list[NodeSpec]:
    settings: dict[str, Any] = {"out": str(options.out.absolute()), "scenario": scenario.text()}
    settings |= {"report": options.report, "sampled": sampled, "linger": options.linger}
    return [NodeSpec("attitude_lab.nodes.recorder", settings)] if options.record else []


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


def _flight_software(scenario: Scenario, timing: dict[str, Any]) -> list[NodeSpec]:
    """One node for each stage of the flight plan."""
    stages, vehicle = scenario.flight.stages, scenario.vehicle.plain()
    # In real time a simulated sensor is silent between its samples, and cannot set the pace.
    gappy = scenario.has_gaps and timing["realtime"] and "testbed" not in timing
    wiring = timing | {
        "pace": "truth" if gappy else "imu/data",
        "sensed": [TOPIC_OF_SENSOR[key] for key in scenario.sensor_keys[2:]],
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
