"""RCAC's profiled form, which flies when a rough inertia is all that is given."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import numbered, observation

from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import ZERO
from attitude_control.signals import Reference, idle_command
from attitude_lab import InputError, simulate
from attitude_lab.cli import main
from attitude_lab.scenario.model import load
from benchmarks.fleet import random_slew, slowness

PROFILED = {"controller": {"type": "rcac", "inertia_scale": 8}, "expect": None}


@pytest.mark.parametrize("kind", ["3 wheels", "4 wheels", "thrusters", "cmgs"])
def test_default_gains_slew_any_spacecraft_within_four_least_times(kind):
    for seed in range(1000, 1008):
        assert slowness(random_slew(kind, seed), {"type": "rcac"}, np.radians(3)) < 4, seed


def test_no_command_asks_for_more_acceleration_than_the_gimbals_have():
    loaded, rng = load("beyond-rcac-slow-gimbals/profiled"), np.random.default_rng(0)
    law, joints = loaded.flight.controller.build(loaded.vehicle), loaded.actuators.joints()
    command, rates = idle_command(joints), []
    for _ in range(60):
        now = observation(Rotation.random(random_state=rng), rng.normal(size=3), joints)
        law.drive(now._replace(applied=command), Reference(IDENTITY, ZERO, ZERO), command)
        rates.append(command.gimbal_rate.copy())
    assert np.abs(np.diff(rates, axis=0)).max() / 0.1 == pytest.approx(0.5)


def test_the_slew_keeps_within_one_wheels_momentum_though_the_inertia_is_guessed_low():
    changes = {"spacecraft.inertia": [22, 20, 18], "actuators.cmgs.speed": 50, "duration": 200}
    run = simulate("zhao-slew", PROFILED | changes)  # each wheel has 1 N m s
    rates = np.column_stack([run.telemetry[f"w{axis}"] for axis in "xyz"])
    assert 0.7 < np.linalg.norm(rates * [22, 20, 18], axis=1).max() < 1
    assert np.degrees(run.summary["final_error"]) < 0.01


def test_a_constant_torque_leaves_no_error_and_no_chatter():
    changes = PROFILED | {"environment.constant_torque": [0.3, -0.2, 0.1], "duration": 150}
    summary = simulate("weiss-rcac-rest", changes).summary
    assert np.degrees(summary["final_error"]) < 1e-3
    assert not summary["warnings"]


def test_from_exact_gimbal_lock_it_settles_clear_of_the_singularity():
    lock = {"actuators.cmgs.gimbal_angle": "[-90, 90, -90, 90] deg", "duration": 200}
    telemetry = simulate("zhao-slew", PROFILED | lock).telemetry
    assert telemetry["singularity_measure"][0] < 1e-12
    assert telemetry["singularity_measure"][-1] > 0.1
    assert np.degrees(telemetry["error"][-500:].max()) < 0.5


@pytest.mark.parametrize(
    ("given", "form"),
    [
        ({}, "paper"),
        ({"inertia_scale": 8}, "profiled"),
        ({"inertia_scale": 8, "forgetting": 0.99}, "profiled"),
        ({"inertia_scale": 8, "effort": 2}, "paper"),
        ({"inertia_scale": 8, "regularization": 1}, "paper"),
        ({"inertia_scale": 8, "coefficients": [0] * 88}, "paper"),
        ({"inertia_scale": 8, "coefficients": [0] * 64}, "profiled"),
    ],
)
def test_gains_that_are_given_keep_the_form_that_they_were_made_for(given, form):
    loaded = load("zhao-slew", {"controller": {"type": "rcac"} | given})
    assert loaded.flight.controller.form == form


def test_its_coefficients_start_the_next_run():
    scale = "--set=controller.inertia_scale=8"
    assert main(["simulate", "zhao-slew", scale, "--set=expect=null", "--csv", "first.csv"]) == 0
    changes = PROFILED | {"controller.file": "first.csv", "controller.regularization": 1e12}
    later = simulate("zhao-slew", changes)
    learnt = numbered(simulate("zhao-slew", PROFILED).telemetry, "coefficient")[-1]
    assert_allclose(numbered(later.telemetry, "coefficient")[-1], learnt, atol=1e-6)
    assert np.degrees(later.summary["final_error"]) < 0.01


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"form": "profiled"}, "controller.form: `profiled` needs a rough inertia"),
        ({"form": "profiled", "inertia_scale": 8, "weights": 2}, "the `profiled` form has none"),
        ({"forgetting": 0.5}, "controller.forgetting: must be"),
    ],
)
def test_bad_settings_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        load("zhao-slew", {"controller": {"type": "rcac"} | given})


def test_only_the_papers_form_is_warned_of_slow_gimbals():
    assert "use `form: profiled`" in load("beyond-rcac-slow-gimbals/paper").warnings()[0]
    assert not load("beyond-rcac-slow-gimbals/profiled").warnings()
