"""The programs that show a run: the live page, RViz and rqt."""

import json
from importlib.util import find_spec
from pathlib import Path

from attitude_control.errors import InputError
from attitude_control.ros.topics import absolute
from attitude_lab.resources import config_dir
from attitude_lab.scenario.model import Scenario

# The visualizer prints this. rqt_plot drops the fields of a topic that does not exist yet.
READY = "Publishing markers and readout"


def require_viser() -> None:
    """Say how to get the live page, if it is not installed."""
    if find_spec("viser") is None:
        raise InputError("the live page needs the extra `view`: pip install viser")


def rviz_configuration() -> Path:
    """Its topics are relative, so it serves in any namespace."""
    return config_dir() / "rviz" / "attitude.rviz"


def write_perspective(scenario: Scenario, namespace: str, out: Path) -> Path:
    """The shipped perspective with this run's namespace and wheels, which rqt cannot vary."""
    shipped = config_dir() / "rqt" / "attitude.perspective"
    perspective = json.loads(shipped.read_text(encoding="utf-8"))
    wheels = len(scenario.actuators.joints().wheel_speed)
    for plot in perspective["groups"]["pluginmanager"]["groups"].values():
        topics = plot["groups"]["plugin"]["keys"]["topics"]
        fields = json.loads(topics["repr"])
        if "wheel_speed" in fields[0]:
            fields = [fields[0].replace("[0]", f"[{i}]") for i in range(wheels)]
        topics["repr"] = json.dumps([absolute(field[1:], namespace) for field in fields])
    path = out.absolute() / shipped.name
    path.write_text(json.dumps(perspective, indent=2) + "\n", encoding="utf-8")
    return path
