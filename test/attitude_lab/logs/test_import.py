"""`attitude import` finds conventions that are known here, and admits those that it cannot."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated_logs import flight, known, sampled, save
from support import write

from attitude_lab import read_log
from attitude_lab.cli import main
from attitude_lab.logs.log import Series


def imported(capsys, *arguments):
    assert main(["import", *arguments, "--out", "a folder/log.yaml", "--json"]) == 0
    inferred = json.loads(capsys.readouterr().out)["inferred"]
    doubts = {each["subject"] for each in inferred if each["certainty"] != "sure"}
    return read_log("a folder/log.yaml"), doubts


@pytest.mark.parametrize(
    ("order", "inverse", "unit", "offset"),
    [
        ([0, 1, 2, 3], False, 1.0, 0.0),
        ([1, 2, 3, 0], False, np.pi / 180, 0.35),
        ([0, 1, 2, 3], True, np.pi / 180, -3600.0),
        ([1, 2, 3, 0], True, 1.0, 7.0),
    ],
)
def test_the_conventions_are_found(order, inverse, unit, offset, capsys):
    true = sampled(flight(three=True), perfect_gyro=True, spikes=0.002)
    q = true["attitude"].values * ([1, -1, -1, -1] if inverse else 1)
    log, doubts = imported(
        capsys,
        save(Series(true["attitude"].times, q[:, order].round(3)), "q.csv", "time,q0,q1,q2,q3"),
        save(true["rate"].shifted(offset), "gyro.csv", "time,X,Y,Z", unit),
        save(
            true["wheel_speed"],
            "wheels.csv",
            "t,X (rpm),Y (rpm),Z (rpm)",
            np.pi / 30 * np.array([-1, 1, -1]),
        ),
        save(true["magnetic_field"], "mag.csv", "t,X,Y,Z", 1e-9),
    )
    assert not doubts
    for signal, series in true.signals.items():
        if signal != "wheel_torque":
            assert_allclose(
                log[signal].values, series.values, rtol=1e-6, atol=1e-3 * (signal == "attitude")
            )
            shift = log["attitude"].times[0] - true["attitude"].times[0]
            assert_allclose(log[signal].times - shift, series.times, atol=0.01)


def test_a_file_without_headings_in_milliseconds(capsys):
    flown, t = flight(), np.arange(0, 60, 0.1)
    values = np.hstack(
        [np.ones((len(t), 3)) * [1, 2, 9], flown.attitude(t).as_quat(), flown.rate(t)]
    )
    log, doubts = imported(capsys, save(Series(1000 * t, values), "dump.txt", ""))
    assert not doubts
    assert_allclose(log["rate"].times, t, atol=1e-6)
    assert_allclose(log["rate"].values, flown.rate(t), atol=1e-8)
    assert_allclose(log["attitude"].values[:, 0], values[:, 6], atol=1e-6)


def test_a_scenario_gives_the_signs_and_unit_of_skewed_wheels(capsys):
    true, scenario = sampled(flight()), known() | {"spacecraft": {"inertia": [0.3, 0.3, 0.5]}}
    files = (
        save(true["rate"], "gyro.csv", "t,wx,wy,wz"),
        save(true["wheel_speed"], "w.csv", "t,rw1,rw2,rw3,rw4", -np.pi / 30),
    )
    log, _ = imported(capsys, *files, "--scenario", write(scenario))
    assert_allclose(log["wheel_speed"].values, true["wheel_speed"].values, rtol=1e-6)


def test_at_rest_nothing_is_sure(capsys):
    t, noise = np.arange(200.0), np.random.default_rng(0).normal(0, 1e-4, (200, 7))
    still = Series(t, noise + np.array([0.5, 0.5, 0.5, 0.5, 0, 0, 0]))
    _, doubts = imported(capsys, save(still, "still.csv", "t,q0,q1,q2,q3,wx,wy,wz"))
    assert doubts == {"quaternion", "rotation", "rate unit"}
