"""Point and store energy: ros2 launch attitude_stack ipacs.launch.py equalization:=method2"""

from launch import LaunchDescription

from attitude_lab.graph.launching import scenario_launch


def generate_launch_description() -> LaunchDescription:
    """The nodes of a scenario with variable-speed CMGs; by default, Yoon and Tsiotras's orbit."""
    equalization = ("steering.equalization", "none, method1 or method2. Left out: the scenario's.")
    return scenario_launch(default="yoon-orbit-method1", keys={"equalization": equalization})
