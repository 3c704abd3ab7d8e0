"""A run starts though the middleware fails to connect some of its subscriptions."""

import os
from pathlib import Path

import pytest
from support import assert_graph_matches_loop

from attitude_control.ros import middleware

# Every node's process runs this first. The first subscription of each pair hears nothing.
DEAFEN = """
import sys

if "--ros-args" in sys.argv:
    from rclpy.node import Node

    create = Node.create_subscription
    deaf = {("gyro", "truth"), ("recorder", "truth"), ("plant", "actuator_command")}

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
    assert_graph_matches_loop("first-slew", {"duration": 1, "expect": None})
    assert len(list(tmp_path.glob("deaf-*"))) == 3


@pytest.mark.parametrize("variable", middleware.PROFILE_VARIABLES)
def test_a_users_own_profile_is_kept(variable, monkeypatch):
    monkeypatch.setattr(os, "environ", {variable: "mine.xml"})
    middleware.set_defaults()
    assert os.environ == {variable: "mine.xml", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
