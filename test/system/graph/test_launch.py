"""The launch files, under the real launch_ros."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from live import PATIENCE, launch, launch_command, messages, wait_until
from support import ROOT, write

pytest.importorskip("launch_ros", reason="launch_ros comes only with a ROS installation")
pytestmark = pytest.mark.usefixtures("ros")


def test_a_launch_ends_by_itself_with_a_bag_and_a_report():
    done = launch("scenario.launch.py", "scenario:=first-slew", "out:=out", "namespace:=sat")
    assert done.returncode == 0, done.stdout
    assert json.loads(Path("out/summary.json").read_text())["passed"]
    assert len(messages("out/bag", "/sat/truth")) == 1201


def test_a_bad_argument_is_refused_before_anything_starts():
    done = launch("ipacs.launch.py", "equalization:=method3", "out:=out")
    assert done.returncode != 0
    assert "steering.equalization" in done.stdout + done.stderr
    assert not Path("out").exists()


PARENT = """
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace, SetParameter, SetParametersFromFile

def run(name, **arguments):
    arguments |= {{"shutdown": "false", "composed": "true"}}
    included = IncludeLaunchDescription({file!r}, launch_arguments=arguments.items())
    return GroupAction([PushRosNamespace(name), included])

def generate_launch_description():
    short = {{"out": "a", "duration": "1", "controller.kp": "0.5"}}
    return LaunchDescription([
        SetParameter("robot_name", "r2"),
        SetParametersFromFile("gains.yaml"),
        run("a", **short),
        run("b", record="false"),
    ])
"""


def test_a_fleet_flies_in_a_users_launch_with_its_namespaces_and_parameters():
    Path("parent.launch.py").write_text(PARENT.format(file=str(ROOT / "launch/scenario.launch.py")))
    write({"/a/controller": {"ros__parameters": {"controller": {"kv": 0.75}}}}, "gains.yaml")
    done = launch(Path("parent.launch.py").absolute())
    assert done.returncode == 0, done.stdout
    law = json.loads(Path("a/summary.json").read_text())["controller"]
    assert (law["kp"], law["kv"]) == (0.5, 0.75)
    assert len(messages("a/bag", "/a/truth")) == 11
    assert "first-slew: Met all 2 expectations" in done.stdout  # the longer run, with no bag
    assert not Path("runs").exists()


@pytest.mark.parametrize("victim", ["controller", "plant", "launch"])
def test_a_killed_node_is_named_and_fails_the_launch_but_ctrl_c_does_not(victim):
    command = launch_command("scenario.launch.py", "duration:=10 h", "out:=out")
    with (
        Path("log").open("w") as log,
        subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True) as process,
    ):
        try:
            metadata = Path("out/bag/metadata.yaml")
            wait_until(lambda: metadata.exists() and "/truth" in metadata.read_text(), "it flew")
            if victim == "launch":
                os.killpg(process.pid, signal.SIGINT)
            else:
                found = re.search(rf"\[{victim}-\d\].* pid \[(\d+)", Path("log").read_text())
                os.kill(int(found[1]), signal.SIGKILL)
            process.wait(PATIENCE)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    said, reason = (
        Path("log").read_text(),
        json.loads(Path("out/summary.json").read_text())["reason"],
    )
    if victim == "launch":
        assert (process.returncode, reason) == (0, "interrupted by SIGINT"), said
    else:
        assert (process.returncode, reason) == (1, f"the node {victim} was killed by SIGKILL"), said
    assert said.count("process has died") == (victim != "launch"), said


def test_the_example_of_two_spacecraft_flies_both():
    done = launch("two_spacecraft.launch.py", "out:=out", "duration:=2")
    assert done.returncode == 0, done.stdout
    for name in ("leader", "follower"):
        assert len(messages(f"out/{name}/bag", f"/{name}/truth")) == 21
