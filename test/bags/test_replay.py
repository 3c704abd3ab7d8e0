"""A replay repeats the recorded commands, and a change shows as what it is."""

import json

import numpy as np
import pytest
from live import messages
from recordings import rerecord

from attitude_lab.cli import main


@pytest.fixture
def replay(capsys):
    def run(bag, *changes):
        assert main(["replay", str(bag), *(f"--set={each}" for each in changes), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_an_unchanged_law_with_memory_gives_no_difference(bag, replay):
    for source in (bag, rerecord(bag, "copy", "sqlite3", without=["truth", "reference"])):
        result = replay(source)
        assert (result["max_command_difference"], result["samples"]) == (0, 301)
        assert (result["first_difference_time"], result["warnings"]) == (None, [])


def test_a_law_without_gains_differs_by_the_greatest_recorded_command(bag, replay):
    result = replay(bag, "controller={type: mrp_feedback, k: 1e-15, p: 1e-15}")
    greatest = max(np.abs(each.wheel_torque).max() for each in messages(bag, "/actuator_command"))
    assert result["max_command_difference"] == pytest.approx(greatest, rel=1e-9)
    assert result["differences"]["thruster_torque"] == 0


@pytest.mark.parametrize(
    "change", ["controller.type=quaternion_pd", "guidance.attitude=", "estimator={type: mekf}"]
)
def test_each_part_of_the_flight_software_can_be_changed(bag, replay, change):
    assert replay(bag, change)["max_command_difference"] > 1e-6


def test_a_change_without_effect_is_pointed_out(bag, replay):
    result = replay(bag, "sensors.gyro.noise=1")
    assert result["max_command_difference"] == 0
    assert "changed no command" in result["warnings"][0]


@pytest.mark.parametrize(
    ("without", "change", "cause"),
    [
        (["imu/data"], "seed=1", "needs imu/data"),
        ([], "controller=", "no controller to replay"),
        ([], "actuators.wheels.axes=[[1, 0, 0], [0, 1, 0], [0, 0, 1]]", "wheels"),
        ([], "controller.kpp=1", "controller.kpp"),
    ],
)
def test_what_cannot_be_replayed_is_refused(bag, capsys, without, change, cause):
    assert main(["replay", str(rerecord(bag, "copy", without=without)), "--set", change]) == 2
    assert cause in capsys.readouterr().err
