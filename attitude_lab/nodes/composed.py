"""Runs the nodes of a simulation in one process, such as: plant gyro guidance recorder"""

import sys

from attitude_control.ros.container import Container
from attitude_control.ros.process import run_process

SWITCH_SECONDS = 2e-4  # for which the thread that writes the bag can hold up a sample


class ComposedProcess(Container):
    """The plant, its sensors, the laws and the recorder."""

    packages = ("plant_sim.nodes", "attitude_control.nodes", "attitude_lab.nodes")


def main() -> None:
    """Run as a process."""
    sys.setswitchinterval(SWITCH_SECONDS)
    run_process("composed", ComposedProcess)
