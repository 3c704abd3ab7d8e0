"""The launch files, under the real launch_ros."""

import json
from pathlib import Path

import pytest
from live import launch, messages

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
