"""A run starts though the middleware fails to connect some of its subscriptions."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import assert_graph_matches_loop

from attitude_control.ros import middleware

# Every process runs this first. The first subscription of each pair hears nothing.
DEAFEN = """
from rclpy.node import Node

create = Node.create_subscription
deaf = {("gyro", "truth"), ("recorder", "truth"), ("plant", "actuator_command")}
deaf.add(("controller", "actuation"))

def create_subscription(node, kind, topic, *more, **options):
    if (pair := (node.get_name(), topic)) in deaf:
        deaf.remove(pair)
        open(f"deaf-{pair[0]}", "w").close()
        topic += "/unmatched"
    return create(node, kind, topic, *more, **options)

Node.create_subscription = create_subscription
"""


@pytest.mark.usefixtures("ros")
def test_subscriptions_that_hear_nothing_are_made_again(tmp_path, monkeypatch):
    Path("sitecustomize.py").write_text(DEAFEN)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert_graph_matches_loop("weiss-rcac-wheels", {"duration": 1, "expect": None})
    assert len(list(tmp_path.glob("deaf-*"))) == 4


# Two drivers publish to one reader, which freezes the busy one again and again, often in the midst
# of a write. Shared memory would leave the reader's lock with it.
FREEZE = """
import os, signal, time
import rclpy
from attitude_control.ros import middleware
from attitude_control.ros.publisher import StampedPublisher, message_class, quality
from attitude_control.ros.waiting import Waiter

def join(name):
    middleware.set_defaults()
    rclpy.init()
    return rclpy.create_node(name)

def driver(name, pause):
    if pid := os.fork():
        return pid
    parent, outlet = os.getppid(), StampedPublisher(join(name), "motor_states")
    outlet.message.name = [name]
    while os.getppid() == parent:
        outlet.send(time.time_ns())
        time.sleep(pause) if pause else None
    os._exit(0)

def hear(name, patience):
    since, end = time.time(), time.monotonic() + patience
    while time.monotonic() < end:
        for _, message in waiter.take([inlet], [], 0.01):
            stamp = message.header.stamp
            if message.name == [name] and stamp.sec + stamp.nanosec / 1e9 > since:
                return True
    return False

steady, busy, topic = driver("steady", 0.005), driver("busy", 0), "motor_states"
try:
    node = join("reader")
    inlet = node.create_subscription(message_class(topic), topic, lambda _: None, quality(topic))
    waiter, silences = Waiter(node), 0
    assert hear("steady", 30) and hear("busy", 30)
    for _ in range(60):
        os.kill(busy, signal.SIGSTOP)
        time.sleep(0.01)
        silences += not hear("steady", 0.9)
        os.kill(busy, signal.SIGCONT)
        time.sleep(0.003)
    print(silences)
finally:
    for pid in (steady, busy):
        os.kill(pid, signal.SIGKILL)
"""


@pytest.mark.usefixtures("ros")
def test_a_driver_that_dies_while_it_publishes_does_not_silence_another():
    command = [sys.executable, "-c", FREEZE]
    done = subprocess.run(command, capture_output=True, text=True, timeout=150, check=False)
    assert done.stdout.split() == ["0"], done.stderr


@pytest.mark.parametrize("variable", middleware.PROFILE_VARIABLES)
def test_a_users_own_profile_is_kept(variable, monkeypatch):
    monkeypatch.setattr(os, "environ", {variable: "mine.xml"})
    middleware.set_defaults()
    assert os.environ == {variable: "mine.xml", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
