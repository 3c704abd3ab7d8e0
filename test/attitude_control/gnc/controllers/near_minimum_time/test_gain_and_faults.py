"""Steyn's bound (24) on the gain C, and slews in which a wheel dies."""

import numpy as np
import pytest

from attitude_control.gnc.controllers.near_minimum_time.gain_bound import least_compensation
from attitude_lab import simulate
from attitude_lab.scenario.model import load
from benchmarks.open_problems import slews_with_a_dead_wheel


def growth_rate(moments, error, rate, gain):
    """Of the rate's departure from the plan, by differences of Euler's equation."""

    def torque(departure):
        actual = rate + departure
        return -gain * departure - np.cross(actual, error * actual)

    slopes = np.transpose([torque(1e-3 * axis) - torque(-1e-3 * axis) for axis in np.eye(3)]) / 2e-3
    return np.linalg.eigvals(slopes / moments[:, None]).real.max()


def test_equation_24_is_sufficient_and_cannot_be_lowered():
    rng, unstable_below = np.random.default_rng(0), 0
    for _ in range(300):
        squares, error, rate = rng.uniform(0.1, 1, 3), rng.normal(size=3), rng.uniform(-1, 1, 3)
        moments, least = 100 * (squares.sum() - squares), least_compensation(error, rate)
        assert growth_rate(moments, error, rate, 1.001 * least) < 0
        unstable_below += growth_rate(moments, error, rate, 0.9 * least) > 0
    assert unstable_below > 10


@pytest.mark.parametrize(
    ("gain", "warning", "most_error"),
    [(0.07, "equation (24)", None), (0.08, None, 1), (1000, None, 0.3), (2000, "ring", None)],
)
def test_check_names_a_gain_that_is_too_low_or_too_high(gain, warning, most_error):
    changes = {"controller.compensation": gain}
    found = [w for w in load("steyn-nmt-slew", changes).warnings() if "compensation" in w]
    assert [warning in text for text in found] == ([True] if warning else [])
    if most_error:
        error = simulate("steyn-nmt-slew", changes).telemetry["hand_over_error"][-1]
        assert np.degrees(error) < most_error


def test_a_slew_in_which_a_wheel_dies_arrives_and_so_does_the_next():
    for seed in range(15, 25):
        assert max(slews_with_a_dead_wheel(seed)) < 350, seed


def test_a_torque_law_also_does_without_a_pair_that_has_run_down():
    changes = {"controller": {"type": "mrp_feedback", "k": 1, "p": 15}, "expect": None}
    changes |= {"duration": 900, "guidance.steps.back.at": 400}
    telemetry = simulate("beyond-steyn-dead-wheel/dead", changes).telemetry
    assert not telemetry["cmg_mode"][4000:].any()
    assert np.degrees(telemetry["error"][-1]) < 0.1
