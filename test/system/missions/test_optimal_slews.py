"""Optimal slews on the nodes: a stored plan, and one that the action `slew` asks for."""

import json
import math
import signal
from pathlib import Path

import numpy as np
import pytest
from live import Run, messages, outside_node
from support import assert_graph_matches_loop, attitude, numbered, read_csv, write

from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("ros", "plain")
SUCCEEDED = 4  # of action_msgs/GoalStatus


def replayed_difference():
    return json.loads(attitude("replay", "out/bag", "--json").stdout)["max_command_difference"]


def test_the_nodes_fly_the_table_that_the_loop_flies():
    summary = assert_graph_matches_loop("optimal-imager", {"duration": 2, "expect": None})
    slews = load("optimal-imager").flight.guidance.plan.slews.values()
    assert summary["planned_time"] == pytest.approx(sum(slew.duration for slew in slews))
    assert replayed_difference() == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "beside the eigenaxis slew" in page and "momentum envelope" in page


def test_the_action_plans_a_slew_and_the_controller_feeds_it_forward():
    from rclpy.action import ActionClient

    from attitude_stack.action import Slew

    wheels = {"spin_inertia": 0.01, "max_torque": 1, "max_speed": 200, "speed": [0, 0, 20]}
    document = {
        "duration": 3600,
        "period": 0.1,
        "spacecraft": {"inertia": [10, 12, 8]},
        "actuators": {"wheels": wheels},
        "guidance": {"type": "optimal", "inertia": [10, 12, 8]},
        "controller": {"type": "quaternion_pd", "kp": 10, "kd": 10},  # which has no model
    }
    with (
        Run(write(document), "--realtime", "3", "--csv=flown.csv") as run,
        outside_node("/") as (node, spin_until),
    ):
        client, goal = ActionClient(node, Slew, "slew"), Slew.Goal()
        goal.attitude.w, goal.attitude.x = math.cos(0.5), math.sin(0.5)
        run.wait_until_flying(0.5)
        spin_until(client.server_is_ready, "the action's server")
        spin_until((accepted := client.send_goal_async(goal)).done, "an answer")
        spin_until((ended := accepted.result().get_result_async()).done, "the slew's end")
        run.process.send_signal(signal.SIGINT)
        run.finish()

    assert ended.result().status == SUCCEEDED
    (plan,) = messages("out/bag", "/plan")
    times = np.reshape(plan.values, (-1, len(plan.names)))[:, plan.names.index("t")]
    assert np.ptp(times) < 1.0 / 0.18 + 0.18 / 0.09  # bang, coast and bang about x
    flown = read_csv("flown.csv")
    assert np.abs(numbered(flown, "wheel_torque")).max() > 0.85
    assert flown["error"].max() < math.radians(2)  # feedback alone would lag by 10°
    assert replayed_difference() < 0.1  # a node in real time may go on without a late input
