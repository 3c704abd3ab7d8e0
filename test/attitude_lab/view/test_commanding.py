"""Targets, slews, pause and pace, and what RViz and rqt would read, on running graphs."""

import json
import math
import os
import re
import signal
from functools import reduce

import numpy as np
import pytest
import yaml
from live import Run, messages, outside_node
from support import read_csv

import attitude_lab
from attitude_control.ros.messages import nanoseconds
from attitude_lab.cli.arguments import parser
from attitude_lab.graph.windows import rviz_configuration, write_perspective
from attitude_lab.scenario.model import load

SUCCEEDED, CANCELED, ABORTED = 4, 5, 6  # of action_msgs/GoalStatus
DISPLAYS = {
    "MarkerArray": "visualization_msgs/msg/MarkerArray",
    "Pose": "geometry_msgs/msg/PoseStamped",
}


class Operator:
    """An outside node that commands one spacecraft, and follows its true yaw."""

    def __init__(self, node, spin_until):
        from rclpy.action import ActionClient

        from attitude_stack.action import Slew

        self.node, self.until = node, spin_until
        self.slews, self.goal = ActionClient(node, Slew, "slew"), Slew.Goal
        self.truth = self.follow("truth", "attitude_stack/msg/AttitudeState")
        self.until(lambda: self.truth and self.slews.server_is_ready(), "the run")

    def follow(self, topic, kind):
        from attitude_control.ros.publisher import message_class

        heard = []
        self.node.create_subscription(message_class(topic, kind), topic, heard.append, 1)
        return heard

    def result(self, future):
        self.until(future.done, "an answer")
        return future.result()

    def slew(self, yaw, feedback=None, **limits):
        goal = self.goal(**limits)
        goal.attitude.w, goal.attitude.z = math.cos(yaw / 2), math.sin(yaw / 2)
        return self.result(self.slews.send_goal_async(goal, feedback))

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready, name)
        return self.result(client.call_async(kind.Request(**fields)))

    def fly(self, seconds):
        end = self.time + seconds
        self.until(lambda: self.time > end, "the run went on")

    @property
    def time(self):
        return nanoseconds(self.truth[-1].header.stamp) / 1e9

    @property
    def yaw(self):
        return 2 * math.atan2(self.truth[-1].attitude.z, self.truth[-1].attitude.w)


def check_slews(operator):
    from geometry_msgs.msg import Quaternion, QuaternionStamped

    assert not operator.slew(1.0, max_rate=-1.0).accepted
    errors = []
    goal = operator.slew(1.0, lambda m: errors.append(m.feedback.error), max_rate=0.8)
    reply = operator.result(goal.get_result_async())
    assert reply.status == SUCCEEDED and reply.result.elapsed >= 1.25
    assert operator.yaw == pytest.approx(1.0, abs=math.radians(1))
    assert errors[0] > errors[-1]

    goal = operator.slew(-2.0, max_rate=0.1)
    operator.until(lambda: operator.yaw < 0.95, "the slew began")
    goal.cancel_goal_async()
    reply = operator.result(goal.get_result_async())
    operator.fly(2)
    assert reply.status == CANCELED
    assert operator.yaw == pytest.approx(reply.result.error - 2.0, abs=0.01)

    outcome = operator.slew(-2.0, max_rate=0.001).get_result_async()
    targets = operator.node.create_publisher(QuaternionStamped, "target", 2)
    operator.until(lambda: targets.get_subscription_count() == 2, "guidance and the recorder")
    targets.publish(QuaternionStamped(quaternion=Quaternion(w=0.0)))  # is no attitude
    targets.publish(QuaternionStamped(quaternion=Quaternion(w=0.707, z=0.707)))
    assert operator.result(outcome).status == ABORTED
    operator.until(lambda: abs(operator.yaw - math.pi / 2) < 1e-3, "the target was reached")


def check_configurations(operator, perspective):
    """Every topic and field that RViz and rqt are told to read."""
    displays = yaml.safe_load(rviz_configuration().read_text())["Visualization Manager"]["Displays"]
    wanted = {
        d["Topic"]["Value"]: DISPLAYS[d["Class"].split("/")[1]] for d in displays if "Topic" in d
    }
    wanted["/a/readout"] = "attitude_stack/msg/Readout"
    wanted["/diagnostics"] = "diagnostic_msgs/msg/DiagnosticArray"
    heard = {topic: operator.follow(topic, kind) for topic, kind in wanted.items()}
    operator.until(lambda: all(heard.values()), f"messages on {list(wanted)}")
    markers = heard["markers"][-1].markers
    assert {marker.header.frame_id for marker in markers} == {"world"}
    assert {marker.ns for marker in markers} >= {"body", "target", "wheels", "momentum", "torque"}
    assert heard["pose"][-1].pose.orientation.z == pytest.approx(0.707, abs=0.01)
    assert heard["/diagnostics"][-1].status[0].name == "/a/pointing"
    fields = re.findall(r'\\"(/[^"]*)\\"', perspective.read_text())
    assert len(fields) == 9
    for field in fields:
        steps = re.findall(r"\w+", field.removeprefix("/a/readout/"))
        value = reduce(
            lambda at, step: at[int(step)] if step.isdigit() else getattr(at, step),
            steps,
            heard["/a/readout"][-1],
        )
        assert isinstance(value, float), field


def test_one_spacecraft_is_commanded_and_watched_while_another_flies_undisturbed(
    ros, nimble, tmp_path, monkeypatch
):
    from std_srvs.srv import SetBool, Trigger

    pytest.importorskip("viser", reason="the extra `view` is not installed")
    # With no controller the second spacecraft repeats exactly, even in real time.
    spin = {"guidance": {"type": "spin", "rate": [0.1, 0, 0]}, "duration": 3600, "period": 0.2}
    spin |= {"controller": None, "spacecraft.rate": [0.1, 0.2, 0]}
    sets = [f"--set={key}={json.dumps(value)}" for key, value in spin.items()]
    with (
        Run(nimble, "--namespace=a", "--view", out="a") as first,
        Run(nimble, "--namespace=b", *sets, "--realtime", "3", "--csv=b.csv", out="b") as second,
        outside_node("/a") as (node, spin_until),
    ):
        operator = Operator(node, spin_until)
        second.wait_until_flying()
        check_slews(operator)
        check_configurations(operator, write_perspective(load(nimble), "/a", tmp_path))

        assert operator.call(SetBool, "pause", data=True).success
        statuses = operator.follow("run_status", "")
        spin_until(lambda: len(statuses) > 4, "the plant lives on in a pause")
        assert statuses[2].header.stamp == statuses[4].header.stamp
        assert statuses[4].reason == "paused"
        assert operator.call(SetBool, "pause", data=False).success

        monitors = first.nodes()
        os.kill(monitors["viewer"], signal.SIGSTOP)
        os.kill(monitors["visualizer"], signal.SIGKILL)
        operator.fly(2)
        os.kill(monitors["viewer"], signal.SIGCONT)

        outcome = operator.slew(0.0, max_rate=0.001).get_result_async()
        assert operator.call(Trigger, "estop").success
        assert operator.result(outcome).status == ABORTED
        summary = first.finish()[1]
        assert second.process.poll() is None
        second.process.send_signal(signal.SIGINT)
        other = second.finish()[1]

    assert summary["reason"] == "emergency stop"
    assert (summary["steps"] - 1) * 0.05 <= summary["loop_seconds"]  # never ahead of the clock
    assert 1 < (other["steps"] - 1) * 0.2 / other["loop_seconds"] <= 3
    assert len(messages("a/bag", "/a/target")) == 2
    for out in "ab":  # each bag has its own time, whichever plant had `/clock`
        clock, truth = messages(f"{out}/bag", "/clock"), messages(f"{out}/bag", f"/{out}/truth")
        assert [nanoseconds(m.clock) for m in clock] == [nanoseconds(m.header.stamp) for m in truth]
    flown = read_csv("b.csv")
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    alone = attitude_lab.simulate(nimble, spin | {"duration": flown["t"][-1]}).telemetry
    for name, values in alone.items():  # in real time the bag may lack the first samples
        np.testing.assert_allclose(flown[name], values[-len(flown["t"]) :], atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("words", "speed"),
    [
        ("first-slew", None),
        ("first-slew --realtime", 1),
        ("--realtime first-slew", 1),
        ("--realtime 0.5 first-slew", 0.5),
        ("first-slew --realtime=10x", 10),
    ],
)
def test_realtime_takes_a_factor_or_none(words, speed):
    arguments = parser().parse_args(["run", *words.split()])
    assert (arguments.scenario, arguments.realtime) == ("first-slew", speed)


@pytest.mark.parametrize("factor", ["0", "-1", "nan", "fast"])
def test_a_factor_that_is_no_speed_is_refused(factor, capsys):
    with pytest.raises(SystemExit, match="2"):
        parser().parse_args(["run", "first-slew", f"--realtime={factor}"])
    assert "positive" in capsys.readouterr().err
