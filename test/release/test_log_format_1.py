"""Log files of format 1, which are never rewritten: every later release must open them."""

from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from attitude_lab import read_log

FILES = Path(__file__).with_name("fixtures") / "log-format-1"


def test_every_key_means_what_it_meant():
    log, half = read_log(FILES / "log.yaml"), np.radians([0, 5, 10])
    assert log.epoch == datetime(2026, 3, 1, 10)
    assert_allclose(log["attitude"].values[:, [0, 3]].T, [np.cos(half), np.sin(half)], atol=1e-6)
    assert_allclose(log["rate"].times, [0, 2])
    assert_allclose(np.degrees(log["rate"].values), [[0.5, 0, 5]] * 2)
    assert_allclose(log["wheel_speed"].times, [1, 3])
    assert_allclose(log["wheel_speed"].values / (2 * np.pi), [[-1, -2], [-2, -3]])
    assert_allclose(log["wheel_torque"].values, np.full((2, 2), 5e-4))
    assert_allclose(log["gimbal_angle"].values, [[np.pi / 2], [np.pi]])


def test_topics_and_joints_can_be_named():
    log, whole = read_log(FILES / "bag.yaml"), read_log(FILES.with_name("format-1") / "bag")
    assert list(log.signals) == ["rate", "wheel_speed"]
    assert len(log["rate"]) == 21
    assert_allclose(log["wheel_speed"].values, whole["wheel_speed"].values[:, [3, 0]])
