"""Pointing on torquers: alone, and beside one wheel."""

from functools import partial

import numpy as np
import ppigrf
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from support import columns, observation

from attitude_control.errors import InputError
from attitude_control.gnc.controllers.magnetic.forecast import forecast
from attitude_control.math.matrix import mat
from attitude_control.math.quaternion import IDENTITY
from attitude_control.math.vector import ZERO, vec
from attitude_control.models.geomagnetic import field_table
from attitude_control.models.orbit import EARTH_MU
from attitude_control.signals import Reference
from attitude_lab import simulate
from attitude_lab.scenario.model import load

J = np.array([[0.04, 0.002, -0.001], [0.002, 0.03, 0.003], [-0.001, 0.003, 0.02]])


def last(telemetry, stem):
    return columns(telemetry, *(f"{stem}_{axis}" for axis in "xyz"))[-1]


def law_of(changes):
    flight = load("mission-torquers", changes)
    return flight.flight.controller.build(flight.vehicle)


def test_the_forecast_is_the_first_degree_of_the_igrf(monkeypatch):
    orbit = load("mission-torquers").orbit
    monkeypatch.setattr(ppigrf, "igrf_gc", partial(ppigrf.igrf_gc, max_degree=1))
    model, table, times = (
        forecast(orbit),
        field_table.__wrapped__(orbit),
        np.linspace(0, 3e4, 100).tolist(),
    )
    ours = np.array([model.field(time, model.position(time)) for time in times])
    true = np.array([table.at(time) for time in times])
    np.testing.assert_allclose(ours, true, atol=1e-7)


def test_the_linear_model_is_the_slope_of_eulers_equation():
    solver, rate, up = law_of({}).riccati, np.array([0.2, -1, 0.3]), np.array([0.5, 0.1, -1.6])
    solver.linearise(mat(J), vec(rate), vec(up), ZERO)

    def slope(state):
        error, momentum = Rotation.from_rotvec(state[:3]).as_matrix(), state[3:] + J @ rate
        inertia = error @ J @ error.T
        turning = np.linalg.solve(inertia, momentum) - rate
        return np.r_[turning, np.cross(up, inertia @ up) - np.cross(rate, momentum)]

    slopes = [(slope(nudge) - slope(-nudge)) / 2e-6 for nudge in 1e-6 * np.eye(6)]
    np.testing.assert_allclose(solver.slope[:, :6], [*slopes, slope(np.zeros(6))], atol=1e-7)


def test_the_cost_solves_the_riccati_equation():
    law = law_of({"controller": {"type": "magnetic_lqr", "inertia": J.tolist(), "horizon": 1500}})
    solver, model = law.riccati, law.riccati.forecast
    now = observation(Rotation.identity(), ZERO, field=model.field(0.0, model.position(0.0)))
    solver.solve(now, Reference(IDENTITY, ZERO, ZERO), law.body)
    found = solver.cost.copy()

    def slope(time, flat):
        cost, position = flat.reshape(7, 7), np.array(model.position(time))
        field = np.array(model.field(time, vec(position)))
        up = position * np.sqrt(3 * EARTH_MU / np.linalg.norm(position) ** 5)
        solver.linearise(mat(J), ZERO, vec(up), ZERO)
        a, reach = solver.slope.T, np.zeros((7, 7))
        reach[3:6, 3:6] = np.eye(3) - np.outer(field, field) / (field @ field)
        weights = np.diag([1.0] * 3 + [0.0] * 4) + a[:3].T @ a[:3] / solver.rate_scale**2
        saved = solver.torque_scale**2 * cost @ reach @ cost
        return -(a.T @ cost + cost @ a + weights - saved).ravel()

    exact = solve_ivp(slope, (1500, 0), np.zeros(49), rtol=1e-5).y[:, -1].reshape(7, 7)
    scale = np.sqrt(np.diag(exact))
    assert np.abs((found - exact) / np.outer(scale, scale)).max() < 0.05


@pytest.mark.parametrize(
    ("seed", "inertia", "gravity"),
    [(1, [0.036, 0.038, 0.007], True), (2, [0.02, 0.05, 0.06], True), (3, [0.03] * 3, False)],
    ids=["upright", "unstable under gravity", "no gravity gradient"],
)
def test_torquers_alone_capture_nadir_and_learn_the_body(seed, inertia, gravity):
    start = Rotation.random(random_state=seed).as_rotvec()
    changes = {
        "spacecraft.attitude": {"axis": start.tolist(), "angle": float(np.linalg.norm(start))},
        "spacecraft.inertia": inertia,
        "environment.gravity_gradient": gravity,
    }
    result = simulate("mission-torquers", changes)
    assert result.summary["passed"]
    dipole = last(result.telemetry, "residual_dipole")
    np.testing.assert_allclose(dipole, [0.002, -0.001, 0.002], atol=2e-4)
    np.testing.assert_allclose(last(result.telemetry, "inertia_estimate"), inertia, rtol=0.2)


@pytest.mark.parametrize("speed", ["0 rpm", "-2000 rpm", "3000 rpm"])
def test_a_momentum_bias_rights_itself_whichever_way_its_wheel_spins_at_first(speed):
    changes = {"actuators.wheels.speed": speed, "spacecraft.attitude.angle": "-100 deg"}
    assert simulate("mission-momentum-bias", changes).summary["passed"]


def test_the_bias_that_is_left_out_is_the_wheels_first_momentum_or_else_against_y():
    def bias(speed):
        changes = {"dumping": None, "actuators.wheels.speed": speed}
        return load("mission-momentum-bias", changes).flight.dumping.bias

    assert bias(200) == pytest.approx((0, 200 * 2.4e-5, 0))
    assert bias(0)[1] < -0.002


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("torquers", {"controller": {"type": "magnetic_lqr"}}, "inertia_scale: this law needs"),
        ("torquers", {"controller.type": "magnetic_lqr", "controller.horizon": "5 h"}, "or less"),
        ("torquers", {"controller.slew": {}}, "slew: `auto` picks magnetic_lqr"),
        ("momentum-bias", {"dumping.bias": [0.005, 0, 0]}, "bias: .* along the wheel's axis"),
        ("momentum-bias", {"dumping.bias": [0, 1, 0]}, "more than the wheel can hold"),
        ("momentum-bias", {"dumping": {"by": "none"}}, "dumping.by: momentum_bias keeps"),
        ("cubesat", {"controller": {"type": "momentum_bias"}}, "all spin on one axis"),
    ],
)
def test_what_cannot_fly_is_refused(name, changes, message):
    with pytest.raises(InputError, match=message):
        load(f"mission-{name}", changes)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("torquers", {"orbit.inclination": "5 deg"}, "the field hardly turns"),
        ("torquers", {"actuators.torquers.max_dipole": 1e-3}, "raise `max_dipole`"),
        ("momentum-bias", {"period": 10}, "nutation"),
    ],
)
def test_what_will_disappoint_is_a_warning(name, changes, message):
    assert any(message in text for text in load(f"mission-{name}", changes).warnings())
