"""Point with no model: ros2 launch attitude_stack inertia_free.launch.py controller:=ebac"""

from launch import LaunchDescription

from attitude_lab.graph.launching import scenario_launch


def generate_launch_description() -> LaunchDescription:
    """The nodes of an inertia-free law; by default, a large slew on the gains that it derives."""
    controller = ("controller.type", "fgac or ebac. Left out: the scenario's.")
    return scenario_launch(default="first-slew", keys={"controller": controller})
