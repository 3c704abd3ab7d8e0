"""The shipped missions. `attitude reproduce mission-` flies them whole; here are their starts."""

import json

import pytest
from live import messages
from support import JETS, assert_graph_matches_loop, attitude

from attitude_lab.scenario.catalog import shipped
from attitude_lab.scenario.model import load

MISSIONS = [name for name in shipped() if name.startswith("mission-")]


@pytest.mark.parametrize("name", MISSIONS)
def test_a_mission_raises_no_doubt_and_its_record_reads_back(name, tmp_path):
    flight = load(name)
    assert flight.warnings() == []
    (tmp_path / "copy.yaml").write_text(flight.text(), encoding="utf-8")
    assert load("copy.yaml").text() == flight.text()


@pytest.mark.usefixtures("ros", "plain")
def test_the_nodes_fly_every_mode_and_name_it():
    hurried = {
        "duration": 40,
        "spacecraft.rate": [0.01, 0.02, 0],
        "orbit.anomaly": "270 deg",
        "modes.detumble.until.sun_safe": {"at": 10},
        "modes.sun_safe.until.nadir.hold": 10,
    }
    assert_graph_matches_loop("mission-cubesat", hurried)
    names = [message.data for message in messages("out/bag", "/mode")]
    assert names == ["detumble", "sun_safe", "nadir"]
    assert json.loads(attitude("replay", "out/bag", "--json").stdout)["max_command_difference"] == 0


@pytest.mark.usefixtures("ros", "plain")
def test_the_nodes_fly_a_tour_with_a_stuck_gimbal_and_jets_that_dump():
    changes = {
        "duration": 8,
        "actuators.thrusters": JETS | {"mode": "pulse_width", "min_on_time": 0.01},
        "dumping.start": 1,
        "faults.stuck": {"type": "gimbal_stuck", "gimbal": 2, "at": 1},
        "allocation.tolerance": 0.01,
        "expect": {
            "fired": {"of": "propellant_used", "take": "final", "min": 1e-4},
            "noticed": {"of": "failed_gimbal_2", "take": "final", "min": 1},
        },
    }
    assert assert_graph_matches_loop("mission-imager", changes)["passed"]
