"""Flexible modes, slosh and deployments against closed forms and conservation laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from support import INERTIA, rates, rotations, scenario

from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load

PANEL = {"frequency": 3, "damping": 0.02, "axis": [0, 0, 2], "inertia": 2}
TANK = {"frequency": 3, "damping": 0.02, "mass": 8, "position": [0.5, 0, 0]}
BOOM = {"at": 2, "duration": 4, "inertia": [25, 23, 6]}


def flown(body, torque=(0, 0, 0), **changes):
    body = {"inertia": [10, 8, 5]} | body
    pushed = {"constant_torque": torque}
    return simulate(scenario(spacecraft=body, environment=pushed, **changes)).telemetry


def step_response(t, whole, swinging, frequency=3, damping=0.02):
    """The rate of a free body with one mode, under a unit torque."""
    core = 1 - swinging / whole
    decay = damping * frequency / core
    free = np.sqrt(frequency**2 / core - decay**2)
    return (t + (1 / core - 1) * np.exp(-decay * t) * np.sin(free * t) / free) / whole


@pytest.mark.parametrize(
    ("part", "swinging"),
    [({"flexible_modes": {"panel": PANEL}}, [0, 0, 2]), ({"slosh": {"tank": TANK}}, [0, 2, 2])],
    ids=["panel", "tank"],
)
@pytest.mark.parametrize("axis", range(3))
def test_a_step_in_torque_rings_as_the_closed_form_says(part, swinging, axis):
    run = flown(part, 0.01 * np.eye(3)[axis], substeps=20)
    expected = 0.01 * step_response(run["t"], [10, 8, 5][axis], swinging[axis])
    assert_allclose(rates(run), np.outer(expected, np.eye(3)[axis]), atol=1e-10)


def test_a_mode_far_above_the_sample_rate_is_followed_without_being_asked():
    fast = {"frequency": 200, "damping": 0.005}
    run = flown({"flexible_modes": {"panel": PANEL | fast}}, [0, 0, 0.01], duration=1)
    ringing = step_response(run["t"], 5, 2, **fast) - run["t"] / 5
    assert_allclose(run["wz"] / 0.01 - run["t"] / 5, ringing, atol=0.02 * np.abs(ringing).max())


def test_a_tumbling_body_with_two_modes_against_the_equations_in_their_usual_form():
    axes, swinging = np.array([[0.6, 0, 0.8], [0, 1, 0]]), np.array([1.5, 3])
    frequency, damping, coupling = np.array([2, 5]), 0.01, axes.T * np.sqrt(swinging)
    modes = {
        name: {"axis": axis, "inertia": inertia, "frequency": each, "damping": damping}
        for name, axis, inertia, each in zip("ab", axes, swinging, frequency, strict=True)
    }
    first = [0.3, -0.4, 0.5]
    run = flown({"inertia": INERTIA, "rate": first, "flexible_modes": modes}, substeps=20)
    mass = np.block([[np.array(INERTIA), coupling], [coupling.T, np.eye(2)]])

    def slope(_, state):
        rate, speed, bend = np.split(state, [3, 5])
        turning = np.cross(INERTIA @ rate + coupling @ speed, rate)
        spring = -frequency * (2 * damping * speed + frequency * bend)
        return [*np.linalg.solve(mass, [*turning, *spring]), *speed]

    exact = solve_ivp(slope, (0, 10), [*first, 0, 0, 0, 0], "DOP853", rtol=1e-11, atol=1e-12)
    assert_allclose(rates(run)[-1], exact.y[:3, -1], atol=1e-8)


def test_slosh_turns_a_spin_about_the_least_axis_into_one_about_the_greatest():
    """It wastes energy and keeps the momentum."""
    tank = TANK | {"position": [0, 0, 0.5], "frequency": 1, "damping": 0.3}
    run = flown({"rate": [0.01, 0, 1], "slosh": {"tank": tank}}, duration=20000)
    momentum = np.array([0.1, 0, 5])
    assert_allclose(np.abs(rates(run)[-1]), [np.linalg.norm(momentum) / 10, 0, 0], atol=1e-6)
    assert_allclose(10 * rotations(run)[-1].apply(rates(run)[-1]), momentum, atol=1e-5)


def test_deployments_change_the_inertia_smoothly_and_keep_the_momentum():
    stowed_again = {"at": 7, "duration": 2, "inertia": INERTIA}
    run = flown({"rate": [0.2, -0.1, 0.3], "deployments": {"z": BOOM, "a": stowed_again}})
    first, out = np.diag([10, 8, 5]), np.diag(BOOM["inertia"])
    for time, inertia in {2: first, 4: (first + out) / 2, 6: out, 7: out, 9: INERTIA}.items():
        momentum = rotations(run)[10 * time].apply(inertia @ rates(run)[10 * time])
        assert_allclose(momentum, [2, -0.8, 1.5], atol=1e-12)


def test_a_spin_slows_as_a_boom_unfolds():
    run = flown({"rate": [0.5, 0, 0], "deployments": {"boom": BOOM}})
    assert_allclose(run["wx"][[20, 60]], [0.5, 0.5 * 10 / 25])
    assert np.abs(np.diff(run["wx"])[[20, 59]]).max() < 2e-4  # no jolt at either end


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ({"flexible_modes": {"a": PANEL | {"inertia": 5}}}, "flexible_modes: the modes hold more"),
        ({"slosh": {"a": TANK | {"mass": 80}}}, "slosh: the modes hold more"),
        ({"slosh": {"a": TANK | {"frequency": 1e6}}}, "slosh: motion at .* check the units"),
        ({"deployments": {"a": BOOM, "b": BOOM | {"at": 5}}}, "b.at: this begins before `a`"),
    ],
)
def test_a_structure_that_cannot_be_is_refused(part, cause):
    with pytest.raises(InputError, match=cause):
        load(scenario(spacecraft={"inertia": [10, 8, 5]} | part))
