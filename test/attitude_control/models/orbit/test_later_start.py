"""A run that is begun later meets the same surroundings as the tail of a longer one."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from support import scenario, to_scipy

from attitude_lab.scenario.model import load

TLE = [
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
]
START = datetime(2019, 12, 10)
BODY = {"inertia": [10, 8, 5], "box": {"size": [1, 1, 1], "centre": [0, 0, 0.1]}}
AROUND = {"atmosphere": {"density": 1e-12}, "solar_pressure": True, "gravity_gradient": True}
GUIDANCE = [
    {"type": "nadir"},
    {"type": "sun"},
    {"type": "ground_station", "latitude": "45 deg", "longitude": "10 deg"},
]


def world(orbit, duration, **more):
    settings = {"spacecraft": BODY, "environment": AROUND, "period": 10} | more
    return load(scenario(orbit=orbit, duration=duration, **settings))


def assert_close(first, second, share):
    assert np.linalg.norm(np.array(first) - np.array(second)) <= share * np.linalg.norm(first)


def from_a_tle(later):
    return ({"tle": TLE, "epoch": START + timedelta(seconds=skip)} for skip in (0, later))


def sun_synchronous(later):
    orbit = {"altitude": 6e5, "eccentricity": 0.01, "sun_synchronous": True, "ltan": "10:30"}
    mean = world(orbit, 10).orbit.elements()
    moved = {"anomaly": mean.mean_motion * later, "perigee": mean.perigee_rate * later}
    moved = {key: f"{angle} rad" for key, angle in moved.items()}
    return orbit | {"epoch": START}, orbit | moved | {"epoch": START + timedelta(seconds=later)}


@pytest.mark.parametrize("orbits", [from_a_tle, sun_synchronous])
@pytest.mark.parametrize("later", [4321, 100 * 86400 + 7])
def test_air_light_gravity_and_guidance_agree(orbits, later):
    first, second = orbits(later)
    long, short = world(first, later + 6000), world(second, 6000)
    assert long.orbit.build().mean_motion == short.orbit.build().mean_motion  # sets default gains
    plants = long.plant(), short.plant()
    for time in np.linspace(0, 6000, 7).tolist():
        met = [
            (*plant.surroundings.exposure(t), plant.ideal.disturbances.gravity_gradient_axis(t))
            for plant, t in zip(plants, (later + time, time), strict=True)
        ]
        for early, late in zip(*met, strict=True):
            assert_close(early, late, 1e-4)
    for guidance in GUIDANCE:
        guide = world(second, 10, guidance=guidance).flight.guidance
        early, late = (
            guide.build(long.orbit).step(later + 99.0),
            guide.build(short.orbit).step(99.0),
        )
        assert (to_scipy(early.attitude).inv() * to_scipy(late.attitude)).magnitude() < 1e-5


def test_the_field_agrees_though_the_igrf_changes_in_between():
    """In these 40 days, which pass the model's date of 2020, it changes by 1 part in 10,000."""
    later, sensors = 40 * 86400, {"magnetometer": {}}
    orbit = {"period": "48 h", "inclination": "55 deg"}  # a whole number of laps
    long = world(orbit | {"epoch": START}, later + 6000, sensors=sensors).plant()
    short = world(
        orbit | {"epoch": START + timedelta(seconds=later)}, 6000, sensors=sensors
    ).plant()
    for time in (0.0, 2345.0, 6000.0):
        assert_close(
            long.truth(later + time).magnetic_field, short.truth(time).magnetic_field, 2e-6
        )
