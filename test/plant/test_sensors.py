import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import from_scipy, to_scipy

from attitude_control.math.vector import ZERO, vec
from attitude_lab import simulate
from plant_sim.dynamics import Truth
from plant_sim.sensors.gyro import Gyro
from plant_sim.sensors.star_tracker import StarTracker

ATTITUDE, RATE = Rotation.from_rotvec([0.3, -1, 0.5]), np.array([0.1, -0.2, 0.3])
TRUTH = Truth(from_scipy(ATTITUDE), vec(RATE), ZERO)
MISALIGNMENT = {"axis": [0, 0, 1], "angle": 0.1}


def readings(settings, count, period=0.25):
    model, draws = settings.build(period), settings.noise_source(3).draw(count)
    return [model.measure(i * period, TRUTH, row) for i, row in enumerate(draws)]


def test_the_gyros_systematic_errors():
    wave = {"amplitude": [0, 0.01, 0], "frequency": "1 Hz"}
    gyro = Gyro(bias=[1e-3, 0, 0], scale_error="2 %", sinusoid=wave, misalignment=MISALIGNMENT)
    steady = 1.02 * Rotation.from_rotvec([0, 0, -0.1]).apply(RATE) + [1e-3, 0, 0]
    assert_allclose(readings(gyro, 4), steady + np.outer([0, 1, 0, -1], [0, 0.01, 0]), atol=1e-15)


def test_the_gyros_noise_is_white_and_of_the_stated_size():
    errors = np.array(readings(Gyro(noise=[1e-3, 2e-3, 3e-3]), 10000)) - RATE
    assert_allclose(errors.std(axis=0), [1e-3, 2e-3, 3e-3], rtol=0.03)
    correlation = np.corrcoef(np.hstack([errors[1:], errors[:-1]]).T)
    assert np.abs(correlation - np.eye(6)).max() < 0.04


@pytest.mark.parametrize("period", [0.01, 0.25])
def test_the_bias_walks_at_the_same_pace_for_any_period(period):
    each_second = np.array(readings(Gyro(bias_walk=1e-4), 30000, period))[:: round(1 / period)]
    assert np.diff(each_second, axis=0).std() == pytest.approx(1e-4, rel=0.08)


def test_the_star_tracker_is_noisy_about_its_own_misaligned_axes():
    tracker = StarTracker(noise="[10, 10, 50] arcsec", misalignment=MISALIGNMENT)
    mounted = ATTITUDE * Rotation.from_rotvec([0, 0, 0.1])
    errors = np.array([(mounted.inv() * to_scipy(q)).as_rotvec() for q in readings(tracker, 4000)])
    assert_allclose(np.degrees(errors.std(axis=0)) * 3600, [10, 10, 50], rtol=0.05)
    assert np.abs(errors.mean(axis=0)).max() < 2e-5


def test_the_seed_alone_decides_the_noise():
    first, again, other = (simulate("first-slew", {"seed": s}).telemetry["wx"] for s in (5, 5, 6))
    longer = simulate("first-slew", {"seed": 5, "duration": 2000}).telemetry["wx"]
    assert (first == again).all()
    assert (first == longer[: len(first)]).all()
    assert (first != other).any()
