"""Fly any scenario: ros2 launch attitude_stack scenario.launch.py scenario:=NAME_OR_PATH"""

from launch import LaunchDescription

from attitude_lab.graph.launching import scenario_launch


def generate_launch_description() -> LaunchDescription:
    """The nodes of the scenario. The launch ends when the scenario does."""
    return scenario_launch(default="first-slew")
