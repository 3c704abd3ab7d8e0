"""attitude doctor"""

import importlib
import os
import platform
import shutil
from argparse import Namespace
from importlib import metadata
from typing import NamedTuple

DESKTOP = "comes with a ROS 2 installation: source it, and build with colcon (docs/install.md)"


class Need(NamedTuple):
    """Something that part of the stack needs: Python modules, or a program."""

    name: str
    serves: str
    modules: tuple[str, ...]
    mend: str
    program: str = ""


ESSENTIAL = Need(
    "numerics",
    "simulate, sweep, compare, tune, report",
    ("numba", "scipy", "pydantic", "transforms3d", "plotly", "rosbags", "mcap", "ppigrf", "sgp4"),
    "install the stack again with pip, which brings these",
)
NEEDS = (
    ESSENTIAL,
    Need(
        "ROS 2",
        "run",
        ("rclpy", "sensor_msgs.msg", "diagnostic_msgs.msg"),
        "pip brings it on Linux x86-64, in a virtual environment; elsewhere it " + DESKTOP,
    ),
    Need(
        "messages",
        "run",
        ("attitude_stack.msg",),
        "apt install build-essential python3-dev, then install again with pip --no-cache-dir",
    ),
    Need("ODrive", "wheels over CAN", ("can",), "pip install python-can"),
    Need("Dynamixel", "gimbals", ("dynamixel_sdk",), "pip install dynamixel-sdk"),
    Need("viser", "run --view", ("viser",), "pip install viser"),
    Need("Dask", "sweep --scheduler", ("distributed",), "pip install 'dask[distributed]'"),
    Need("launch", "ros2 launch", ("launch_ros",), DESKTOP, "ros2"),
    Need("tf2", "the topic /tf", ("tf2_msgs.msg",), DESKTOP),
    Need("RViz", "rviz:=true", (), DESKTOP, "rviz2"),
    Need("rqt", "rqt:=true", (), DESKTOP, "rqt"),
)


def main(arguments: Namespace) -> int:
    """Say what is here, and how to get the rest. Exits 1 only if nothing could be simulated."""
    print(
        f"attitude_stack{_version()}, Python {platform.python_version()}, "
        f"{platform.system()} {platform.machine()}"
    )
    lacks = {need: _lack(need) for need in NEEDS}
    for need, lack in lacks.items():
        print(f"  {'MISSING' if lack else 'ok':<8} {need.name:<10} for {need.serves}")
        if lack:
            print(f"{'':<11}{lack}\n{'':<11}to get it: {need.mend}")
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    reach = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "LOCALHOST"
    print(f"Nodes would join ROS domain {domain}, with the discovery range {reach}.")
    return 1 if lacks[ESSENTIAL] else 0


def _lack(need: Need) -> str:
    for module in need.modules:
        try:
            importlib.import_module(module)
        except (ImportError, OSError) as error:
            return str(error).partition("\n")[0]
    return (
        f"no {need.program} on the path" if need.program and not shutil.which(need.program) else ""
    )


def _version() -> str:
    try:
        return " " + metadata.version("attitude_stack")
    except metadata.PackageNotFoundError:
        return ""
