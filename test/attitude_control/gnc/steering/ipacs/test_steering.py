"""IPACS steering against the paper's formulas, and each thing that can go wrong with them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import numbered, observation, scenario

from attitude_control.gnc.steering.ipacs.law import IpacsStatus
from attitude_control.math.vector import vec
from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

SPEEDS, TORQUE = np.array([1500.0, 1400, 1600, 1300]), np.array([2.0, -1.0, 0.5])
S, C = np.sin(np.radians(54.75)), np.cos(np.radians(54.75))
GIMBAL = np.array([[S, 0, C], [0, S, C], [-S, 0, C], [0, -S, C]])
FIRST = np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0]])


def steer(angles=(0.1, -0.2, 0.3, 0.1), speeds=SPEEDS, power=500.0, limits=None, **settings):
    """The command u, the status, and the matrix Q of equation (38), for a body at rest."""
    cluster = {"spin_inertia": 0.7, "speed": speeds, "gimbal_angle": angles, **(limits or {})}
    steering = {"type": "ipacs", "w1": 1e-4, **settings}
    loaded = load(
        scenario(actuators={"vscmgs": cluster}, controller={"type": "external"}, steering=steering)
    )
    law, joints = loaded.flight.steering.build(loaded.vehicle), loaded.actuators.joints()
    command = idle_command(joints)
    law.steer(
        observation(Rotation.identity(), [0, 0, 0], joints, power_demand=power),
        vec(TORQUE),
        command,
    )
    spin = np.cos(angles)[:, None] * FIRST + np.sin(angles)[:, None] * np.cross(GIMBAL, FIRST)
    Q = 0.7 * np.block(
        [[np.cross(GIMBAL, spin).T * speeds, spin.T], [np.zeros(4), np.array(speeds)]]
    )
    return (
        np.concatenate([command.gimbal_rate, command.wheel_torque / 0.7]),
        IpacsStatus(*law.signals),
        Q,
    )


@pytest.mark.parametrize("method", ["none", "method1", "method2"])
def test_away_from_trouble_it_is_equations_42_45_and_48(method):
    for angles in np.random.default_rng(4).uniform(-0.4, 0.4, (10, 4)):
        u, status, Q = steer(angles, equalization=method)
        condition = np.linalg.cond(Q[:3, :4])
        W = np.diag([1e-4 * np.exp(-min(condition, 3))] * 4 + [1] * 4)
        L, deviation = (
            np.array([*-TORQUE, 500]),
            np.concatenate([np.zeros(4), SPEEDS - SPEEDS.mean()]),
        )
        R = 2e-3 * deviation * (method == "method2")
        if method == "method1":
            Q, L = np.vstack([Q, deviation]), np.append(L, -2e-3 * deviation @ deviation / 2)
        assert_allclose(u, W @ (Q.T @ np.linalg.solve(Q @ W @ Q.T, L + Q @ W @ R) - R), rtol=1e-7)
        assert status.condition_number == pytest.approx(condition)
        assert status[-3:] == (0, 0, 0)


def test_where_power_is_impossible_the_torque_is_still_met_and_the_shortfall_is_told():
    u, status, Q = steer(angles=[np.pi / 2] * 4, speeds=[1450.0] * 4)
    assert np.linalg.matrix_rank(Q, tol=1e-6) == 3
    assert_allclose(Q[:3] @ u, -TORQUE, atol=1e-9)
    assert status.power_shortfall == pytest.approx(500 - Q[3] @ u)
    assert abs(status.power_shortfall) > 1


def test_under_limits_equalization_gives_way_first_then_power_and_torque_last():
    def limited(max_torque, max_gimbal_rate):
        u, status, Q = steer(limits={"max_torque": max_torque, "max_gimbal_rate": max_gimbal_rate})
        assert np.abs(u[:4]).max() <= max_gimbal_rate * (1 + 1e-12)
        assert np.abs(u[4:]).max() * 0.7 <= max_torque * (1 + 1e-12)
        assert status.torque_shortfall == pytest.approx(
            np.linalg.norm(Q[:3] @ u + TORQUE), abs=1e-9
        )
        assert status.power_shortfall == pytest.approx(500 - Q[3] @ u, abs=1e-6)
        return (
            status.torque_shortfall > 0,
            status.power_shortfall > 0,
            status.equalization_shortfall > 0,
        )

    assert limited(10, 1) == (False, False, False)
    assert limited(0.1, 1) == (False, False, True)
    assert limited(0.01, 1) == (False, True, True)
    assert limited(0.01, 1e-5) == (True, True, True)
    assert limited(10, 1e-9)[0] is np.False_  # the wheels take over from the gimbals


@pytest.mark.parametrize(("power", "bound"), [(500.0, "max_energy"), (-500.0, "min_energy")])
def test_full_and_empty_storage_are_met_exactly(power, bound):
    energy = 0.35 * SPEEDS @ SPEEDS
    u, status, Q = steer(power=power, **{bound: energy + 0.02 * power})
    assert Q[3] @ u == pytest.approx(0.2 * power)
    assert status.power_shortfall == pytest.approx(0.8 * power)


def orbit(**changes):
    return simulate("yoon-orbit-model", {"duration": 1500, "expect": None} | changes)


def test_charging_from_rest_is_finite_and_stores_what_was_asked():
    run = orbit(**{"actuators.vscmgs.speed": 0, "guidance": None, "duration": 300})
    assert run.summary["status"] == "ok"
    assert run.telemetry["energy"][-1] == pytest.approx(300e3, rel=1e-3)
    assert run.telemetry["error"].max() < 1e-6


def test_counter_rotating_wheels_are_equalized_in_size():
    run = orbit(**{"actuators.vscmgs.speed": [1500, -1400, 1600, -1300], "steering.k2": 0.02})
    final = numbered(run.telemetry, "wheel_speed")[-1]
    assert list(np.sign(final)) == [1, -1, 1, -1]
    assert np.ptp(np.abs(final)) < 1


def test_limits_hold_in_flight_and_what_they_cost_is_a_warning():
    limits = {
        "max_torque": 0.1,
        "max_speed": 1650,
        "max_gimbal_rate": 0.01,
        "max_gimbal_acceleration": 0.005,
    }
    run = orbit(**{f"actuators.vscmgs.{key}": value for key, value in limits.items()})
    assert run.summary["settling_time"] < 600
    assert numbered(run.telemetry, "wheel_speed").max() <= 1650
    assert any(text.startswith("power demand not met") for text in run.summary["warnings"])
    delivered = run.telemetry["power_demand"] - run.telemetry["power_shortfall"]
    assert_allclose(np.diff(run.telemetry["energy"]) / 0.1, delivered[:-1], atol=0.01)


@pytest.mark.parametrize("law", ["fgac", "quaternion_pd", "mrp_adaptive"])
def test_it_works_behind_any_torque_law_on_a_small_satellite(law):
    cluster = {"spin_inertia": 0.002, "speed": "[9000, 8000, 8500, 9500] rpm", "max_gimbal_rate": 1}
    run = simulate(
        scenario(
            duration=6000,
            actuators={"vscmgs": cluster | {"max_speed": "30000 rpm", "max_torque": 0.05}},
            controller={"type": law, "inertia_scale": 8},
            orbit={"altitude": "500 km", "sun": [1, 0, 0]},
            guidance={"type": "nadir"},
            power={"type": "orbit", "sunlight": 6, "eclipse": -4, "charge_to": "4 Wh"},
        )
    )
    telemetry = run.telemetry
    assert run.summary["settling_time"] < 120
    assert (telemetry["power_demand"][telemetry["eclipse"] == 1] == -4).all()
    assert telemetry["energy"].max() == pytest.approx(4 * 3600, abs=0.1)
    late = telemetry["t"] > 120
    assert np.abs(telemetry["power"] - telemetry["power_demand"])[late].max() < 0.01
