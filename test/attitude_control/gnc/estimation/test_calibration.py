"""The filter's estimate of the gyro's scale and misalignment."""

import numpy as np
from filter_flights import GYRO, TRACKER, VECTORS, errors_in_sigmas, flown
from numpy.testing import assert_allclose
from support import columns

SCALE, TURN = [0.01, -0.02, 0.005], np.array([0.004, 0.008, -0.012])
FLAWED = GYRO | {
    "scale_error": SCALE,
    "misalignment": {"axis": TURN, "angle": np.linalg.norm(TURN)},
}
CALIBRATING = {"type": "mekf", "calibrate_gyro": True}
LIVELY = {"inertia": [10, 8, 5], "rate": [0.1, -0.15, 0.05]}


def learnt(telemetry, name):
    return columns(telemetry, *(f"gyro_{name}_estimate_{axis}" for axis in "xyz"))[-1]


def test_a_tumble_shows_the_errors_even_across_an_outage_of_the_gyro():
    faults = {"gap": {"type": "sensor_lost", "sensor": "gyro", "at": 40, "until": 50}}
    changes = {"duration": 400, "spacecraft": LIVELY, "faults": faults}
    sensors = TRACKER | VECTORS | {"gyro": FLAWED}
    telemetry = flown(sensors, estimator=CALIBRATING, **changes)
    assert_allclose(learnt(telemetry, "scale"), SCALE, atol=3e-4)
    assert_allclose(learnt(telemetry, "misalignment"), TURN, atol=3e-4)
    assert 0.7 < np.sqrt(np.mean(errors_in_sigmas(telemetry)[600:] ** 2)) < 1.3
    tolerated = flown(sensors, **changes)["estimate_error"][2000:].mean()
    assert telemetry["estimate_error"][2000:].mean() < 0.3 * tolerated


def test_at_rest_the_gyro_s_noise_is_not_taken_for_a_scale_error():
    changes = {"duration": 3000, "spacecraft": {"inertia": [10, 8, 5]}}
    telemetry = flown(TRACKER | {"gyro": {"noise": 1e-3}}, estimator=CALIBRATING, **changes)
    assert np.abs(learnt(telemetry, "scale")).max() < 0.005
