"""Runs the nodes of a simulation in one process, such as: plant gyro guidance recorder"""

from attitude_control.ros.container import Container
from attitude_control.ros.process import run_process


class ComposedProcess(Container):
    """The plant, its sensors, the laws and the recorder."""

    packages = ("plant_sim.nodes", "attitude_control.nodes", "attitude_lab.nodes")


def main() -> None:
    """Run as a process."""
    run_process("composed", ComposedProcess)
