"""Files of format 1, which are never rewritten: every later release must open them."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import read_csv

from attitude_lab import simulate
from attitude_lab.cli import main
from attitude_lab.graph.hardware import load_hardware
from attitude_lab.scenario.model import load

FILES = Path(__file__).with_name("fixtures") / "format-1"
SCENARIO, BAG = FILES / "scenario.yaml", FILES / "bag"


def holds(whole, part):
    """Whether every value of `part` is in `whole`, which may have gained keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == (pytest.approx(part, rel=1e-12) if isinstance(part, float) else part)


def test_the_scenario_means_what_it_meant():
    custom = yaml.safe_load((BAG / "metadata.yaml").read_text(encoding="utf-8"))
    stored = custom["rosbag2_bagfile_information"]["custom_data"]
    (resolved,) = (text for text in stored.values() if "duration:" in str(text))
    assert holds(yaml.safe_load(load(SCENARIO).text()), yaml.safe_load(resolved))


def test_the_bag_opens_whole_and_holds_the_flight_of_the_scenario(capsys):
    assert main(["report", str(BAG), "--out", "out", "--csv", "bag.csv", "--json"]) == 0
    summary, recorded = json.loads(capsys.readouterr().out), read_csv("bag.csv")
    assert (summary["status"], summary["steps"]) == ("ok", 20)
    assert Path("out/report.html").stat().st_size
    flown = simulate(SCENARIO).telemetry
    assert {"qw", "wheel_speed_4", "estimate_error"} <= set(recorded)
    for name, values in recorded.items():
        np.testing.assert_allclose(flown[name], values, rtol=1e-7, atol=1e-9, err_msg=name)


def test_the_bag_replays(capsys):
    assert main(["replay", str(BAG), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["max_command_difference"] < 1e-9


def test_the_hardware_file_opens():
    hardware = load_hardware(str(FILES / "hardware.yaml"), load(SCENARIO).vehicle)
    joints = hardware.drivers["wheels"].joints
    assert [(joint.id, joint.direction) for joint in joints.values()] == [
        (0, 1),
        (1, -1),
        (2, 1),
        (3, 1),
    ]
