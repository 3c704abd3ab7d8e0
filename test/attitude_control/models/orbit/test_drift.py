"""J2 drift and Sun-synchronous orbits, against an integration of the oblate Earth's gravity."""

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from support import scenario

from attitude_control.models.orbit import Orbit
from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load

MU, RADIUS, J2 = 3.986004418e14, 6378137.0, 1.08263e-3
OVAL = {"altitude": "2500 km", "eccentricity": 0.2, "inclination": "40 deg", "perigee": 1}
SYNCHRONOUS = {"altitude": "705 km", "sun_synchronous": True, "epoch": "2027-02-11T07:20:00"}


def oblate_gravity(_, state):
    position, radius = state[:3], np.linalg.norm(state[:3])
    bulge = 1.5 * J2 * (RADIUS / radius) ** 2 * ([1, 1, 3] - 5 * (position[2] / radius) ** 2)
    return [*state[3:], *(-MU * position / radius**3 * (1 + bulge))]


def test_the_node_and_the_perigee_turn_as_under_the_oblate_earths_gravity():
    still, drifting = (Orbit.model_validate(OVAL | {"j2": j2}).build() for j2 in (None, True))
    start, end = still.position(0.0), 30 * 2 * np.pi / drifting.mean_motion
    flown = solve_ivp(oblate_gravity, (0, end), [*start.value, *start.rate], "DOP853", rtol=1e-9)
    position, velocity = flown.y[:3, -1], flown.y[3:, -1]
    pole = np.cross(position, velocity)
    apse = np.cross(velocity, pole) / MU - position / np.linalg.norm(position)
    for name, found in (("pole", pole), ("apse", apse)):
        first, last = (np.array(getattr(drifting, name)(time).value) for time in (0.0, end))
        assert erfa.sepp(last, found) < 0.05 * erfa.sepp(first, found)
        assert getattr(still, name)(end) == getattr(still, name)(0.0)
    assert drifting.position(end).direction().value == pytest.approx(drifting.apse(end).value)


def test_the_rates_of_a_drifting_orbit_are_the_derivatives_of_its_position():
    position = Orbit.model_validate(OVAL | {"j2": True}).build().position
    before, now, after = (np.array(position(1e5 + step)) for step in (-0.05, 0, 0.05))
    assert_allclose(now[1:], (after - before)[:2] / 0.1, rtol=1e-6)


def test_the_inclination_is_landsats():
    inclination = Orbit.model_validate(SYNCHRONOUS).elements().inclination
    assert np.degrees(inclination) == pytest.approx(98.2, abs=0.02)


@pytest.mark.parametrize(
    "node", [{"ltan": "22:30"}, {"ltan": "10:30 PM"}, {"ltan": "22.5 h"}, {"ltdn": "10:30:00"}]
)
def test_the_node_keeps_its_local_time_for_years(node):
    orbit = Orbit.model_validate(Orbit.model_validate(SYNCHRONOUS | node).plain()).build()
    for days in (0, 47.3, 200.9, 1500.1):
        pole, ut = orbit.pole(days * 86400).value, 22 / 72 + days
        east = np.arctan2(pole.x, -pole.y) - erfa.gmst82(sum(erfa.cal2jd(2027, 2, 11)), ut)
        assert (24 * ut + np.degrees(east) / 15) % 24 == pytest.approx(22.5, abs=1 / 3600)


def test_a_dawn_to_dusk_orbit_is_in_shadow_only_about_one_solstice():
    """The pole lies 8.6° south of the equator, below the Sun, which is farthest from it in June."""
    orbit = {"altitude": "800 km", "sun_synchronous": True, "ltan": "18:00", "epoch": "2027-001"}
    flown = simulate(scenario(duration="365 d", period=600, orbit=orbit)).telemetry
    days = flown["t"][flown["eclipse"] > 0] / 86400
    assert len(days) > 500
    assert np.abs(days - 172).max() < 45


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"inclination": "98 deg"}, "inclination: `sun_synchronous` already gives this"),
        ({"altitude": "7000 km"}, "sun_synchronous: at this height no inclination"),
        ({"j2": False}, "j2: this orbit always drifts"),
        ({"sun": [1, 0, 0]}, "sun: a Sun-synchronous orbit needs the Sun to move"),
        ({"ltan": "6:00", "ascending_node": 1}, "ascending_node: `ltan` already places"),
        ({"ltan": "6:00", "ltdn": "18:00"}, "ltdn: `ltan` already places"),
        *(({"ltan": t}, "ltan: .* not a time of day") for t in (10.3, 630, "25:00", "13:00 pm")),
    ],
)
def test_an_orbit_that_contradicts_itself_is_refused(changes, cause):
    with pytest.raises(InputError, match=f"orbit.{cause}"):
        load(scenario(orbit=SYNCHRONOUS | changes))
