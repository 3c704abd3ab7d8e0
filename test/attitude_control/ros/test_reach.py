"""Localhost is claimed only where ROS keeps to it. No test here opens a socket."""

import os
from pathlib import Path

import pytest

from attitude_control.ros import middleware, reach
from attitude_lab.graph.hardware import choose_hardware
from attitude_lab.graph.specification import Options
from attitude_lab.scenario.model import load

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
FAST, CYCLONE = "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp"


@pytest.mark.parametrize(
    ("distribution", "rmw", "variables", "blamed"),
    [
        ("kilted", FAST, {}, ""),
        ("jazzy", CYCLONE, {RANGE: "LOCALHOST", "ROS_DISCOVERY_SERVER": "lab"}, ""),
        ("jazzy", FAST, {RANGE: "OFF", "ROS_STATIC_PEERS": "lab"}, ""),
        ("jazzy", FAST, {RANGE: "SUBNET", "ROS_LOCALHOST_ONLY": "1"}, ""),
        ("kilted", FAST, {RANGE: "SUBNET", "ROS_LOCALHOST_ONLY": "1"}, "is SUBNET"),
        ("jazzy", FAST, {RANGE: "SUBNET"}, "is SUBNET"),
        ("jazzy", CYCLONE, {RANGE: "SYSTEM_DEFAULT"}, "is SYSTEM_DEFAULT"),
        ("humble", FAST, {RANGE: "LOCALHOST"}, "Humble"),
        ("kilted", "rmw_zenoh_cpp", {RANGE: "LOCALHOST"}, "rmw_zenoh_cpp ignores"),
        ("kilted", "rmw_other_cpp", {}, "rmw_other_cpp is not known"),
        ("kilted", FAST, {"ROS_STATIC_PEERS": "lab"}, "ROS_STATIC_PEERS names lab"),
        ("kilted", FAST, {"ROS_DISCOVERY_SERVER": "lab:11811"}, "ROS_DISCOVERY_SERVER"),
        ("kilted", FAST, {"FASTDDS_DEFAULT_PROFILES_FILE": "mine.xml"}, "PROFILES_FILE"),
        ("kilted", CYCLONE, {"CYCLONEDDS_URI": "mine.xml"}, "CYCLONEDDS_URI"),
    ],
)
def test_what_opens_discovery_is_named(distribution, rmw, variables, blamed, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(variables))
    monkeypatch.setattr(reach, "distribution", lambda: distribution)
    middleware.set_defaults()
    reason = reach.beyond_localhost(rmw)
    assert blamed in reason if blamed else not reason


def test_a_profile_in_the_current_folder_is_named(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    Path("DEFAULT_FASTDDS_PROFILES.xml").touch()
    assert "DEFAULT_FASTDDS_PROFILES.xml" in reach.beyond_localhost(FAST)


def test_an_empty_range_which_ros_takes_for_the_subnet_is_filled_in(monkeypatch):
    monkeypatch.setattr(os, "environ", {RANGE: ""})
    middleware.set_defaults()
    assert os.environ[RANGE] == "LOCALHOST"


def test_the_operator_of_a_testbed_is_warned(ros, monkeypatch):
    hardware = choose_hardware("emulated", load("first-slew"), "", False, None)
    options = Options(Path(), hardware=hardware)
    assert not any("other machines" in line for line in options.advice())
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")
    (warning,) = (text for text in options.warnings() if "other machines may" in text)
    assert "rmw_zenoh_cpp" in warning
    assert f"warning: {warning}" in options.advice()
    assert Options(Path()).warnings() == []
