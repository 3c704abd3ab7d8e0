"""Fly two spacecraft side by side: ros2 launch attitude_stack two_spacecraft.launch.py

Copy this file to put the stack into a launch of your own.
"""

import time

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution, ThisLaunchFileDir
from launch_ros.actions import PushRosNamespace


def spacecraft(name: str, arguments: dict[str, str]) -> GroupAction:
    """One run in a namespace of its own. The group keeps its arguments from the other run."""
    own = {"shutdown": "false", "out": PathJoinSubstitution([LaunchConfiguration("out"), name])}
    # From another package, use FindPackageShare("attitude_stack") and "launch" for the folder.
    file = PathJoinSubstitution([ThisLaunchFileDir(), "scenario.launch.py"])
    run = IncludeLaunchDescription(file, launch_arguments=(own | arguments).items())
    return GroupAction([PushRosNamespace(name), run])


def generate_launch_description() -> LaunchDescription:
    """The launch ends when both runs have, and fails if either has."""
    folder = f"runs/two-spacecraft-{time.strftime('%Y%m%d-%H%M%S')}"
    return LaunchDescription(
        [
            DeclareLaunchArgument("out", default_value=folder, description="Holds both outputs."),
            DeclareLaunchArgument("composed", default_value="true"),
            spacecraft("leader", {"scenario": "first-slew"}),
            spacecraft("follower", {"scenario": "first-slew", "controller.type": "ebac"}),
        ]
    )
