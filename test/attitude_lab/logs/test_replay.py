"""A replay repeats the recorded commands, and a change shows as what it is."""

import json
from pathlib import Path

import numpy as np
import pytest
from live import messages
from recordings import rerecord, with_scenario
from support import attitude, write

from attitude_lab.cli import main
from attitude_lab.scenario.model import load

LAW = """
open("ran", "w").close()
class Law:
    def step(self, now, reference):
        return 0, 0, 0
"""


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


def test_code_that_a_bag_names_runs_only_when_the_user_names_it_too(bag, replay, capsys):
    law = write(LAW, "law.py")
    text = load("first-slew", {"controller": {"type": "python", "file": law}}).text()
    Path("ran").unlink()
    copy = str(with_scenario(bag, "copy", text))
    assert main(["export", copy, "--out", "tables"]) == 0
    assert main(["replay", copy]) == main(["replay", copy, "--set=controller.module="]) == 2
    assert "is not run" in capsys.readouterr().err
    assert not Path("ran").exists()
    assert replay(copy, f"controller.file={law}")["max_command_difference"] > 0


def test_modes_dumping_and_a_filter_on_slow_sensors_replay_exactly(ros, replay):
    modes = {
        "detumble": {"type": "bdot", "until": {"safe": {"after": 1}}},
        "safe": {"type": "sun_safe", "until": {"science": {"after": 1}}},
        "science": {"type": "pointing"},
    }
    changes = {
        "duration": 4,
        "orbit": {"altitude": "500 km", "inclination": "50 deg"},
        "actuators.torquers": {"max_dipole": 5},
        "sensors.star_tracker.period": 0.5,
        "sensors.magnetometer": {"delay": 0.2},
        "sensors.sun_sensor": {},
        "estimator": {"type": "mekf"},
        "modes": modes,
    }
    done = attitude("run", write({"extends": "first-slew", **changes}), "--out", "out")
    assert done.returncode == 0, done.stderr
    assert [each.data for each in messages("out/bag", "/mode")] == list(modes)
    result = replay("out")
    assert (result["max_command_difference"], result["samples"]) == (0, 41)
