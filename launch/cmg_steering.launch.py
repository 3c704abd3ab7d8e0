"""Steer a CMG pyramid: ros2 launch attitude_stack cmg_steering.launch.py null_motion:=0.05"""

from launch import LaunchDescription

from attitude_lab.graph.launching import scenario_launch

KEYS = {
    "steering": ("steering.type", "pseudo_inverse, singularity_robust or generalized_robust."),
    "null_motion": ("steering.null_motion", "Its gain, in rad/s. Left out: the scenario's."),
}


def generate_launch_description() -> LaunchDescription:
    """The nodes of a scenario with CMGs; by default, Steyn's slew from a singular start."""
    return scenario_launch(default="steyn-pyramid-singular", keys=KEYS)
