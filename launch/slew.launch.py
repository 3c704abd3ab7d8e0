"""Slew on scissored pairs: ros2 launch attitude_stack slew.launch.py mode:=wheels"""

from launch import LaunchDescription

from attitude_lab.graph.launching import scenario_launch


def generate_launch_description() -> LaunchDescription:
    """The nodes of a scenario with scissored pairs; by default, Steyn's near-minimum-time slew."""
    mode = ("actuators.scissored_pairs.mode", "auto, cmg or wheels. Left out: the scenario's.")
    return scenario_launch(default="steyn-nmt-slew", keys={"mode": mode})
