"""The Kalman filter on a log from an independent simulation."""

import json
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from simulated_logs import BIAS, DELAY, MISALIGNMENT, NOISE, SCALE, flight, known, sampled, save
from support import read_csv, rotations, write

from attitude_lab.cli import main


def replayed(capsys, seconds, **estimator):
    log = sampled(flight())
    save(log["attitude"][: 10 * seconds : 10], "q.csv", "t,qw,qx,qy,qz")
    save(log["rate"][: 50 * seconds], "gyro.csv", "t,wx,wy,wz")
    write("log:\n  attitude: {file: q.csv}\n  rate: {file: gyro.csv}\n", "log.yaml")
    sensors = {
        "gyro": {"noise": NOISE, "bias": 3e-3, "delay": DELAY},
        "star_tracker": {"noise": 5e-4},
    }
    scenario = write(known() | {"sensors": sensors, "estimator": {"type": "mekf", **estimator}})
    arguments = ["--scenario", scenario, "--csv", "f.csv", "--out", "out", "--json"]
    assert main(["replay", "log.yaml", *arguments]) == 0
    table, start = read_csv("f.csv"), min(log["attitude"].times[0], log["rate"].times[0])
    errors = (rotations(table, "est_").inv() * flight().attitude(table["t"] + start)).magnitude()
    return json.loads(capsys.readouterr().out), errors


def test_the_filter_learns_the_gyro_s_scale_and_misalignment(capsys):
    summary, errors = replayed(capsys, 120, calibrate_gyro=True, gyro_delay=0)
    assert_allclose(summary["final"]["gyro_scale_estimate"], SCALE, atol=8e-4)
    assert_allclose(summary["final"]["gyro_misalignment_estimate"], MISALIGNMENT, atol=8e-4)
    assert_allclose(summary["final"]["bias_estimate"], BIAS, atol=5e-5)
    assert_allclose(summary["final"]["sensor_lag_estimate"], -DELAY, atol=2e-3)
    assert 0.8 < summary["innovations"]["star_tracker"]["ratio"] < 1.2
    assert np.sqrt(np.mean(errors[3000:] ** 2)) < 6e-4
    assert "Innovations of the star tracker" in Path("out/report.html").read_text()


def test_a_tuning_that_does_not_cover_the_log_is_named(capsys):
    summary, _ = replayed(capsys, 90)
    assert "Try --set estimator.calibrate_gyro=true" in summary["warnings"][-1]
