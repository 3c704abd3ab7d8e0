"""When an ordered slew counts as having arrived."""

import math

import numpy as np
import pytest

from attitude_control.gnc.guidance.slew.command import SlewCommand
from attitude_control.math.quaternion import IDENTITY, from_rotation_vector
from attitude_control.math.vector import Z


def arrival(order, yaw):
    for time in np.arange(0, 100, 0.01):
        order.follow(50 + time, from_rotation_vector(Z * yaw(time)))
        if order.has_arrived:
            return order.elapsed
    return None


def test_swinging_through_the_attitude_is_not_arriving():
    assert arrival(SlewCommand(IDENTITY, 0, 0, 0), math.cos) is None


def test_a_decay_arrives_a_tenth_after_it_has_come_within_the_tolerance():
    arrived = arrival(SlewCommand(IDENTITY, 0, 0, 0.1), lambda time: math.exp(-time))
    assert arrived == pytest.approx(1.1 * math.log(10), abs=0.02)


def test_the_reference_starts_where_the_body_is_and_must_come_to_rest():
    order = SlewCommand(IDENTITY, 0.1, 0.05, 0)
    assert arrival(order, lambda time: float(time == 0)) == pytest.approx(12, abs=0.02)
    assert order.guide.step(50.0).attitude.v.z == pytest.approx(math.sin(0.5))
