"""What each part of the stack needs, what is wrong with it here, and how to fix that."""

import re
import shutil
from collections.abc import Mapping
from importlib import metadata
from typing import NamedTuple

from attitude_lab.installation.import_probe import Outcome

DESKTOP = "it comes with a ROS 2 installation: source that, and build with colcon (docs/install.md)"

# The requirement that brings each module. A colcon install has no record of pyproject.toml's.
REQUIREMENTS = {
    "numpy": "numpy>=1.26",
    "scipy.optimize": "scipy>=1.11",
    "numba": "numba>=0.68,<0.69",
    "pydantic": "pydantic>=2",
    "transforms3d": "transforms3d>=0.4.1",
    "yaml": "pyyaml",
    "rich.progress": "rich",
    "plotly.graph_objects": "plotly",
    "rosbags.typesys": "rosbags>=0.11",
    "mcap.reader": "mcap>=1.6",
    "lz4.frame": "lz4",
    "zstandard": "zstandard",
    "setproctitle": "setproctitle",
    "ppigrf": "ppigrf",
    "sgp4.api": "sgp4",
    "casadi": "casadi>=3.6",
    "control": "control>=0.10",
    "can": "python-can>=4.3",
    "serial": "pyserial",
    "dynamixel_sdk": "dynamixel-sdk>=4",
    "viser": "viser>=1.1",
    "distributed": "dask[distributed]",
}


class Requirement(NamedTuple):
    """Something that part of the stack needs: Python modules, or a program."""

    name: str
    serves: str
    modules: tuple[str, ...]
    hint: str = ""  # for the modules that have no requirement, and for the program
    program: str = ""


class InstallProblem(NamedTuple):
    """One reason why a need is not met."""

    cause: str
    hint: str
    is_absent: bool


NUMERICS = Requirement(
    "numerics",
    "simulate, sweep, compare, tune, report",
    (
        *("numpy", "scipy.optimize", "numba", "pydantic", "transforms3d", "yaml", "rich.progress"),
        *("plotly.graph_objects", "rosbags.typesys", "mcap.reader", "lz4.frame", "zstandard"),
        *("ppigrf", "sgp4.api", "casadi", "attitude_lab.simulation.run"),
    ),
    "install the stack again (docs/install.md)",
)
ROS = Requirement(
    "ROS 2",
    "run",
    (
        *("rclpy.node", "sensor_msgs.msg", "diagnostic_msgs.msg", "visualization_msgs.msg"),
        *("std_srvs.srv", "setproctitle"),
    ),
    f"pip installs it on Linux x86-64, in a virtual environment; elsewhere {DESKTOP}",
)
NEEDS = (
    NUMERICS,
    ROS,
    Requirement(
        "messages",
        "run",
        ("attitude_stack.msg",),
        "apt install build-essential python3-dev, then install again with pip --no-cache-dir, "
        "or build again with colcon",
    ),
    Requirement("python-control", "Analysis.state_space", ("control",)),
    Requirement("ODrive", "wheels over CAN", ("can",)),
    Requirement("Dynamixel", "gimbals", ("serial", "dynamixel_sdk")),
    Requirement("viser", "run --view", ("viser",)),
    Requirement("Dask", "sweep --scheduler", ("distributed",)),
    Requirement("launch", "ros2 launch", ("launch_ros",), DESKTOP, "ros2"),
    Requirement("tf2", "the topic /tf", ("tf2_msgs.msg",), DESKTOP),
    Requirement("RViz", "rviz:=true", (), DESKTOP, "rviz2"),
    Requirement("rqt", "rqt:=true", (), DESKTOP, "rqt"),
)


def problems(need: Requirement, outcomes: Mapping[str, Outcome]) -> list[InstallProblem]:
    """Every reason why the need is not met, given what came of importing its modules."""
    found: list[InstallProblem] = []
    for module in need.modules:
        outcome = outcomes[module]
        if module in REQUIREMENTS:
            found += _library_problems(module, outcome)
        elif outcome.error and not found:  # after the first, they fail for the same reason
            hint = need.hint
            if "RMW" in outcome.error:
                hint = "unset RMW_IMPLEMENTATION, or install the middleware that it names"
            found.append(InstallProblem(f"{module}: {outcome.error}", hint, outcome.is_absent))
    if not found and need.program and not shutil.which(need.program):
        found.append(InstallProblem(f"{need.program} is not on the PATH", need.hint, True))
    return found


def _library_problems(module: str, outcome: Outcome) -> list[InstallProblem]:
    name, requirement = module.partition(".")[0], REQUIREMENTS[module]
    numpys = list(dict.fromkeys(each.version for each in metadata.distributions(name="numpy")))
    install = f"pip install '{requirement}'"
    if numpys and name != "numpy":
        install += f" numpy=={numpys[0]}"  # or pip may replace it under the other libraries
    if outcome.is_absent:
        return [InstallProblem(f"{name} is not installed", install, True)]
    if outcome.version and not _satisfies(outcome.version, requirement):
        cause = f"{name} is version {outcome.version}, and the stack needs {requirement}"
        return [InstallProblem(cause, install, False)]
    if not outcome.error:
        return []
    hint = install.replace("install", "install --force-reinstall", 1)
    if name == "numba" and "coverage" in outcome.error:  # it imports coverage wherever that is
        hint = "pip install 'coverage>=7.6.1'"
    elif len(numpys) > 1 and numpys[0][0] != numpys[1][0]:  # another major version
        hint = (
            f"NumPy {numpys[0]} hides NumPy {numpys[1]}, which the system's libraries were built "
            f"for. Go back to it: pip install numpy=={numpys[1]} ppigrf pandas"
        )
    return [InstallProblem(f"{name} fails on import: {outcome.error}", hint, False)]


def _satisfies(version: str, requirement: str) -> bool:
    def numbers(text: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", text)]

    return all(
        (numbers(version) >= numbers(bound)) == (relation == ">=")
        for relation, bound in re.findall(r"(>=|<)([\d.]+)", requirement)
    )
