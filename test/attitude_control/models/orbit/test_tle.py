"""An orbit from a two-line element set, against SGP4 itself and the Earth's oblateness."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sgp4.api import Satrec
from sgp4.io import fix_checksum
from support import scenario, to_scipy

from attitude_lab import InputError
from attitude_lab.scenario.model import load

STATION = [
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
]


def orbiting(duration=6000, **orbit):
    orbit = {"tle": STATION} | orbit
    return load(scenario(duration=duration, period=1, orbit=orbit, guidance={"type": "nadir"}))


@pytest.mark.parametrize(
    ("epoch", "later"), [({}, 0), ({"epoch": "2019-12-11T00:00:00"}, (345 - 343.69339541) * 86400)]
)
def test_between_its_rows_the_track_is_sgp4s(epoch, later):
    ephemeris, satellite = orbiting(**epoch).orbit.build(), Satrec.twoline2rv(*STATION)
    for time in np.linspace(0, 6000, 48):
        _, position, velocity = satellite.sgp4_tsince((later + time) / 60)
        assert_allclose(ephemeris.position(time).value, 1e3 * np.array(position), atol=0.5)
        assert_allclose(ephemeris.position(time).rate, 1e3 * np.array(velocity), atol=0.05)


def test_the_node_drifts_west_as_the_earths_oblateness_demands():
    ephemeris = orbiting(duration="240 h").orbit.build()
    first, last = (ephemeris.pole(time).value for time in (0, 864000))
    motion = 15.50103472 * 2 * np.pi / 86400
    axis = np.cbrt(3.986004418e14 / motion**2)
    drift = -1.5 * 1.08263e-3 * motion * (6378137 / axis) ** 2 * np.cos(np.radians(51.6439))
    turned = np.angle(complex(last.x, last.y) / complex(first.x, first.y))
    assert turned == pytest.approx(drift * 864000, rel=0.005)


def test_nadir_guidance_gives_the_rate_at_which_its_attitude_turns():
    world = orbiting()
    guide = world.flight.guidance.build(world.orbit)
    for time in (7, 1234, 4321):
        before, now, after = (guide.step(time + step) for step in (-0.01, 0, 0.01))
        turn = (to_scipy(before.attitude).inv() * to_scipy(after.attitude)).as_rotvec()
        assert_allclose(now.rate, turn / 0.02, atol=1e-11)


def test_the_lines_may_be_pasted_with_a_name_above_them():
    pasted = "ISS (ZARYA)\r\n" + "  \r\n".join(STATION) + "\r\n"
    assert orbiting(tle=pasted).orbit == orbiting().orbit


@pytest.mark.parametrize(
    ("orbit", "cause"),
    [
        ({"tle": STATION[:1]}, "tle: expected the two lines"),
        ({"tle": [STATION[0], STATION[1].replace("51.6", "52.6")]}, "line 2 .* checksum"),
        ({"tle": [" ".join(STATION[0].split()), STATION[1]]}, "line 1 .* all its spaces"),
        ({"tle": [STATION[0], fix_checksum(STATION[1].replace("25544", "25545"))]}, "two satel"),
        ({"inclination": 1}, "inclination: the TLE already gives this"),
        ({"epoch": "2300-01-01"}, "SGP4 fails during this run"),
    ],
)
def test_elements_that_cannot_be_flown_are_refused(orbit, cause):
    with pytest.raises(InputError, match=cause):
        orbiting(**orbit)
