"""Modes with their own guidance and controller, and the hand-over between them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import from_scipy, rates, rotations, scenario, to_scipy, torques, write

from attitude_control.errors import InputError
from attitude_control.gnc.modes.handover import handover_turn
from attitude_control.math.vector import ZERO, vec
from attitude_control.signals import Reference
from attitude_lab import simulate
from attitude_lab.scenario.catalog import find
from attitude_lab.scenario.model import load, validate

pytestmark = pytest.mark.usefixtures("plain")

SATELLITE = scenario(
    period=0.25,
    orbit={"altitude": "500 km", "inclination": "60 deg", "sun": [1, 0, 0]},
    actuators={"wheels": {"spin_inertia": 0.01, "max_torque": 0.2, "max_speed": 600}},
    sensors={"sun_sensor": {}},
    controller={"type": "quaternion_pd", "inertia_scale": 8, "kp": 4, "kd": 8},
)
QUARTER_TURN = {"type": "hold", "attitude": {"axis": [0, 0, 1], "angle": "90 deg"}}


def pointing(until=None, **keys):
    return {"type": "pointing", "until": until or {}, **keys}


def steps_of(rotation):
    return (rotation[:-1].inv() * rotation[1:]).as_rotvec()


@pytest.mark.parametrize("seed", range(3))
def test_the_turn_joins_two_motions_with_its_true_derivatives_and_within_its_limits(seed):
    random, turn, step = np.random.default_rng(seed), handover_turn(), 0.05
    first, last = Rotation.random(2, random_state=seed)
    start = Reference(from_scipy(first), vec(random.normal(0, 0.02, 3)), ZERO)
    spin = random.normal(0, 0.02, 3) * seed

    def goal(time):
        return Reference(from_scipy(last * Rotation.from_rotvec(spin * time)), vec(spin), ZERO)

    turn.begin(0.0, start, goal(0.0), 0.08, 0.01)
    times = np.arange(0.0, turn.time_left(0.0) + 1.0, step)
    path = [turn.toward(time, goal(time)) for time in times.tolist()]
    attitude = Rotation.concatenate([to_scipy(each.attitude) for each in path])
    rate, acceleration = (np.array([each[i] for each in path]) for i in (1, 2))
    assert (attitude[0].inv() * first).magnitude() < 1e-12
    np.testing.assert_allclose(rate[0], start.rate, atol=1e-12)
    assert path[-1] == goal(times[-1])
    np.testing.assert_allclose(steps_of(attitude) / step, (rate[1:] + rate[:-1]) / 2, atol=1e-5)
    mean = (acceleration[1:] + acceleration[:-1]) / 2
    np.testing.assert_allclose(np.diff(rate, axis=0) / step, mean, atol=2e-4)
    if not spin.any():
        assert np.linalg.norm(rate, axis=1).max() == pytest.approx(0.08)
        assert np.linalg.norm(acceleration, axis=1).max() == pytest.approx(0.01, rel=1e-3)


def test_the_reference_and_the_error_follow_the_mode():
    limits = {"max_rate": "5 deg/s", "max_acceleration": "1 deg/s^2"}
    modes = {
        "rest": pointing({"sun": {"at": 5}}),
        "sun": pointing({"nadir": {"at": 60}}, guidance={"type": "sun"}, handover=limits),
        "nadir": pointing(guidance={"type": "nadir"}, handover=limits),
    }
    flight = SATELLITE | {"duration": 130}
    telemetry = simulate(flight | {"modes": modes}).telemetry
    reference, body = rotations(telemetry, "ref_"), rotations(telemetry)
    np.testing.assert_allclose(telemetry["error"], (reference.inv() * body).magnitude(), atol=1e-9)
    assert np.linalg.norm(steps_of(reference), axis=1).max() < np.radians(5.1) * 0.25
    np.testing.assert_allclose(body[239].apply([0, 0, 1]), [1, 0, 0], atol=1e-3)
    nadir = load(flight | {"guidance": {"type": "nadir"}})
    alone = nadir.flight.guidance.build(nadir.orbit).step(130.0)
    assert (to_scipy(alone.attitude).inv() * reference[-1]).magnitude() < 1e-12
    assert telemetry["error"][-1] < 1e-3


def test_error_below_waits_for_the_goal_while_error_above_judges_the_tracking():
    until = {"lost": {"error_above": "20 deg"}, "there": {"error_below": "1 deg"}}
    modes = {
        "rest": pointing({"turn": {"at": 1}}),
        "turn": pointing(until, guidance=QUARTER_TURN),
        "there": pointing(guidance=QUARTER_TURN),
        "lost": pointing(),
    }
    telemetry = simulate(SATELLITE | {"duration": 50, "modes": modes}).telemetry
    assert set(telemetry["mode"]) == {0, 1, 2}
    arrival = rotations(telemetry)[int(np.argmax(telemetry["mode"] == 2))]
    assert np.degrees(arrival.magnitude()) == pytest.approx(89.5, abs=0.5)


def test_after_a_mode_without_a_reference_the_turn_starts_from_the_body():
    modes = {
        "safe": {"type": "sun_safe", "until": {"work": {"at": 10}}},
        "work": pointing(guidance=QUARTER_TURN),
    }
    telemetry = simulate(SATELLITE | {"duration": 12, "modes": modes}).telemetry
    assert np.linalg.norm(rates(telemetry)[40]) > 0.01
    assert telemetry["error"][39] > 0.1
    assert telemetry["error"][40] < 1e-9
    assert np.abs(torques(telemetry)[40]).max() < 1e-9


@pytest.mark.parametrize(("fade_time", "largest_step"), [(None, 0.1), (0, 3.0)])
def test_a_stiffer_law_fades_in_and_then_holds_its_own_offset(fade_time, largest_step):
    fine = {"type": "quaternion_pd", "kp": 16, "kd": 16}
    modes = {
        "slew": pointing({"fine": {"at": 30}}),
        "fine": pointing(controller=fine, handover={"fade_time": fade_time}),
    }
    changes = {"duration": 70, "environment": {"constant_torque": [0.01, 0, 0]}, "modes": modes}
    telemetry = simulate(SATELLITE | changes).telemetry
    # The spring of quaternion feedback is half of kp.
    np.testing.assert_allclose(telemetry["error"][[119, -1]], [0.01 / 2, 0.01 / 8], rtol=0.01)
    step = np.abs(np.diff(telemetry["torque_x"][100:])).max() / 0.01
    assert step < largest_step if fade_time is None else step == pytest.approx(3.0, rel=0.01)


def test_each_controller_has_its_own_columns_and_the_scenario_need_not_have_one():
    law = {"type": "fgac", "inertia_scale": 8, "integrators": 3}
    modes = {"a": pointing({"b": {"at": 1}}, controller=law), "b": pointing(controller=law)}
    changes = {"controller": None, "duration": 2, "spacecraft.rate": [0.01, 0, 0], "modes": modes}
    telemetry = simulate(SATELLITE, changes).telemetry
    first, second = (
        np.array([v for k, v in telemetry.items() if k[:2] == m]) for m in ("a_", "b_")
    )
    assert first.shape == second.shape
    assert np.diff(first[:, :4]).any()
    assert not np.diff(second[:, :4]).any()
    assert np.diff(second[:, 4:]).any()


def test_a_controller_inherits_the_inertia_scale_and_the_text_states_what_flies():
    flight = load(SATELLITE, {"modes.only": pointing(controller={"type": "mrp_feedback"})})
    alone = load(SATELLITE | {"controller": {"type": "mrp_feedback", "inertia_scale": 8}})
    assert flight.flight.modes["only"].controller == alone.flight.controller
    assert load(write(flight.text())).flight.modes == flight.flight.modes


def test_gains_that_are_too_stiff_in_one_mode_are_a_warning():
    stiff = pointing(controller={"type": "quaternion_pd", "kp": 4, "kd": 100})
    (warning,) = load(SATELLITE, {"modes.fine": stiff}).warnings()
    assert warning.startswith("modes.fine: period: 0.25 s is too long")


def test_a_law_in_a_mode_runs_only_if_that_very_law_is_trusted(tmp_path):
    (tmp_path / "law.py").write_text("open('ran', 'w').close()\nclass Law:\n    step = print\n")
    own = pointing(controller={"type": "python", "file": "law.py"})
    draft = find(SATELLITE | {"modes": {"only": own}})
    with pytest.raises(InputError, match=r"--set modes\.only\.controller\.file"):
        validate(draft, trusted={"controller"}).flight.build()
    assert not (tmp_path / "ran").exists()
    validate(draft, trusted={"modes.only.controller"})
    assert (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"guidance": {"type": "nadr"}}, "modes.m.guidance.type: .*did you mean 'nadir'"),
        ({"controller": {"type": "near_minimum_time"}}, "modes.m.controller"),
        ({"controller": {"type": "external"}}, "cannot be put in a mode"),
        ({"handover": {"fade_time": 1}}, "modes.m.handover: no mode has its own"),
    ],
)
def test_what_a_mode_cannot_fly_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load(SATELLITE | {"modes": {"m": pointing(**keys)}})
