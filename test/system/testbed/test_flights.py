"""The shipped testbeds, flown through the real drivers as a user would."""

import json
import math
from pathlib import Path

import pytest
from live import Run, launch, messages
from scipy.spatial.transform import Rotation
from support import attitude

from attitude_control.ros.messages import nanoseconds

pytestmark = pytest.mark.usefixtures("ros")

TARGET = Rotation.from_euler("z", 30, degrees=True)


def assert_flown(summary, namespace=""):
    assert summary["status"] == "ok", summary["reason"]
    assert summary["passed"]
    assert "those of the estimate" in Path("out/report.html").read_text()
    # The report knows only the estimate. The bench knows where the table really was at the end.
    start = nanoseconds(messages("out/bag", f"{namespace}/start")[0].stamp)
    truths = messages("out/bag", f"{namespace}/bench_truth")
    q = [each for each in truths if nanoseconds(each.header.stamp) <= start + 10e9][-1].attitude
    assert (TARGET.inv() * Rotation.from_quat([q.x, q.y, q.z, q.w])).magnitude() < math.radians(1)
    reports = [status for each in messages("out/bag", "/diagnostics") for status in each.status]
    motors = [each.values for each in reports if each.name.endswith("/bench")][-1]
    assert {motor.value for motor in motors} == {"off"}


@pytest.mark.parametrize("scenario", ["testbed-wheels", "testbed-cmgs"])
def test_a_table_ends_within_a_degree(scenario):
    with Run(scenario, "--hardware", "emulated", "--arm") as run:
        run.wait_until_flying(0.5)
        intruder = attitude("run", "first-slew", "--out", "other")
        status, summary = run.finish()
    assert intruder.returncode == 2 and "already in use" in intruder.stderr
    assert_flown(summary)
    assert status == 0


def test_a_table_flies_under_launch():
    pytest.importorskip("launch_ros", reason="launch_ros comes only with a ROS installation")
    arguments = "scenario:=testbed-wheels", "hardware:=emulated", "arm:=true", "namespace:=table"
    # Linux shares a busy processor out by session, and launch would put all the nodes in one.
    done = launch("scenario.launch.py", *arguments, "out:=out", "launch-prefix:=setsid")
    assert done.returncode == 0, done.stdout
    assert_flown(json.loads(Path("out/summary.json").read_text()), "/table")
