"""Null motion of variable-speed CMGs, and the least energy that holds their momentum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import observation, scenario

from attitude_control.gnc.steering.ipacs.avoidance import ENERGY_MARGIN
from attitude_control.math.vector import vec
from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

SPEEDS = np.array([1500.0, 1400, 1600, 1300])
S, C = np.sin(np.radians(40)), np.cos(np.radians(40))
GIMBAL = np.array([[S, 0, C], [0, S, C], [-S, 0, C], [0, -S, C]])
FIRST = np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0]])


def spins(angles):
    return np.cos(angles)[:, None] * FIRST + np.sin(angles)[:, None] * np.cross(GIMBAL, FIRST)


def measure(angles):
    axes = np.cross(GIMBAL, spins(angles))
    return np.linalg.det(axes.T @ axes)


def built(angles, limits=None, **settings):
    cluster = {"spin_inertia": 0.7, "speed": SPEEDS, "gimbal_angle": angles, "skew": "40 deg"}
    steering = {"type": "ipacs", "null_motion": 0.003} | settings
    actuators = {"vscmgs": cluster | (limits or {})}
    loaded = load(scenario(actuators=actuators, controller={"type": "external"}, steering=steering))
    return loaded.flight.steering.build(loaded.vehicle), loaded.actuators.joints()


def steered(angles, torque, power, limits=None, **settings):
    law, joints = built(angles, limits, **settings)
    now, command = observation(Rotation.identity(), [0, 0, 0], joints), idle_command(joints)
    law.steer(now._replace(power_demand=power), vec(torque), command)
    return command.gimbal_rate, command.wheel_torque


@pytest.mark.parametrize("method", ["none", "method1", "method2"])
def test_torque_and_power_are_met_as_without_it(method):
    for angles in np.random.default_rng(0).uniform(-3, 3, (8, 4)):
        rates, torques = steered(angles, [2, -1, 0.5], 500.0, equalization=method)
        made = 0.7 * SPEEDS * rates @ np.cross(GIMBAL, spins(angles)) + torques @ spins(angles)
        assert_allclose(made, [-2, 1, -0.5], atol=1e-8)
        assert torques @ SPEEDS == pytest.approx(500)


@pytest.mark.parametrize("limits", [None, {"max_speed": 1600}])
def test_at_rest_it_climbs_the_measure_within_its_rate_even_with_a_wheel_at_its_limit(limits):
    for angles in np.random.default_rng(1).uniform(-3, 3, (8, 4)):
        rates, _ = steered(angles, [0, 0, 0], 0.0, limits, equalization="none")
        assert 0 < np.linalg.norm(rates) <= 0.003 * (1 + 1e-9)
        assert measure(angles + 1e-3 * rates) > measure(angles)


def test_the_least_energy_is_that_of_the_least_momenta_in_the_gimbals_planes():
    angles = np.array([1.0, 0.4, 2.0, -0.3])
    law, joints = built(angles)
    planes = np.vstack([FIRST, np.cross(GIMBAL, FIRST)]).T
    momenta = np.linalg.lstsq(planes, 0.7 * SPEEDS @ spins(angles), rcond=None)[0]
    least = law.avoidance.least_energy(law.cluster, joints)
    assert least == pytest.approx(ENERGY_MARGIN * momenta @ momenta / (2 * 0.7))


def test_a_load_that_no_steering_can_serve_is_reported_and_the_attitude_is_kept():
    start = {"actuators.vscmgs.gimbal_angle": "[124, 6, -45, 176] deg", "expect": None}
    run = simulate("beyond-ipacs-singular/null-motion", start)
    assert np.degrees(run.telemetry["error"][9000:].max()) < 0.1
    assert run.telemetry["power_shortfall"].min() < -1000
    assert any("not" in text and "load" in text for text in run.summary["warnings"])


def test_a_load_that_is_missed_within_the_period_is_booked_as_unserved():
    run = simulate("beyond-ipacs-singular/paper")
    missed = (run.telemetry["power"] - run.telemetry["power_demand"])[:-1].sum() * 0.1
    assert not run.telemetry["power_shortfall"].any()
    assert run.summary["energy"]["unserved"] == pytest.approx(missed, rel=0.2)
    assert any("steering.null_motion" in text for text in run.summary["warnings"])
