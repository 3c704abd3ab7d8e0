"""The steering laws of constant-speed CMGs, against NumPy on Steyn's pyramid."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import observation

from attitude_control.math.vector import vec
from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

TORQUE = np.array([0.02, -0.03, 0.01])
ORDINARY, SINGULAR = np.array([0.3, -0.8, 1.1, 0.4]), np.radians([-90, 0, 90, 0])


def jacobian(angles):
    """By complex steps, from the momentum of wheels of 1.5 N m s at a skew of 30°."""
    c, s = np.cos(np.pi / 6), 0.5
    sin, cos = np.sin(angles + 1e-20j), np.cos(angles + 1e-20j)
    momenta = [
        [-c * sin[0], cos[0], s * sin[0]],
        [-cos[1], -c * sin[1], s * sin[1]],
        [c * sin[2], -cos[2], s * sin[2]],
        [cos[3], c * sin[3], s * sin[3]],
    ]
    return 1.5 * np.imag(momenta).T / 1e-20


def measure(angles):
    A = jacobian(angles) / 1.5
    return np.linalg.det(A @ A.T)


def steer(steering, angles, torque=TORQUE, time=0.0):
    """The gimbal rates and the signals."""
    changes = {"steering": steering, "actuators.cmgs.gimbal_angle": angles}
    loaded = load("steyn-pyramid-zero", changes)
    law, joints = loaded.flight.steering.build(loaded.vehicle), loaded.actuators.joints()
    command = idle_command(joints)
    law.steer(observation(Rotation.identity(), [0, 0, 0], joints, time), vec(torque), command)
    return command.gimbal_rate, law.signals


@pytest.mark.parametrize("angles", [ORDINARY, np.zeros(4), np.array([1.2, 1.2, 1.2, 1.2 + 1e-9])])
def test_the_pseudo_inverse_and_the_signals(angles):
    rates, signals = steer({"type": "pseudo_inverse"}, angles)
    A = jacobian(angles)
    assert_allclose(rates, -np.linalg.pinv(A) @ TORQUE, rtol=1e-7)
    assert_allclose(signals, [measure(angles), np.linalg.svd(A)[1][-1]], rtol=1e-12)


@pytest.mark.parametrize("angles", [ORDINARY, SINGULAR])
def test_the_robust_inverse_minimises_torque_error_plus_damped_rates(angles):
    rates, _ = steer({"type": "singularity_robust", "damping": 0.04}, angles)
    stacked = np.vstack([jacobian(angles), 0.2 * 1.5 * np.eye(4)])
    assert_allclose(rates, np.linalg.lstsq(stacked, [*-TORQUE, 0, 0, 0, 0])[0], atol=1e-12)


@pytest.mark.parametrize("angles", [SINGULAR, SINGULAR + 0.1])
def test_the_generalized_inverse_is_steyns_equation_28(angles):
    A, time = jacobian(angles), 0.7
    e1, e2, e3 = 0.1 * np.sin(0.5 * np.pi * time + np.array([0, 0.5, 1]) * np.pi)
    E = np.array([[1, e3, e2], [e3, 1, e1], [e2, e1, 1]])
    wanted = -A.T @ np.linalg.solve(A @ A.T + 0.2 * np.exp(-np.linalg.det(A @ A.T)) * E, TORQUE)
    assert_allclose(steer({"type": "generalized_robust"}, angles, time=time)[0], wanted, atol=1e-12)


def test_only_dither_moves_the_gimbals_for_a_torque_along_the_singular_direction():
    def speed(kind):
        return np.linalg.norm(steer({"type": kind}, SINGULAR, [0.1, 0, 0], 0.3)[0])

    assert max(speed("pseudo_inverse"), speed("singularity_robust")) < 1e-6
    assert speed("generalized_robust") > 1e-3


def test_null_motion_makes_no_torque_and_climbs_the_measure_within_the_rate_limit():
    A = jacobian(ORDINARY)
    slope = [
        (measure(ORDINARY + 1e-6 * e) - measure(ORDINARY - 1e-6 * e)) / 2e-6 for e in np.eye(4)
    ]
    rates, _ = steer({"type": "pseudo_inverse", "null_motion": 0.05}, ORDINARY, [0, 0, 0])
    assert_allclose(rates, 0.05 * (np.eye(4) - np.linalg.pinv(A) @ A) @ slope, rtol=1e-5)
    rates, _ = steer({"type": "pseudo_inverse", "null_motion": 1000}, ORDINARY)
    assert_allclose(A @ rates, -TORQUE, atol=1e-6)
    assert np.abs(rates).max() == pytest.approx(np.radians(15))


@pytest.mark.parametrize("kind", ["pseudo_inverse", "singularity_robust", "generalized_robust"])
@pytest.mark.parametrize("law", ["mrp_feedback", "fgac"])
def test_each_steers_behind_any_torque_law(kind, law):
    changes = {
        "duration": 1000,
        "environment": None,
        "controller": {"type": law, "inertia_scale": 125},
    }
    changes |= {"steering": {"type": kind, "null_motion": 0.05}}
    assert np.degrees(simulate("steyn-pyramid-zero", changes).summary["final_error"]) < 0.1


def test_the_variable_limiter_caps_the_rate_about_each_axis():
    def peak(limit):
        changes = {"actuators": {"thrusters": {}}, "steering": None, "controller.max_rate": limit}
        changes |= {"guidance.frame": "inertial", "spacecraft": {"inertia": [150, 150, 75]}}
        telemetry = simulate("steyn-pyramid-zero", changes | {"expect": None}).telemetry
        assert np.degrees(telemetry["error"][-1]) < 0.05
        return max(np.abs(telemetry[f"w{axis}"]).max() for axis in "xyz")

    assert peak(0.01) == pytest.approx(0.01, rel=0.02)
    assert peak(None) > 0.03
