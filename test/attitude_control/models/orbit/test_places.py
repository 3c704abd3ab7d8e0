"""Places on the ground, against Skyfield's WGS 84 and its sidereal time."""

from datetime import datetime

import erfa
import numpy as np
import pytest
from skyfield.api import EarthSatellite, wgs84
from skyfield.api import load as skyfield
from skyfield.sgp4lib import TEME
from support import rotations, scenario, to_scipy

from attitude_control.models.orbit import EARTH_RATE, Orbit
from attitude_lab import simulate
from attitude_lab.scenario.model import load

TIMES = skyfield.timescale(builtin=True)
TLE = [
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
]


@pytest.mark.parametrize(
    ("latitude", "longitude", "height"), [(45, 10, 0), (-23, -67.8, 5050), (31.5, 35.5, -400)]
)
def test_a_station_is_pointed_at_through_two_days_of_passes(latitude, longitude, height):
    seconds = np.arange(0.0, 2 * 86400, 60)
    when = TIMES.utc(2019, 12, 10, 0, 0, seconds)
    sight = wgs84.latlon(latitude, longitude, height) - EarthSatellite(*TLE, ts=TIMES)
    sight = sight.at(when).frame_xyz(TEME).m.T
    near = np.linalg.norm(sight, axis=1) < 1.2e6
    place = {"latitude": f"{latitude} deg", "longitude": f"{longitude} deg", "height": height}
    orbit = {"tle": TLE, "epoch": "2019-12-10", "ut1_utc": float(when[0].dut1)}
    world = load(
        scenario(duration="2 d", orbit=orbit, guidance={"type": "ground_station", **place})
    )
    guide = world.flight.guidance.build(world.orbit)
    pointed = [to_scipy(guide.step(time).attitude).apply([0, 0, 1]) for time in seconds[near]]
    assert near.sum() > 5
    assert np.degrees(erfa.sepp(np.array(pointed), sight[near])).max() < 2e-4


def test_the_earth_turns_by_sidereal_time_for_a_year():
    start = Orbit(altitude=5e5, epoch=datetime(2049, 1, 1)).greenwich_angle()
    for days in (0, 365):
        expected = erfa.gmst82(*erfa.cal2jd(2049 + days // 365, 1, 1))
        assert abs(erfa.anpm(start + EARTH_RATE * days * 86400 - expected)) < 1e-7


def test_the_imagers_telescope_is_on_its_cities():
    flight, telemetry = load("mission-imager"), simulate("mission-imager").telemetry
    position, times = flight.orbit.build().position, telemetry["t"]
    boresight = rotations(telemetry).apply([0, 0, 1])
    for target in flight.flight.guidance.targets.values():
        during = (times >= target.at) & (times <= target.at + target.duration)
        east = target.longitude + flight.orbit.greenwich + 7.292115e-5 * times[during]
        city = erfa.gd2gc(erfa.WGS84, east, target.latitude, 0.0)
        sight = city - [position(time).value for time in times[during]]
        assert np.degrees(erfa.sepp(boresight[during], sight)).max() < 0.02
