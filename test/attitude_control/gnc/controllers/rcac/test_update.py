"""RCAC's recursive update against the batch minimisers of the papers' costs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import observation

from attitude_control.gnc.controllers.rcac.least_squares import least_squares
from attitude_control.gnc.controllers.rcac.settings import Rcac
from attitude_control.math import arrays
from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import ZERO
from attitude_control.signals import Reference, idle_command
from attitude_lab.scenario.model import load
from attitude_lab.simulation.run import Simulation

STEPS, WAIT = 60, 5
SIGNS = [[0, 1, 0, -1], [-1, 0, 1, 0], [1, 1, 1, 1]]
ZHAO_H = np.array([*SIGNS, *SIGNS, [0, 0, 0, 0]])  # equation (35)
WEISS_H = np.vstack([0.1 * np.eye(3), 0.01 * np.eye(3)])  # equation (120)


def fed_with_noise(name, field, weights, changes):
    """The law after random errors z and applied controls u; those two; and its last command."""
    loaded, rng = load(name, {"controller.wait": WAIT} | changes), np.random.default_rng(1)
    law, joints = loaded.flight.controller.build(loaded.vehicle), loaded.actuators.joints()
    command = idle_command(joints)
    u, z = rng.normal(size=(STEPS, len(getattr(command, field)))), np.zeros((STEPS, 7))
    for k in range(STEPS):
        turn, rate = Rotation.random(random_state=rng), rng.normal(size=3)
        R, now = turn.as_matrix(), observation(turn, rate, joints)
        S = sum(a * np.cross(R.T @ e, e) for a, e in zip(weights, np.eye(3), strict=True))
        z[k] = [*rate, *S, np.trace(np.diag(weights) @ (np.eye(3) - R))]
        getattr(now.applied, field)[:] = u[k - 1] if k else 0.0
        law.drive(now, Reference(IDENTITY, ZERO, ZERO), command)
    return law.memory.estimate.theta, u, z, getattr(command, field)


def regressor(u, z, k, order):
    return np.concatenate([u[k - order : k][::-1].ravel(), z[k - order : k][::-1].ravel()])


def minimiser(terms, regularization, start):
    """Of Σ ‖M θ φ - y‖² + regularization × ‖θ - θ₀‖², for terms (M, φ, y)."""
    root = np.sqrt(regularization)
    rows = [root * np.eye(start.size), *(np.kron(M, phi) for M, phi, _ in terms)]
    targets = [root * start.ravel(), *(y for _, _, y in terms)]
    return np.linalg.lstsq(np.vstack(rows), np.concatenate(targets))[0].reshape(start.shape)


@pytest.mark.parametrize("penalty", ["applied", "filtered"])
def test_zhao_update_is_the_batch_minimiser(penalty):
    start, effort = np.random.default_rng(2).normal(size=(4, 22)), 0.7
    changes = {"penalty": penalty, "effort": effort, "coefficients": start.ravel().tolist()}
    changes = {f"controller.{key}": value for key, value in changes.items()}
    theta, u, z, command = fed_with_noise("zhao-slew", "gimbal_rate", [1, 2, 3], changes)
    terms = []
    for k in range(WAIT, STEPS):  # equations (28) and (29)
        now, before = regressor(u, z, k, 2), regressor(u, z, k - 1, 2)
        terms.append((ZHAO_H, before, ZHAO_H @ u[k - 1] - z[k]))
        M, phi = (np.eye(4), now) if penalty == "applied" else (ZHAO_H, before)
        terms.append((np.sqrt(effort) * M, phi, np.zeros(len(M))))
    best = minimiser(terms, 0.01, start)
    assert_allclose(theta, best, atol=1e-9)
    assert_allclose(command, best @ now, atol=1e-9)


def test_weiss_update_is_the_batch_minimiser_and_saturation_keeps_the_direction():
    theta, u, z, command = fed_with_noise("weiss-rcac-rest", "thruster_torque", [1, 1, 1], {})
    z, terms = z[:, :6], []
    for k in range(WAIT, STEPS):  # equations (108) and (113)
        retrospective = u[k - 2] - np.linalg.lstsq(WEISS_H, z[k - 1])[0]
        terms.append((np.eye(3), regressor(u, z, k - 2, 3), retrospective))
    best = minimiser(terms, 0.01, np.zeros((3, 27)))
    assert_allclose(theta, best, atol=1e-8)
    wanted = best @ regressor(u, z, STEPS - 1, 3)
    assert np.abs(wanted).max() > 1
    assert_allclose(command, wanted / np.abs(wanted).max(), atol=1e-8)


@pytest.mark.parametrize(("name", "noise"), [("zhao-slew", 0.01), ("weiss-rcac-rest", 0.001)])
def test_the_covariance_stays_sound_over_a_million_noisy_steps(name, noise, monkeypatch):
    built, build = [], Rcac.build
    monkeypatch.setattr(Rcac, "build", lambda *given: built.append(build(*given)) or built[-1])
    changes = {"duration": 1e5, "substeps": 1, "sensors.gyro.noise": noise}
    simulation = Simulation(load(name, changes))
    roots = built[-1].memory.estimate.roots
    before = roots @ roots.transpose(0, 2, 1)
    for rows in simulation.blocks():
        P = roots @ roots.transpose(0, 2, 1)
        assert_allclose(P, P.transpose(0, 2, 1), rtol=0, atol=1e-15)
        assert np.linalg.eigvalsh(P).min() > 0
        assert np.linalg.eigvalsh(before - P).min() > -1e-12
        before, last = P, rows
    assert last[-1, 0] == 1e5
    assert np.linalg.eigvalsh(before).min() < 1e-3  # it has learnt
    assert np.degrees(last[:, 12].mean()) < 2


@pytest.mark.parametrize("name", ["multiply", "multiply_transposed", "add_outer"])
def test_the_two_bodies_of_each_product_agree(name):
    def result(function):
        rng = np.random.default_rng(0)
        matrix, short, long = rng.normal(size=(3, 5)), rng.normal(size=3), rng.normal(size=5)
        arguments = {"multiply": (long, short), "multiply_transposed": (short, long)}
        function(matrix, *arguments.get(name, (0.3, short, long)))
        return np.concatenate([matrix.ravel(), short, long])

    assert_allclose(result(getattr(arrays, name).loops), result(getattr(arrays, name)))


def test_forgetting_gives_the_information_matrix_of_its_closed_form():
    rng, size, factor = np.random.default_rng(3), 5, 0.95
    estimate = least_squares(np.eye(1), np.zeros((1, size)))
    information, theta = np.eye(size), np.zeros(size)
    for step in range(200):
        phi, target = rng.normal(size=size), rng.normal()
        estimate.forget(factor, step)
        estimate.update(0, phi, target, 3.0)
        information *= factor
        information[step % size, step % size] += 1 - factor**size
        weighted = information @ theta + 3.0 * phi * target
        information += 3.0 * np.outer(phi, phi)
        theta = np.linalg.solve(information, weighted)
    assert_allclose(estimate.roots[0] @ estimate.roots[0].T, np.linalg.inv(information), atol=1e-12)
    assert_allclose(estimate.theta[0], theta, atol=1e-12)


def test_forgetting_at_rest_returns_to_the_first_covariance_and_winds_nothing_up():
    estimate = least_squares(np.eye(1), np.ones((1, 4)))
    estimate.roots[:] *= 1e-3
    for step in range(1000):
        estimate.forget(0.9, step)
    spread = np.linalg.eigvalsh(estimate.roots[0] @ estimate.roots[0].T)
    assert_allclose(spread, 0.9 ** -np.arange(4.0))
    assert (estimate.theta == 1).all()
