"""MRP feedback and quaternion feedback."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import INERTIA, rates, rotations, scenario, torques

from attitude_lab import simulate

START = {"inertia": INERTIA, "attitude": {"mrp": [0.3, -0.6, 0.9]}, "rate": [0.1, 0, -0.2]}
SPIN = {"type": "spin", "rate": [0.1, -0.2, 0.05], "attitude": {"axis": [0, 1, 0], "angle": 1}}
CONING = {"type": "coning", "amplitude": 0.1, "periods": [20, 30, 45]}
WHEELS = {"wheels": {"spin_inertia": 0.3, "speed": [5, -8, 3]}}


def fly(controller, actuators=None, **changes):
    actuators = actuators or {"thrusters": {}}
    return simulate(scenario(controller=controller, actuators=actuators, **changes))


@pytest.mark.parametrize(
    ("law", "measure"),
    [
        ({"type": "mrp_feedback", "k": [3, 4, 5], "p": 6}, Rotation.as_mrp),
        ({"type": "quaternion_pd", "kp": [3, 4, 5], "kd": 6}, lambda r: r.as_quat(True)[:, :3]),
    ],
)
@pytest.mark.parametrize("actuators", [{"thrusters": {}}, WHEELS])
def test_the_torque_is_the_stated_feedback(law, measure, actuators):
    run = fly(law, actuators, spacecraft=START, guidance=SPIN).telemetry
    error = rotations(run, "ref_").inv() * rotations(run)
    rate_error = rates(run) - error.inv().apply(SPIN["rate"])
    assert_allclose(
        torques(run), -np.array([3, 4, 5]) * measure(error) - 6 * rate_error, atol=1e-11
    )


@pytest.mark.parametrize("name", ["mrp_feedback", "quaternion_pd"])
def test_feed_forward_tracks_a_moving_reference_with_stored_momentum(name):
    def late_error(**model):
        law = {"type": name, "inertia_scale": 8, **model}
        actuators = {"wheels": WHEELS["wheels"] | {"max_torque": 3}}
        run = fly(law, actuators, guidance=CONING, duration=60, period=0.002).telemetry
        return run["error"][run["t"] > 30].max()

    assert late_error(inertia=INERTIA) < 1e-4 < 5e-3 < late_error()


@pytest.mark.parametrize("name", ["mrp_feedback", "quaternion_pd"])
def test_either_sign_of_a_quaternion_turns_the_short_way(name):
    for sign in (1, -1):
        parts = dict(zip("wxyz", sign * np.array([0.8, 0.6, 0, 0]), strict=True))
        start = {"inertia": INERTIA, "attitude": {"quaternion": parts}}
        result = fly({"type": name}, spacecraft=start, duration=30)
        assert result.telemetry["error"].argmax() == 0
        assert result.summary["settling_time"] < 15
