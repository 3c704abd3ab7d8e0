"""Without its gyro, the loop takes the rate from the other sensors."""

import numpy as np
import pytest
from filter_flights import DAY, GYRO, TRACKER, VECTORS, errors_in_sigmas, flown
from scipy.spatial.transform import Rotation
from support import columns, from_scipy, scenario

from attitude_control.gnc.estimation.hold import HoldSamples
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Readings
from attitude_lab import simulate
from plant_sim.sensors.feed import NO_SAMPLE

MEKF = {"type": "mekf"}


def lost(at, until):
    return {"out": {"type": "sensor_lost", "sensor": "gyro", "at": at, "until": until}}


CUBESAT = scenario(
    duration=900,
    period=0.5,
    spacecraft={"inertia": [0.04, 0.042, 0.007]},
    actuators={"wheels": {"spin_inertia": 2e-5, "max_torque": 1e-3, "max_speed": "8000 rpm"}},
    sensors={"gyro": {"noise": "0.01 deg/s"}, "star_tracker": {"noise": "20 arcsec"}},
    controller={"type": "fgac", "inertia_scale": 0.03},
    faults=lost(100, 700),
)


@pytest.mark.parametrize("estimator", [MEKF, None], ids=["filter", "held samples"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sensors.star_tracker.period": 1},
        {"sensors.star_tracker.delay": 0.5},
        {
            "faults.out.at": 0,
            "spacecraft.attitude": {"axis": [1, 2, 3], "angle": "100 deg"},
            "spacecraft.rate": [0.05, -0.1, 0.1],
        },
    ],
    ids=["at rest", "slow tracker", "late tracker", "tumbling and never heard"],
)
def test_the_star_tracker_keeps_the_loop_damped(estimator, changes):
    telemetry = simulate(CUBESAT, changes | {"estimator": estimator}).telemetry
    assert telemetry["error"][telemetry["t"] > 200].max() < np.radians(0.2)


def test_the_sun_and_the_field_keep_it_damped_and_the_outage_is_a_warning():
    sensors = {"gyro": GYRO, "sun_sensor": {"noise": "0.2 deg"}, "magnetometer": {"noise": 1e-7}}
    result = simulate(CUBESAT | {"orbit": DAY, "sensors": sensors, "estimator": MEKF})
    assert result.telemetry["error"].max() < np.radians(1)
    assert np.mean(errors_in_sigmas(result.telemetry) ** 2) < 1.5
    (warning,) = result.summary["warnings"]
    assert warning.startswith("the gyro was silent")


@pytest.mark.parametrize("sensors", [TRACKER, VECTORS], ids="+".join)
def test_the_filter_follows_a_tumble_and_keeps_the_bias_for_the_gyros_return(sensors):
    telemetry = flown(sensors, faults=lost(200, 300), duration=400)
    bias = columns(telemetry, *(f"bias_estimate_{axis}" for axis in "xyz"))
    assert np.abs(bias[1990:] - GYRO["bias"]).max() < 2e-4
    outage_and_return = (telemetry["t"] >= 200) & (telemetry["t"] < 350)
    assert np.abs(errors_in_sigmas(telemetry)[outage_and_return]).max() < 4.5


def test_a_slow_gyro_is_not_a_silent_one():
    assert not flown(TRACKER | {"gyro": GYRO | {"period": 1}})["gyro_silent"].any()


def test_held_samples_give_the_trackers_rate_only_while_the_gyro_is_overdue():
    hold, rate = HoldSamples().build(Vehicle(period=1)), np.array([0.1, -0.2, 0.05])
    start, reading, rates = Rotation.from_rotvec([1, 0, 2]), Vec3(1.0, 2.0, 3.0), []
    for time in range(13):
        attitude = from_scipy(start * Rotation.from_rotvec(rate * time))
        gyro = reading if time in (0, 2, 12) else NO_SAMPLE.v
        tracker = NO_SAMPLE if time % 3 else attitude
        rates.append(hold.step(float(time), Readings(tracker, gyro, ZERO, ZERO)).rate)
    np.testing.assert_allclose(rates, [reading] * 8 + [rate] * 4 + [reading])
