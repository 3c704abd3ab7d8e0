"""Learn in flight: ros2 launch attitude_stack rcac.launch.py scenario:=zhao-noise"""

from launch import LaunchDescription

from attitude_lab.graph.launching import scenario_launch


def generate_launch_description() -> LaunchDescription:
    """The nodes of an RCAC scenario; by default, the slew of Zhao et al. on a CMG pyramid."""
    penalty = ("controller.penalty", "For CMGs: applied or filtered. Left out: the scenario's.")
    return scenario_launch(default="zhao-slew", keys={"penalty": penalty})
