"""The two Lyapunov functions of Yoon and Tsiotras (2002), on variable-speed CMGs and on wheels."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from support import INERTIA, columns, numbered, rates, rotations, scenario

from attitude_lab import simulate

AMPLITUDE, PERIODS = 0.1, np.array([8, 6, 4])
CONING = {"type": "coning", "amplitude": AMPLITUDE, "periods": PERIODS}
# No inertia about the gimbal axes, since the paper's laws neglect the torque that accelerates it.
CLUSTER = {"spin_inertia": 0.7, "speed": [15, 14, 16, 13], "gimbal_inertia": [0.3, 0.1, 0]}
START = {"inertia": INERTIA, "attitude": {"mrp": [0.1, -0.2, 0.15]}, "rate": [0.1, 0, -0.1]}


def fly(controller):
    flight = {"controller": controller, "guidance": CONING, "actuators": {"vscmgs": CLUSTER}}
    run = simulate(scenario(spacecraft=START, duration=10, period=2e-4, **flight)).telemetry
    s, c = np.sin(np.radians(54.75)), np.cos(np.radians(54.75))
    gimbal = np.array([[s, 0, c], [0, s, c], [-s, 0, c], [0, -s, c]])
    first = np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0]])
    angle = numbered(run, "gimbal_angle")[..., None]
    spin = np.cos(angle) * first + np.sin(angle) * np.cross(gimbal, first)
    across = np.cross(gimbal, spin)
    inertia = (
        INERTIA
        + np.einsum("tui,tuj->tij", spin, spin)
        + 0.1 * np.einsum("tui,tuj->tij", across, across)
    )
    return run, inertia, AMPLITUDE * np.sin(2 * np.pi * run["t"][:, None] / PERIODS)


def square(vectors, matrices=None):
    if matrices is None:
        return (vectors**2).sum(axis=1)
    return np.einsum("ti,tij,tj->t", vectors, matrices, vectors)


def assert_falls_at(lyapunov, dissipation, t):
    fall = cumulative_trapezoid(dissipation, t, initial=0)
    assert fall[-1] > 0.05
    assert np.abs(lyapunov - lyapunov[0] + fall).max() < 5e-4 * fall[-1]


def test_the_model_based_law_meets_equation_12():
    run, inertia, target_rate = fly({"type": "mrp_feedback", "k": 8, "p": 5, "inertia": INERTIA})
    error = rotations(run, "ref_").inv() * rotations(run)
    rate_error = rates(run) - error.inv().apply(target_rate)
    lyapunov = 0.5 * square(rate_error, inertia) + 2 * 8 * np.log1p(square(error.as_mrp()))
    assert_falls_at(lyapunov, 5 * square(rate_error), run["t"])


def kinematics(sigma):
    outer = np.einsum("ti,tj->tij", sigma, sigma)
    skew = np.cross(np.eye(3), sigma[:, None, :])
    return 0.25 * ((1 - square(sigma))[:, None, None] * np.eye(3) + 2 * skew + 2 * outer)


def test_the_adaptive_law_meets_equation_26():
    run, inertia, target_rate = fly(
        {"type": "mrp_adaptive", "kd": 80, "slope": 0.5, "adaptation": 100}
    )
    sigma, sigma_d = rotations(run).as_mrp(), rotations(run, "ref_").as_mrp()
    G = kinematics(sigma)
    s = np.einsum("tij,tj->ti", G, rates(run)) + 0.5 * (sigma - sigma_d)
    s -= np.einsum("tij,tj->ti", kinematics(sigma_d), target_rate)
    estimate = columns(run, *(name for name in run if name.startswith("inertia_estimate")))
    misfit = square(estimate - np.array(INERTIA)[np.triu_indices(3)])
    slip = np.linalg.solve(G, s[..., None])[..., 0]
    assert_falls_at(0.5 * square(slip, inertia) + 0.5 * misfit / 100, 80 * square(s), run["t"])
    assert misfit[-1] < 0.8 * misfit[0]


@pytest.mark.parametrize("start", [0, 179, 180, 181, 359])
def test_it_is_safe_through_full_turns_from_anywhere(start):
    body = {"inertia": INERTIA, "attitude": {"axis": [0, 0, 1], "angle": f"{start} deg"}}
    spin = {
        "type": "spin",
        "rate": [0, 0, 0.1],
        "attitude": {"axis": [0, 0, 1], "angle": "180 deg"},
    }
    flight = {"controller": {"type": "mrp_adaptive", "inertia_scale": 8}, "guidance": spin}
    run = simulate(scenario(spacecraft=body, actuators={"thrusters": {}}, duration=300, **flight))
    assert run.summary["settling_time"] < 60
