"""Thrusters that rest within a deadband."""

import numpy as np
import pytest
from support import torques

from attitude_control.errors import InputError
from attitude_control.gnc.controllers.phase_plane.settings import pulses_of
from attitude_lab import simulate
from attitude_lab.scenario.model import load

POOR_SENSORS = {
    "gyro": {"noise": "0.02 deg/s", "bias": "[30, -30, 10] deg/h"},
    "star_tracker": {"noise": "60 arcsec"},
}


@pytest.mark.parametrize(
    ("disturbance", "changes"),
    [
        ([1e-3, 0, 0], {}),
        ([3e-4, -5e-4, 2e-4], {"controller.inertia_scale": 700}),
        ([0.05, 0, -0.02], {"controller.inertia_scale": 130}),
        ([0, 1e-3, 0], {"sensors": POOR_SENSORS}),
    ],
)
def test_it_holds_the_deadband_on_little_more_than_the_disturbances_impulse(disturbance, changes):
    changes = changes | {"environment.constant_torque": disturbance}
    telemetry = simulate("mission-deadband", changes).telemetry
    late = telemetry["t"] >= 1000
    assert np.radians(0.4) < telemetry["error"][late].max() < np.radians(0.5)
    spent = np.abs(torques(telemetry)[late]).mean(axis=0).sum()
    assert spent == pytest.approx(np.abs(disturbance).sum(), rel=0.3)
    estimate = [telemetry[f"disturbance_estimate_{axis}"][late].mean() for axis in "xyz"]
    np.testing.assert_allclose(estimate, disturbance, atol=0.15 * np.abs(disturbance).max())


def test_within_the_deadband_the_thrusters_rest():
    changes = {"duration": 300, "spacecraft.attitude.angle": "0.4 deg", "environment": None}
    assert not torques(simulate("mission-deadband", changes).telemetry).any()


def test_a_slew_keeps_its_rate():
    result = simulate(
        "mission-deadband", {"duration": 300, "controller.slew.max_rate": "0.2 deg/s"}
    )
    assert np.degrees(result.summary["peak_rate"]) == pytest.approx(0.2, rel=0.15)
    assert result.summary["settling_time"] < 200


@pytest.mark.parametrize(
    ("changes", "seconds"), [({}, 0.02), ({"mode": "schmitt"}, 0.1), ({"min_on_time": 0.25}, 0.3)]
)
def test_the_least_pulse_is_the_jets_torque_for_their_shortest_time(changes, seconds):
    flight = load("mission-deadband", {f"actuators.thrusters.{k}": v for k, v in changes.items()})
    pulses = pulses_of(flight.actuators.thrusters, flight.period)
    np.testing.assert_allclose(pulses.impulse, 0.8 * seconds, rtol=2e-3)


def test_a_deadband_that_the_pulses_cannot_keep_is_a_warning():
    warnings = load("mission-deadband", {"controller.deadband": "5 arcsec"}).warnings()
    assert "will hardly rest: widen `deadband`" in warnings[0]


def test_only_thrusters_take_a_deadband():
    with pytest.raises(InputError, match=r"controller\.deadband: this is for thrusters"):
        load("first-slew", {"controller": {"type": "auto", "inertia_scale": 1, "deadband": 0.01}})
