"""The fits, on logs from an independent simulation with noise, spikes and unequal sample times."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated_logs import (
    BIAS,
    HARD_IRON,
    INERTIA,
    MASS,
    OFFSET,
    SOFT_IRON,
    TRUTH,
    flight,
    known,
    only,
    sampled,
    save,
)
from support import columns, numbered, rates, write

from attitude_lab import InputError, fit, simulate
from attitude_lab.cli import main
from attitude_lab.logs.log import Log, Series
from attitude_lab.scenario.model import load

J, R = "spacecraft.inertia", "environment.air_bearing.offset"


def assert_covers(found, true, most):
    """The sigma is below `most`, and the truth is within it as far as chance allows."""
    assert (found.sigma < most).all()
    assert (np.abs(found.value - true) < 4 * found.sigma).all()


def test_everything_is_found_on_a_table():
    slides = {"a": {"mass": 0.2, "axis": [1, 1, 0]}, "b": {"mass": 0.3, "axis": [0, 1, 0]}}
    slides["c"] = {"mass": 0.5, "axis": [0, 0, -1], "travel": "5 mm"}
    changes = {"environment.air_bearing.balance_masses": slides}
    found = fit(sampled(flight(True), 1, spikes=0.01), known(True), overrides=changes)
    for key, true in TRUTH.items():
        assert_covers(found.estimates[key], true, 0.05 * np.abs(true).max() or 1e-3)
    assert_allclose(found.estimates[J].value, INERTIA, atol=0.002 * INERTIA[0, 0])
    moved = sum(
        m["mass"] * m["move"] * np.divide(m["axis"], np.linalg.norm(m["axis"]))
        for m in found.summary["balance"].values()
    )
    assert np.linalg.norm(OFFSET + moved / MASS) < 1e-6
    assert "c has too little travel" in found.warnings[0]
    assert len(found.summary["prediction_errors"]) == 4
    assert max(found.summary["prediction_errors"].values()) < 0.03


def test_the_sigma_of_the_inertia_is_neither_too_small_nor_idle():
    scores = []
    for seed in range(8):
        log = only(sampled(flight(), seed, perfect_gyro=True), "rate", "wheel_speed")
        found = fit(log, known(), "inertia").estimates[J]
        scores += list(((found.value - INERTIA) / found.sigma)[np.triu_indices(3)])
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.2


def test_a_turn_about_one_axis_leaves_the_rest_null(capsys):
    log = sampled(flight(excited="z"), perfect_gyro=True)
    save(log["rate"], "g.csv", "t,wx,wy,wz")
    save(log["wheel_speed"], "w.csv", "t,rw1,rw2,rw3,rw4")
    write("log:\n  rate: {file: g.csv}\n  wheel_speed: {file: w.csv}\n", "log.yaml")
    command = [
        "fit",
        "log.yaml",
        "--scenario",
        write(known()),
        "--for",
        "inertia",
        "--out",
        "f.yaml",
    ]
    assert main([*command, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    x, y, z = summary["estimates"][J]["value"]
    assert x[:2] == y[:2] == [None, None]
    assert z == pytest.approx([0, 0, INERTIA[2, 2]], abs=0.002)
    assert "about x and y" in summary["warnings"][0]
    assert np.diag(load("f.yaml").spacecraft.inertia) == pytest.approx([0.2, 0.2, 0.48], rel=0.01)
    assert "predicted" in Path("f.html").read_text()
    assert main(command) == 2


def test_at_rest_only_bias_and_noise_are_found():
    random, t = np.random.default_rng(3), np.arange(0, 2000, 0.1)
    noise, walk = 1e-3, 2e-5
    drift = np.cumsum(random.normal(0, walk * 0.1**0.5, (len(t), 3)), axis=0)
    signals = {
        "rate": Series(t, BIAS + drift + random.normal(0, noise, (len(t), 3))),
        "wheel_speed": Series(t, 100 + random.normal(0, 0.2, (len(t), 4))),
        "magnetic_field": Series(t, random.normal([2e-5, 0, -4e-5], 1e-7, (len(t), 3))),
    }
    found = fit(Log("rest", signals), known())
    for key in (J, "sensors.gyro.scale_error", "sensors.gyro.delay", "sensors.magnetometer.bias"):
        assert np.isnan(found.estimates[key].value).all(), key
    assert_covers(found.estimates["sensors.gyro.noise"], noise, 0.02 * noise)
    assert_covers(found.estimates["sensors.gyro.bias"], BIAS, 1e-3)
    assert_covers(found.estimates["sensors.gyro.bias_walk"], walk, 0.5 * walk)
    times, deviations = (np.array(found.summary["allan"][key]) for key in ("times", "deviations"))
    assert_allclose(deviations[:5], np.outer(noise * np.sqrt(0.1 / times[:5]), [1, 1, 1]), 0.05)


def test_two_passes_a_day_apart_are_fitted_together():
    log = only(sampled(flight(), perfect_gyro=True), "rate", "wheel_speed")
    passes = {
        name: Series(s.times + 86400 * (s.times > 60), s.values) for name, s in log.signals.items()
    }
    assert_covers(fit(Log("passes", passes), known(), "inertia").estimates[J], INERTIA, 5e-4)


def test_wheels_of_the_wrong_sign_give_no_inertia():
    log = sampled(flight(), perfect_gyro=True)
    wheels = Series(log["wheel_speed"].times, -log["wheel_speed"].values)
    found = fit(Log("wrong", {"rate": log["rate"], "wheel_speed": wheels}), known(), "inertia")
    assert np.isnan(found.estimates[J].value).all()
    assert "sign" in found.warnings[0]
    with pytest.raises(InputError, match="4 columns of wheel_speed"):
        fit(log, known(axes=np.eye(3)), "friction")
    with pytest.raises(InputError, match="did you mean 'inertia'"):
        fit(log, known(), "intertia")


def test_iron_is_found_without_an_attitude():
    random = np.random.default_rng(0)
    t = np.arange(0, 100, 0.05)
    tilt, turn = 0.13 * t, 0.9 * t
    field = 48e-6 * np.column_stack(
        [np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)]
    )
    readings = field @ SOFT_IRON + HARD_IRON + random.normal(0, 3e-7, field.shape)
    found = fit(Log("by hand", {"magnetic_field": Series(t, readings)}), known()).estimates
    assert_covers(found["sensors.magnetometer.bias"], HARD_IRON, 1e-7)
    assert_covers(found["sensors.magnetometer.soft_iron"], SOFT_IRON, 2e-3)


def test_gimbals_give_the_inertia_and_the_orbit_gives_the_iron(plain):
    scenario = {
        "duration": 60,
        "period": 0.1,
        "orbit": {"altitude": "500 km", "inclination": "60 deg"},
        "spacecraft": {"inertia": INERTIA.tolist(), "rate": [0.1, -0.15, 0.1]},
        "actuators": {"cmgs": {"spin_inertia": 1e-3, "speed": 300, "gimbal_lag": 0.3}},
        "guidance": {"type": "hold", "attitude": {"axis": [1, -2, 1], "angle": "150 deg"}},
        "controller": {"type": "quaternion_pd", "inertia_scale": 0.4},
        "sensors": {"magnetometer": {}},
    }
    flown = simulate(scenario).telemetry
    t, field = flown["t"], columns(flown, *(f"magnetic_field_{axis}" for axis in "xyz"))
    signals = {
        "attitude": Series(t, columns(flown, "qw", "qx", "qy", "qz")),
        "rate": Series(t, rates(flown)),
        "gimbal_angle": Series(t, numbered(flown, "gimbal_angle")),
        "magnetic_field": Series(t, 1.1 * field @ SOFT_IRON + HARD_IRON),
    }
    found = fit(Log("cmgs", signals), scenario, "inertia,magnetometer", {J: [1, 1, 1]})
    assert_allclose(found.estimates[J].value, INERTIA, atol=0.003)
    fitted = load(found.save("fitted.yaml")).sensors.magnetometer
    assert_allclose(fitted.soft_iron, 1.1 * SOFT_IRON, atol=2e-3)
    assert_allclose(fitted.bias, HARD_IRON, atol=1e-7)
