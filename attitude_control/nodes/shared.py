"""Runs several nodes of the flight software in one process, such as: supervisor sensors guidance"""

from attitude_control.ros.container import Container
from attitude_control.ros.process import run_process


class SharedProcess(Container):
    """The supervisor and the laws of a testbed."""

    packages = ("attitude_control.nodes",)


def main() -> None:
    """Run as a process."""
    run_process("shared", SharedProcess)
