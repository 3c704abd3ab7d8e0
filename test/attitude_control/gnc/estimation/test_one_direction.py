"""The Kalman filter with one direction alone, as when it starts in eclipse."""

import numpy as np
import pytest
from filter_flights import DAY, any_attitude, errors_in_sigmas, flight, within_bounds

from attitude_lab import simulate

NIGHT = DAY | {"anomaly": "100 deg"}  # dawn comes after 1,039 s
WHEELS = {"wheels": {"spin_inertia": 2e-5, "max_torque": 1e-3, "max_speed": "8000 rpm"}}
POINTING = {
    "actuators": WHEELS,
    "guidance": {"type": "nadir"},
    "controller": {"type": "fgac", "inertia_scale": 0.03},
}


def night(seed, bias="0.2 deg/s", **changes):
    random = np.random.default_rng(seed)
    size = float(bias.split()[0])
    sensors = {
        "gyro": {"noise": "0.01 deg/s", "bias": np.radians(random.normal(0, size, 3))},
        "sun_sensor": {"noise": "0.5 deg"},
        "magnetometer": {"noise": "200 nT"},
    }
    usual = {
        "duration": 1200,
        "period": 0.5,
        "seed": seed,
        "orbit": NIGHT,
        "spacecraft": {"inertia": [0.04, 0.042, 0.007], "attitude": any_attitude(random)},
        "estimator": {"type": "mekf", "gyro_bias": bias},
    }
    return simulate(flight(sensors, **usual | changes))


@pytest.mark.parametrize("bias", ["0.02 deg/s", "1 deg/s"])
@pytest.mark.parametrize("control", [{}, POINTING], ids=["at rest", "pointing"])
def test_started_in_eclipse_it_knows_what_it_does_not_know(bias, control):
    at_dawn = []
    for seed in range(12):
        telemetry = night(seed, bias, **control).telemetry
        sigmas = errors_in_sigmas(telemetry)
        assert telemetry["eclipse"][:2000].all()
        assert np.mean(np.abs(sigmas).max(axis=1) > 5) < 0.01
        assert telemetry["estimate_error"][2000] < np.radians(5)
        at_dawn.append(sigmas[2000, 0] ** 2)
    assert within_bounds(np.sum(at_dawn), len(at_dawn), chance=0.002)


def test_an_attitude_that_is_not_known_is_a_warning():
    (warning,) = night(0).summary["warnings"]
    assert warning.startswith("the filter did not know the attitude")
    assert not night(0, orbit=DAY).summary["warnings"]


def test_the_sun_alone_leaves_the_turn_about_it_unknown():
    estimator = {"type": "mekf", "uses": "sun_sensor"}
    for seed in range(4):
        telemetry = night(seed, orbit=DAY, estimator=estimator, **POINTING).telemetry
        assert np.mean(np.abs(errors_in_sigmas(telemetry)).max(axis=1) > 5) < 0.01
        assert telemetry["attitude_unknown"].all()
