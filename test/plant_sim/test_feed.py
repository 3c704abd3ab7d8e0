"""What reaches flight software from a sensor that is late, slow or faulty, and the Sun sensor."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation
from support import from_scipy, scenario, to_scipy

from attitude_control.math.vector import Vec3, X, Z
from attitude_lab import InputError
from attitude_lab.scenario.model import load
from plant_sim.dynamics import Truth

ORBIT, TIMES, NAN = {"altitude": "500 km", "sun": [1, 0, 0]}, 0.1 * np.arange(10), np.nan


def ramp(time):
    """A truth from which each sensor's reading tells the time."""
    turned = from_scipy(Rotation.from_rotvec([0.01 * time, 0, 0]))
    return Truth(turned, X * time, X * time, Vec3(np.cos(0.01 * time), -np.sin(0.01 * time), 0.0))


CLOCKS = {
    "gyro": lambda rate: rate.x,
    "magnetometer": lambda field: field.x,
    "star_tracker": lambda q: 200 * np.arctan2(q.v.x, q.w),
    "sun_sensor": lambda sun: 100 * np.arctan2(-sun.y, sun.x),
}


def samples(key, settings, truth=ramp, times=TIMES, **faults):
    faults = {name: fault | {"sensor": key} for name, fault in faults.items()}
    world = load(scenario(orbit=ORBIT, sensors={key: settings}, faults=faults))
    sensor = getattr(world.sensors, key)
    instrument, draws = sensor.instrument(0.1, world.faults.values()), sensor.noise_source(1)
    return [instrument.measure(time, truth(time), draws.draw(1)[0]) for time in times]


def told_times(key, settings, **faults):
    return np.array([CLOCKS[key](sample) for sample in samples(key, settings, **faults)])


@pytest.mark.parametrize("key", CLOCKS)
class TestEachSensor:
    @pytest.mark.parametrize("delay", [0.3, 0.27])
    def test_a_late_sample_is_the_truth_of_that_long_ago(self, key, delay):
        assert_allclose(told_times(key, {"delay": delay}), np.maximum(TIMES - delay, 0), atol=1e-8)

    def test_a_slow_one_is_silent_between_samples(self, key):
        expected = [0, NAN, NAN, NAN, 0.4, NAN, NAN, NAN, 0.8, NAN]
        assert_allclose(told_times(key, {"period": 0.4}), expected, atol=1e-12)

    def test_a_frozen_one_repeats_itself_and_a_lost_one_is_mute(self, key):
        frozen = {"type": "sensor_frozen", "at": 0.2, "until": 0.4}
        lost = {"type": "sensor_lost", "at": 0.6, "until": 0.9}
        expected = [0, 0.1, 0.1, 0.1, 0.4, 0.5, NAN, NAN, NAN, 0.9]
        assert_allclose(told_times(key, {}, a=frozen, b=lost), expected, atol=1e-12)

    def test_a_step_in_bias_is_added_from_its_time_on(self, key):
        bias = {"star_tracker": [0.01, 0, 0], "sun_sensor": [0, 0, 0.01]}.get(key, [1, 0, 0])
        told = told_times(key, {}, a={"type": "bias_step", "bias": bias, "at": 0.5})
        assert_allclose(told, TIMES + (TIMES >= 0.5), atol=1e-12)


def test_a_period_between_two_control_periods_is_refused():
    with pytest.raises(InputError, match=r"sensors\.gyro\.period: not a whole number.* 0\.3 s"):
        load(scenario(sensors={"gyro": {"period": 0.27}}))


def test_the_sun_is_seen_in_body_axes_and_not_in_eclipse():
    body = {"inertia": [1, 1, 1], "attitude": {"axis": [1, 2, 3], "angle": 1}}
    plant = load(scenario(orbit=ORBIT, spacecraft=body, sensors={"sun_sensor": {}})).plant()
    noon = plant.truth(0.0)
    assert_allclose(to_scipy(noon.attitude).apply(noon.sun), [1, 0, 0], atol=1e-12)
    assert_array_equal(samples("sun_sensor", {"noise": 0.1}, plant.truth, [2840.0]), 0)


def test_the_sun_sensor_sees_only_within_its_cone():
    view = {"boresight": [2, 0, 0], "half_angle": 0.0045}
    assert_allclose(np.linalg.norm(samples("sun_sensor", view), axis=1), TIMES < 0.45)


def test_the_sun_sensors_noise_is_across_the_line_of_sight():
    overhead = ramp(0.0)._replace(sun=Z)
    seen = np.array(samples("sun_sensor", {"noise": 0.01}, lambda _: overhead, np.zeros(3000)))
    assert_allclose(seen.std(axis=0)[:2], 0.01, rtol=0.05)
    assert_allclose(np.linalg.norm(seen, axis=1), 1)
