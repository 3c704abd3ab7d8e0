"""The Sun's direction and distance, against ERFA's ephemeris of the Earth."""

from datetime import datetime

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose
from skyfield.api import load as skyfield
from skyfield.sgp4lib import TEME
from support import rotations, scenario

from attitude_control.models.orbit import Orbit
from attitude_lab import simulate
from attitude_lab.scenario.model import load

TIMES = skyfield.timescale(builtin=True)


def true_sun(year, days):
    """The apparent direction in TEME and the distance in au, some days after a year begins."""
    when = TIMES.utc(year, 1, 1 + np.asarray(days, dtype=float))
    from_sun, from_barycentre = erfa.epv00(when.tdb, 0.0)
    distance, direction = erfa.pn(-from_sun["p"])
    seen = erfa.ab(direction, from_barycentre["v"] / erfa.DC, distance, 1.0)
    return np.einsum("ijn,nj->ni", TEME.rotation_at(when), seen), distance


def degrees_between(first, second):
    return np.degrees(erfa.sepp(np.asarray(first), np.asarray(second)))


@pytest.mark.parametrize("year", [1901, 1950, 2000, 2049])
def test_the_sun_holds_for_fifty_years_from_one_start(year):
    days = np.linspace(0, 50 * 365.25, 700)
    direction, distance = true_sun(year, days)
    sun = Orbit(altitude=5e5, epoch=datetime(year, 1, 1)).build().sun_motion
    assert degrees_between([sun.direction(d * 86400).value for d in days], direction).max() < 0.02
    assert_allclose([sun.distance(d * 86400) for d in days], distance, atol=2e-4)


def test_sun_pointing_follows_the_sun_through_a_year():
    orbit = {"altitude": "35786 km", "epoch": "2031-01-01"}
    flown = simulate(
        scenario(duration="365 d", period="1 h", orbit=orbit, guidance={"type": "sun"})
    )
    pointed = rotations(flown.telemetry, "ref_").apply([0, 0, 1])[::24]
    assert degrees_between(pointed, true_sun(2031, np.arange(366))[0]).max() < 0.02


def test_the_suns_rate_and_acceleration_are_the_derivatives_of_its_direction():
    sun = Orbit(altitude=5e5).build().sun
    before, now, after = (np.array(sun(9e6 + step)) for step in (-100, 0, 100))
    for order in (1, 2):
        slope = (after - before)[order - 1] / 200
        assert np.linalg.norm(now[order] - slope) < 1e-6 * np.linalg.norm(slope)


@pytest.mark.parametrize("day", [3, 95, 185])
def test_solar_pressure_falls_with_the_square_of_the_distance(day):
    body = {"inertia": [1, 1, 1], "box": {"size": [1, 1, 1], "centre": [0, 0, 0.1]}}
    orbit = {"altitude": "20000 km", "inclination": "90 deg", "anomaly": "90 deg"}
    around = {"solar_pressure": True}
    world = load(
        scenario(duration="200 d", period=60, spacecraft=body, orbit=orbit, environment=around)
    )
    surroundings, lap = world.plant().surroundings, 2 * np.pi / world.orbit.build().mean_motion
    time = round(day * 86400 / lap) * lap  # over the pole, so in sunlight
    (distance,) = true_sun(2025, [time / 86400])[1]
    pressure = np.linalg.norm(surroundings.exposure(time).light)
    assert pressure == pytest.approx(1361 / erfa.CMPS / distance**2, rel=3e-4)


def test_a_date_beyond_the_series_is_warned_of():
    def warnings(epoch):
        return " ".join(
            simulate(scenario(orbit={"altitude": 5e5, "epoch": epoch})).summary["warnings"]
        )

    assert "the Sun is good to 0.02° only from 1900 to 2100" in warnings("2225-01-01")
    assert not warnings("2050-01-01")
