"""The eigenaxis profile, and set-points from a CSV."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation, Slerp
from support import scenario, to_scipy

from attitude_lab import InputError
from attitude_lab.scenario.model import load

ANGLES = [[0, 0, 0], [40, -20, 10.5], [-100, 30, 170]]
PLAIN = "time,yaw (deg),pitch (deg),roll (deg)\n0,0,0,0\n30,40,-20,10.5\n90,-100,30,170\n"
SPREADSHEET = (
    "\ufeffPass 7\r\n\r\nRoll (°);Time (min);Pitch (°);Yaw (°)\r\n"
    "0;0;0;0\r\n10,5;0,5;-20;40\r\n;;;\r\n170;1,5;30;-100\r\n"
)
TARGETS = Rotation.from_euler("ZYX", ANGLES, degrees=True)
QUATERNIONS = "t,qx,qy,qz,qw\n" + "".join(
    f"{time},{','.join(map(str, -q))}\n"
    for time, q in zip([0, 30, 90], TARGETS.as_quat(), strict=True)
)


def sample(guidance, times):
    """Attitudes, rates and accelerations."""
    kernel = load(scenario(guidance=guidance)).flight.guidance.build(None)
    attitudes, rates, accelerations = zip(*(kernel.step(float(t)) for t in times), strict=True)
    turns = Rotation.concatenate([to_scipy(q) for q in attitudes])
    return turns, np.array(rates), np.array(accelerations)


def from_file(text, **more):
    Path("points.csv").write_text(text, encoding="utf-8", newline="")
    return {"type": "setpoints", "file": "points.csv"} | more


@pytest.mark.parametrize(("turn", "lasts"), [(2.0, 25.0), (0.08, 4.0), (-4.0, 20 * np.pi - 35)])
def test_the_profile_turns_the_short_way_in_the_least_time(turn, lasts):
    start, end = ({"axis": [2, -1, 2], "angle": angle} for angle in (0.5, 0.5 + turn))
    guidance = {"type": "eigenaxis", "start": start, "attitude": end, "at": 1}
    times, axis = np.arange(0, 32, 0.01), np.array([2, -1, 2]) / 3
    turns, rates, pushes = sample(guidance | {"max_rate": 0.1, "max_acceleration": 0.02}, times)
    turned = (turns[0].inv() * turns).as_rotvec()
    assert_allclose(turned[-1], axis * (turn % (2 * np.pi)))
    assert_allclose(turned, cumulative_trapezoid(rates, times, axis=0, initial=0), atol=1e-5)
    assert_allclose(rates, cumulative_trapezoid(pushes, times, axis=0, initial=0), atol=4e-4)
    assert (rates @ axis).max() <= 0.1 + 1e-12
    assert np.abs(pushes @ axis).max() == pytest.approx(0.02)
    assert times[rates @ axis > 1e-12][-1] == pytest.approx(1 + lasts, abs=0.011)


@pytest.mark.parametrize("text", [PLAIN, SPREADSHEET, QUATERNIONS], ids=["plain", "sheet", "quat"])
def test_set_points_are_held_or_ramped(text):
    held = sample(from_file(text), [29.9, 30, 89.9, 200])[0]
    assert (held.inv() * TARGETS[[0, 1, 1, 2]]).magnitude().max() < 1e-12
    times = np.linspace(0, 90, 19)
    ramped = sample(from_file(text, between="ramp"), times)[0]
    assert (ramped.inv() * Slerp([0, 30, 90], TARGETS)(times)).magnitude().max() < 1e-12


@pytest.mark.parametrize(
    ("written", "meant"),
    [([0, 270, 450, 1170], [0, 270, 450, 1170]), ([300, 350, 10, 40], [300, 350, 370, 400])],
    ids=["counts turns", "wraps"],
)
def test_a_ramp_makes_the_turns_that_a_yaw_column_counts(written, meant):
    rows = "".join(f"{30 * i},{yaw},0,0\n" for i, yaw in enumerate(written))
    times = np.arange(91)
    turns = sample(from_file(f"{PLAIN.splitlines()[0]}\n{rows}", between="ramp"), times)[0]
    wanted = np.outer(np.interp(times, [0, 30, 60, 90], meant), [0, 0, 1])
    assert (turns.inv() * Rotation.from_rotvec(wanted, degrees=True)).magnitude().max() < 1e-12


def test_rate_limited_set_points_wait_for_each_other():
    turns, _, _ = sample(from_file(PLAIN, max_rate=0.01), np.arange(0, 450))
    assert (turns[:-1].inv() * turns[1:]).magnitude().max() == pytest.approx(0.01)
    assert (turns.inv() * TARGETS[1]).magnitude().min() < 0.01
    assert (turns[-1].inv() * TARGETS[2]).magnitude() < 1e-12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,yaw,pitch,roll\n0,0,0,0\n#DIV/0!,1,0,0\n", "points.csv:3: t: expected a time"),
        ("t,yaw,pitch,roll\n0,40,0,0\n", "points.csv:2: yaw: a bare angle"),
        ("t,qw,qx,qy,qz\n0,1,0,0,0\n1,0,0,0,0\n", "points.csv:3: "),
        ("t,qw,qx,qy,qz\n5,1,0,0,0\n1,1,0,0,0\n", "points.csv:3: times must rise"),
        ("t,qw,qx,qy\n0,1,0,0\n", "expected one column headed `qz`"),
        ("0,1,0,0,0\n", "expected columns headed"),
    ],
)
def test_a_bad_file_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load(scenario(guidance=from_file(text)))
