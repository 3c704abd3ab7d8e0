"""The topics and their types. Names are relative, so a namespace gives a second spacecraft."""

TYPES = {
    "/clock": "rosgraph_msgs/msg/Clock",
    "truth": "attitude_stack/msg/AttitudeState",
    "plant/signals": "attitude_stack/msg/Signals",
    "joint_states": "sensor_msgs/msg/JointState",
    "imu/data": "sensor_msgs/msg/Imu",
    "attitude": "geometry_msgs/msg/QuaternionStamped",
    "imu/mag": "sensor_msgs/msg/MagneticField",
    "sun": "geometry_msgs/msg/Vector3Stamped",
    "estimate": "attitude_stack/msg/AttitudeState",
    "estimator/signals": "attitude_stack/msg/Signals",
    "target": "geometry_msgs/msg/QuaternionStamped",
    "reference": "attitude_stack/msg/AttitudeReference",
    "nominal_reference": "attitude_stack/msg/AttitudeReference",
    "plan": "attitude_stack/msg/Signals",
    "mode": "std_msgs/msg/String",
    "torque_command": "geometry_msgs/msg/WrenchStamped",
    "actuator_request": "attitude_stack/msg/ActuatorCommand",
    "actuator_command": "attitude_stack/msg/ActuatorCommand",
    "actuation": "attitude_stack/msg/Actuation",
    "controller/signals": "attitude_stack/msg/Signals",
    "steering/signals": "attitude_stack/msg/Signals",
    "power/demand": "attitude_stack/msg/PowerDemand",
    "power/status": "attitude_stack/msg/PowerStatus",
    "motor_states": "sensor_msgs/msg/JointState",
    "armed": "std_msgs/msg/Header",
    "driver_active": "std_msgs/msg/Header",
    "bench_truth": "attitude_stack/msg/AttitudeState",
    "start": "std_msgs/msg/Header",
    "run_status": "attitude_stack/msg/RunStatus",
    "recorded": "std_msgs/msg/Header",
    "scenario": "std_msgs/msg/String",
    "robot_description": "std_msgs/msg/String",
    "parameter_changes": "rcl_interfaces/msg/ParameterEvent",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
    "/parameter_events": "rcl_interfaces/msg/ParameterEvent",
}
LATCHED = frozenset({"mode", "plan", "scenario", "start", "parameter_changes", "robot_description"})

# The topic that brings each part of an `Observation`.
SOURCES = {
    "rate": "imu/data",
    "attitude": "attitude",
    "magnetic_field": "imu/mag",
    "sun": "sun",
    "joints": "joint_states",
    "applied": "actuation",
}
SENSOR_TOPICS = ("imu/data", "attitude", "imu/mag", "sun")  # for which `estimate` can stand

OF_A_TESTBED = ("motor_states", "driver_active", "armed")  # only drivers and supervisors publish

# The beginnings of the names of nodes that subscribe only to watch.
MONITORS = ("_ros2cli", "rosbag2_recorder", "rqt", "rviz", "foxglove", "plotjuggler")

BODY_FRAME = "base_link"
INERTIAL_FRAME = "world"
WALL_CLOCK = 10**18  # ns; a stamp after 2001 is a date, and not a time since the start

# Holds the id of the process that started a node. The node stops once that process has gone.
PARENT_VARIABLE = "ATTITUDE_STACK_PARENT"


def frame_name(frame: str, namespace: str) -> str:
    """Spacecraft share the inertial frame. Their other frames begin with their namespace."""
    return frame if frame == INERTIAL_FRAME else absolute(frame, namespace)[1:]


def absolute(name: str, namespace: str) -> str:
    """The full name of a topic or a node."""
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"
