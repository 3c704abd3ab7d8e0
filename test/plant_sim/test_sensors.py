import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import from_scipy, to_scipy

from attitude_control.math.vector import ZERO, vec
from attitude_lab import InputError, simulate
from plant_sim.dynamics import Truth
from plant_sim.sensors.gyro import Gyro
from plant_sim.sensors.star_tracker import StarTracker
from plant_sim.sensors.suite import Sensors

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


@pytest.mark.parametrize("key", ["noise", "angle_random_walk"])
@pytest.mark.parametrize(
    "written",
    [
        "0.15 deg/√h",
        "0.15 deg/sqrt(h)",
        "0.15 °/√hr",
        "0.15 deg/rt-hr",
        "[0.15, 0.15, 0.15] deg/√(h)",
        "0.0025 deg/s/sqrt(Hz)",
        "2.5 mdps/√Hz",
    ],
)
def test_an_angle_random_walk_is_read_as_data_sheets_write_it(key, written):
    gyro = Gyro.model_validate(Gyro(**{key: written}).plain())
    assert_allclose(gyro.sample_noise(1.0), np.radians(0.0025))


@pytest.mark.parametrize(("period", "own"), [(0.01, None), (0.25, None), (0.05, 0.5)])
def test_the_integrated_angle_walks_as_stated_at_any_sampling(period, own):
    """0.6 deg/√h is 0.01° after one second."""
    step = own or period
    errors = np.array(readings(Gyro(noise="0.6 deg/√h", period=own), 30000, period)) - RATE
    angles = errors.reshape(-1, round(1 / step), 3).sum(axis=1) * step
    assert np.degrees(angles.std()) == pytest.approx(0.01, rel=0.06)


def test_bias_instability_is_the_floor_of_the_allan_deviation():
    """A Gauss-Markov process peaks at 0.617 of its deviation, at 1.89 correlation times."""
    gyro = Gyro(bias_instability="10 deg/h", correlation_time=100)
    drift = np.degrees(np.array(readings(gyro, 38000, period=10)) - RATE) * 3600
    means = drift.reshape(-1, 19, 3).mean(axis=1)
    assert drift.std() == pytest.approx(10, rel=0.04)
    assert np.sqrt(np.mean(np.diff(means, axis=0) ** 2) / 2) == pytest.approx(6.17, rel=0.04)


def test_each_sun_sensor_has_its_own_view_and_the_best_in_view_answers():
    fine = {"boresight": [1, 0, 0], "half_angle": "20 deg", "noise": 1e-4}
    coarse = [{"boresight": axis, "half_angle": "50 deg", "noise": 0.01} for axis in np.eye(3)[:2]]
    sensor = Sensors(sun_sensor=[*coarse, fine]).sun_sensor
    model, draws = sensor.build(1.0), sensor.noise_source(0).draw(500)
    for azimuth, noise in [
        (-55, None),
        (-45, 0.01),
        (15, 1e-4),
        (25, 0.01),
        (135, 0.01),
        (145, None),
    ]:
        sun = Rotation.from_euler("z", azimuth, degrees=True).apply([1, 0, 0])
        seen = np.array([model.measure(0.0, TRUTH._replace(sun=vec(sun)), row) for row in draws])
        if noise is None:
            assert not seen.any()
        else:
            assert seen[:, 2].std() == pytest.approx(noise, rel=0.1)
            assert_allclose(seen.mean(axis=0), sun, atol=0.002)


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        ({"gyro": {"noise": "1 deg/√h", "angle_random_walk": 1e-4}}, "noise: .*keep one"),
        ({"gyro": {"noise": "1 m/√h"}}, "gyro.noise: .*not a unit for an angle random walk"),
        ({"sun_sensor": []}, "sun_sensor: expected sensors such as"),
        ({"sun_sensor": [{"half_angle": 1}]}, "boresight: this key is required"),
        ({"sun_sensor": [{"period": 1}, {"period": 2}]}, "give all the same period"),
    ],
)
def test_sensors_that_make_no_sense_are_refused(sensors, message):
    with pytest.raises(InputError, match=message):
        simulate("first-slew", {"sensors": sensors})
