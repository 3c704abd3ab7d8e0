"""Near-minimum-time slews on the scissored pairs."""

import numpy as np
import pytest
from support import numbered, rotations

from attitude_lab import simulate

PAIRS = "actuators.scissored_pairs."
INERTIAL = {"guidance.frame": "inertial", "spacecraft.attitude": None, "spacecraft.rate": None}
SKEW = {"axis": [1, -2, 1.5], "angle": "130 deg"}


def fly(changes):
    return simulate("steyn-nmt-slew", {"duration": 220} | changes).telemetry


def assert_arrives_within_limits(telemetry, max_rate=16):
    """The plant would hold a gimbal at its stop, so the law must keep clear of it."""
    assert np.degrees(telemetry["error"][-100:].max()) < 0.5
    angles = np.degrees(numbered(telemetry, "gimbal_angle"))
    assert np.abs(angles).max() < 74.9
    assert np.abs(np.diff(angles, axis=0)).max() / telemetry["t"][1] <= max_rate + 1e-9
    assert telemetry["cmg_mode"][-1] == 0


def slews(telemetry):
    slewing = telemetry["accelerating"] + telemetry["coasting"] + telemetry["braking"]
    return int((np.diff(slewing, prepend=0) > 0).sum())


def test_a_hundred_random_slews():
    rng = np.random.default_rng(0)
    for seed in range(100):
        target = {"axis": rng.normal(size=3), "angle": np.radians(rng.uniform(3, 180))}
        telemetry = fly(
            {"seed": seed, "guidance.attitude": target} | (INERTIAL if seed % 2 else {})
        )
        assert_arrives_within_limits(telemetry)
        assert slews(telemetry) == 1
        assert np.degrees(telemetry["hand_over_error"][-1]) < 1


def test_a_slew_keeps_to_its_eigenaxis_and_takes_the_time_of_the_closed_form():
    changes = {"guidance.attitude": SKEW, "spacecraft.inertia": [150, 150, 75], "sensors": None}
    telemetry = fly(INERTIAL | changes)
    axis = np.array(SKEW["axis"]) / np.linalg.norm(SKEW["axis"])
    assert np.degrees(np.abs(np.cross(rotations(telemetry).as_rotvec(), axis)).max()) < 0.1
    # The gimbal for y turns steadily to its coast angle, and the rate follows 2 h sin δ.
    coast, gimbal_rate, gain = np.radians(71.25), np.radians(14.4), 3 / (150 * abs(axis[1]))
    ramp_turn = gain * (1 - np.cos(coast)) / gimbal_rate
    time = 2 * coast / gimbal_rate + (np.radians(130) - 2 * ramp_turn) / (gain * np.sin(coast))
    assert telemetry["cmg_mode"].sum() * 0.1 == pytest.approx(time, rel=0.01)


@pytest.mark.parametrize("axis", [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
def test_exactly_half_a_turn(axis):
    telemetry = fly({"guidance.attitude": {"axis": axis, "angle": "180 deg"}})
    assert_arrives_within_limits(telemetry)
    assert slews(telemetry) == 1


def test_one_slew_after_another_and_a_new_target_in_mid_slew():
    steps = {
        "first": {"at": 0, "attitude": {"axis": [1, 0, 0], "angle": "40 deg"}},
        "dropped": {"at": 60, "attitude": SKEW},
        "last": {"at": 80, "attitude": {"axis": [0, 1, 1], "angle": "-60 deg"}},
    }
    telemetry = fly({"guidance": {"type": "sequence", "frame": "orbit", "steps": steps}})
    assert np.degrees(telemetry["error"][599]) < 0.05
    assert (telemetry["coasting"][799], telemetry["braking"][801]) == (1, 1)
    assert_arrives_within_limits(telemetry)


@pytest.mark.parametrize(
    "changes",
    [
        {PAIRS + "speed": [400, 200, 230, 370, 350, 250]},
        {PAIRS + "gimbal_angle": [0.4, -0.3, 0.2]},
        {"spacecraft.rate": [0.005, -0.004, 0.006]},
        {PAIRS + "gimbal_lag": 0.1, PAIRS + "max_gimbal_acceleration": 1},
        {"controller": {"type": "near_minimum_time", "inertia": [150, 150, 75]}, "period": 0.5},
    ],
    ids=["stored momentum", "gimbals off zero", "not at rest", "slow servos", "default gains"],
)
def test_harder_starts(changes):
    assert_arrives_within_limits(fly({"guidance.attitude": SKEW, "duration": 400} | changes))


def test_gimbals_without_a_rate_limit_do_not_overrun_their_stops():
    telemetry = fly({"guidance.attitude": SKEW, PAIRS + "max_gimbal_rate": None})
    assert_arrives_within_limits(telemetry, max_rate=np.inf)
    assert slews(telemetry) == 1


@pytest.mark.parametrize("failed", [[1], [4], [2, 3, 6]])
def test_lost_wheels_leave_wheel_mode(failed):
    telemetry = fly({PAIRS + "failed": failed, "duration": 400})
    assert_arrives_within_limits(telemetry)
    assert not numbered(telemetry, "gimbal_angle").any()
    assert not numbered(telemetry, "wheel_speed")[:, np.subtract(failed, 1)].any()
