"""`bandwidth`, `slew`, `ki` and anti-windup, against closed forms and the true motion."""

import numpy as np
import pytest
from support import columns, numbered, rates, scenario

from attitude_control.errors import InputError
from attitude_lab import simulate
from attitude_lab.scenario.model import load
from attitude_lab.scenario.stability import linear_gains

SPHERE = {"inertia": [8, 8, 8]}
WHEELS = {"wheels": {"spin_inertia": 0.005, "max_torque": 0.2, "max_speed": 100}}
WEAK_WHEELS = {"wheels": {"spin_inertia": 0.005, "max_torque": 0.02}}
PD_LAWS = {"quaternion_pd": 1 / 2, "mrp_feedback": 1 / 4}  # each one's error over the angle


def flight(controller, angle=0.0, **changes):
    guidance = {"type": "hold", "attitude": {"axis": [1, 0, 0], "angle": angle}}
    usual = {"spacecraft": SPHERE, "actuators": {"thrusters": {}}, "guidance": guidance}
    return scenario(**usual | {"controller": {"inertia_scale": 8} | controller} | changes)


@pytest.mark.parametrize("law", ["fgac", *PD_LAWS, "mrp_adaptive"])
def test_bandwidth_is_the_natural_frequency_of_a_critically_damped_hold(law):
    telemetry = simulate(flight({"type": law, "bandwidth": 0.5}, 0.01, period=0.005)).telemetry
    phase = 0.5 * telemetry["t"]
    np.testing.assert_allclose(telemetry["error"], 0.01 * (1 + phase) * np.exp(-phase), atol=2e-5)


@pytest.mark.parametrize("law", [{"type": "ebac"}, {"type": "fgac", "integrators": 3}])
def test_the_laws_with_estimators_have_that_spring_and_damper_in_all(law):
    plan = load(flight(law | {"bandwidth": 0.5})).flight
    spring, damper = linear_gains(plan.controller, plan.vehicle)
    # The estimate integrates the rate error, and so adds ki to the spring.
    np.testing.assert_allclose(np.diag(spring) + plan.controller.ki, 8 * 0.5**2, rtol=1e-6)
    np.testing.assert_allclose(np.diag(damper), 2 * 8 * 0.5, rtol=1e-6)


@pytest.mark.parametrize("guess", [4, 16])
def test_a_slew_coasts_on_the_measured_momentum_whatever_the_guess(guess):
    law = {"type": "fgac", "inertia_scale": guess, "slew": {"momentum": "60 %"}}
    run = simulate(flight(law, 3.0, actuators=WHEELS, duration=120))
    assert np.abs(numbered(run.telemetry, "wheel_speed")).max() == pytest.approx(60, rel=1e-3)
    assert run.summary["final_error"] < 1e-4


def test_a_slew_keeps_to_its_rate_and_brakes_on_its_share_of_the_torque():
    law = {"type": "fgac", "slew": {"max_rate": 0.1, "braking": 0.25}}
    thrusters = {"thrusters": {"max_torque": 0.2}}
    telemetry = simulate(flight(law, 3.0, actuators=thrusters, duration=60, period=0.02)).telemetry
    speed = rates(telemetry)[:, 0]
    assert speed.max() == pytest.approx(0.1, rel=1e-3)
    # The rate lags behind the profile, and so has a little more to lose on the way.
    braking = (telemetry["error"] < 0.6) & (telemetry["error"] > 0.1)
    np.testing.assert_allclose(telemetry["torque_x"][braking], -0.25 * 0.2, rtol=0.15)


@pytest.mark.parametrize("actuators", [{"thrusters": {"max_torque": 0.02}}, WEAK_WHEELS])
def test_a_body_five_times_as_heavy_as_the_guess_brakes_in_time(actuators):
    """Braking planned on 40 % of the torque would take 200 %, and overshoot by over a radian."""
    law = {"type": "fgac", "inertia_scale": 8 / 5}
    telemetry = simulate(flight(law, 2.0, actuators=actuators, duration=150)).telemetry
    turned = 2 * np.arctan2(telemetry["qx"], telemetry["qw"])
    assert turned.max() < 2.0 + np.radians(1) and turned[-1] == pytest.approx(2.0, abs=1e-3)


def test_gains_that_are_given_fly_with_no_limiter_and_the_usual_steering():
    cmgs = {"cmgs": {"momentum": 1, "speed": 500, "max_gimbal_rate": 1}}
    own, default = (load(flight({"type": "fgac"} | g, actuators=cmgs)) for g in ({"kp": 1}, {}))
    assert (own.flight.controller.slew, own.flight.steering.type) == (None, "singularity_robust")
    assert default.flight.controller.slew and default.flight.steering.type == "generalized_robust"


@pytest.mark.parametrize(("law", "per_angle"), PD_LAWS.items())
def test_the_integral_is_ki_times_that_of_the_error_and_takes_a_steady_torque(law, per_angle):
    pushed = {"environment": {"constant_torque": [0.01, 0, 0]}, "duration": 200}
    gains = {"type": law, "bandwidth": 0.5}
    assert simulate(flight(gains, **pushed)).summary["final_error"] == pytest.approx(0.005, 1e-3)
    telemetry = simulate(flight(gains | {"ki": 0.3}, **pushed)).telemetry
    assert telemetry["integral_torque_x"][-1] == pytest.approx(-0.01, rel=1e-3)
    assert 0.3 * per_angle * telemetry["error"].sum() * 0.1 == pytest.approx(0.01, rel=1e-3)


def test_the_integral_does_not_wind_up_under_a_torque_past_the_limit():
    law = {"type": "quaternion_pd", "kp": 4, "kd": 8, "ki": 0.25}
    changes = {"actuators": {"thrusters": {"max_torque": 0.01}}, "duration": 40}
    telemetry = simulate(flight(law, 2.0, **changes)).telemetry
    assert telemetry["error"][-1] > 0.9  # so that an open integrator would hold several N m
    assert not telemetry["integral_torque_x"].any()


def test_mrp_adaptive_does_not_learn_from_a_torque_that_was_not_made():
    def drift(anti_windup):
        gains = {"kd": 64, "slope": 0.5, "adaptation": 50, "anti_windup": anti_windup}
        changes = {"actuators": {"thrusters": {"max_torque": 0.05}}, "duration": 300}
        telemetry = simulate(flight({"type": "mrp_adaptive"} | gains, 2.0, **changes)).telemetry
        return np.abs(columns(telemetry, "inertia_estimate_xx") - 8).max()

    assert drift("freeze") < 0.05 * 8 and drift("none") > 8


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"bandwidth": 1, "inertia_scale": None}, "bandwidth: this needs `inertia_scale`"),
        ({"slew": {}, "inertia_scale": None}, "slew: this needs `inertia_scale`"),
        ({"bandwidth": 1, "kp": 1, "kd": 1}, "bandwidth: has no effect beside `kp` and `kd`"),
        ({"slew": {}, "kp": 1, "kd": 0}, "slew: this needs a spring and a damper"),
        ({"slew": {}, "max_rate": 1}, "slew: it replaces `max_rate`"),
        ({"torque_filter": {}}, "torque_filter: give `low_pass` or `notch`"),
        ({"torque_filter": {"notch": "6 Hz"}}, "notch: the period resolves less than 5 Hz"),
        ({"torque_filter": {"notch": [1, 2], "notch_width": [1] * 3}}, "a list of 2"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        load(flight({"type": "quaternion_pd"} | keys))
