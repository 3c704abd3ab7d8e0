"""`attitude compare` and `attitude tune`."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import scenario, torques, write

from attitude_control.gnc.controllers.base import CONTROLLERS
from attitude_lab import simulate
from attitude_lab.cli import main

SLEW = scenario(
    duration=60,
    actuators={"wheels": {"spin_inertia": 0.05, "max_torque": 0.2}},
    sensors={"gyro": {"noise": 1e-4}},
    guidance={"type": "hold", "attitude": {"axis": [1, 1, 1], "angle": 0.5}},
    controller={"type": "mrp_feedback", "k": 2, "p": 1},
)


def ask(capsys, command, *options, status=0):
    assert main([command, write(SLEW), *options, "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_every_law_that_suits_flies_the_same_plant_and_noise(capsys):
    table = {row["controller"]: row for row in ask(capsys, "compare")}
    assert {"fgac", "ebac", "rcac", "quaternion_pd", "mrp_feedback"} <= set(table)
    assert all("wheels" in CONTROLLERS.types[name].drives for name in table)
    for row in table.values():
        alone = simulate(SLEW | {"controller": row["settings"], "steering": row["steering"]})
        assert row["final_error"] == alone.summary["final_error"]
        effort = np.linalg.norm(torques(alone.telemetry), axis=1)[:-1].sum() * 0.1
        assert row["effort"] == pytest.approx(effort)


def test_named_laws_take_settings_and_saturation_is_counted(capsys):
    gentle, harsh = "{type: mrp_feedback, k: 0.1}", "{type: mrp_feedback, k: 100, p: 50}"
    first, second = ask(capsys, "compare", gentle, harsh, "--out", "out")
    assert first["saturation"] == 0 < second["saturation"]
    assert "Saturated for" in Path("out/report.html").read_text()


def test_a_law_that_cannot_drive_the_actuators_is_refused(capsys):
    assert main(["compare", write(SLEW), "fgac", "near_minimum_time"]) == 2
    assert "near_minimum_time cannot drive" in capsys.readouterr().err


def test_a_misspelt_law_is_refused(capsys):
    assert main(["compare", write(SLEW), "fgac", "fgca"]) == 2
    assert "did you mean 'fgac'" in capsys.readouterr().err


def test_tuned_gains_are_better_and_keep_the_limit_on_runs_of_our_own(capsys):
    options = "--vary=spacecraft.inertia=inertia(10 %)", "--runs=3", "--generations=8"
    result = ask(capsys, "tune", *options, "--limit=peak_rate=4 deg/s", "--workers=1")
    assert result["after"]["met"] == result["after"]["runs"] == 15
    before, after = (simulate(each, {"seed": 77}).summary for each in (SLEW, "tuned.yaml"))
    assert after["settling_time"] < (before["settling_time"] or 60) / 2
    assert after["peak_rate"] <= np.radians(4)


def test_a_limit_that_no_gains_can_keep_is_exit_1(capsys):
    options = "--limit=settling_time=1 s", "--generations=1", "--runs=1", "--workers=1"
    assert ask(capsys, "tune", *options, status=1)["after"]["met"] == 0


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--minimize=setling_time", "did you mean 'settling_time'"),
        ("--gains=z", "not a positive gain"),
        ("--limit=peak_rate", "FIGURE=MOST"),
        ("--limit=peak_rate=3 kg", "not a unit"),
        ("--out=scenario.yaml", "exists"),
    ],
)
def test_bad_options_of_tune_are_refused(option, cause, capsys):
    assert main(["tune", write(SLEW), option]) == 2
    assert cause in capsys.readouterr().err
