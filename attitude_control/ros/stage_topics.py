"""The topics on which a stage of the flight software reads and writes."""

from attitude_control.gnc.plan import Stage
from attitude_control.gnc.steering.ipacs.law import IpacsStatus
from attitude_control.models.vehicle import Vehicle
from attitude_control.ros.timing import GraphSettings
from attitude_control.ros.topics import SENSOR_TOPICS, SOURCES

OUTPUTS = {
    "estimate": "estimate",
    "reference": "reference",
    "nominal_reference": "nominal_reference",
    "power_demand": "power/demand",
    "torque": "torque_command",
    "command": "actuator_command",
}


def observed_topics(stage: Stage, vehicle: Vehicle, graph: GraphSettings) -> list[str]:
    """The topics that bring what a stage reads, of those that this vehicle has."""
    absent = {"imu/mag", "sun"}.difference(graph.sensed)
    absent -= {"imu/mag"} if vehicle.actuators.torquers else set()
    absent |= set() if len(vehicle.actuators.joints().wheel_speed) else {"joint_states"}
    topics = [t for part, t in SOURCES.items() if part in stage.reads and t not in absent]
    if graph.estimated:
        topics = ["estimate" if topic in SENSOR_TOPICS else topic for topic in topics]
    return list(dict.fromkeys(topics))


def reference_topic(controller: Stage) -> str:
    """Where the controller's stage gets the reference of the scenario's guidance."""
    return OUTPUTS["nominal_reference" if controller.gives_reference else "reference"]


def signals_topic(stage: Stage) -> str | None:
    """Where a stage publishes its signals. Those of IPACS alone all fit in `power/status`."""
    if stage.node == "ipacs":
        return "steering/signals" if len(stage.channels) > len(IpacsStatus._fields) else None
    return f"{stage.node}/signals" if stage.channels else None


def published_topics(stage: Stage) -> tuple[str, ...]:
    """All that a stage's node publishes for each sample of a simulation."""
    status = "power/status" if stage.node == "ipacs" else None
    reference = "reference" if stage.gives_reference else None
    return tuple(filter(None, (reference, OUTPUTS[stage.writes], status, signals_topic(stage))))
