"""Every reference's rate and acceleration are the derivatives of its attitude."""

from datetime import datetime

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from support import scenario, to_scipy

from attitude_control.models.orbit import EARTH_MU, EARTH_RADIUS, Orbit
from attitude_lab import InputError
from attitude_lab.scenario.model import load

ORBIT = {
    "altitude": "3000 km",
    "eccentricity": 0.2,
    "inclination": 1,
    "ascending_node": 2,
    "perigee": 3,
}
TILT = {"axis": [1, 2, 3], "angle": "50 deg"}
STATION = {"type": "ground_station", "latitude": "28.5 deg", "longitude": "-80 deg"}


def guide(guidance, orbit=ORBIT):
    loaded = load(scenario(guidance=guidance, orbit=orbit))
    return loaded.flight.guidance.build(loaded.orbit)


@pytest.mark.parametrize(
    "guidance",
    [
        {"type": "spin", "attitude": TILT, "rate": [0.01, -0.02, 0.005]},
        {"type": "spin", "attitude": TILT, "rate": [0.01, -0.02, 0.005], "frame": "orbit"},
        {"type": "nadir", "offset": TILT},
        {"type": "sun", "axis": [1, 0, 0]},
        STATION | {"axis": [0, 1, 1], "second_axis": [1, 0, 1]},
        {"type": "coning", "attitude": TILT, "amplitude": 0.02, "periods": [800, 600, 400]},
    ],
)
def test_rates_are_exact(guidance):
    kernel, h = guide(guidance), 0.01
    for time in (1.0, 700.0, 2500.0, 8000.0):
        before, now, after = (kernel.step(time + step) for step in (-h, 0, h))
        turn = (to_scipy(before.attitude).inv() * to_scipy(after.attitude)).as_rotvec()
        assert_allclose(now.rate, turn / (2 * h), rtol=1e-6, atol=1e-9)
        assert_allclose(
            now.acceleration, (after.rate - before.rate) / (2 * h), rtol=1e-6, atol=1e-13
        )


def test_a_sequence_holds_ramps_and_jumps_on_time():
    steps = {"back": {"at": "0.3 s", "attitude": {}}, "ramp": {"at": 0.1, "rate": [0, 2, 0]}}
    kernel = guide({"type": "sequence", "steps": steps | {"stop": {"at": 0.2}}})
    turns = [
        to_scipy(kernel.step(t).attitude).as_rotvec()[1] for t in (0, 0.1, 0.15, 0.2, 0.29, 0.3)
    ]
    assert_allclose(turns, [0, 0, 0.1, 0.2, 0.2, 0], atol=1e-15)


def test_the_orbit_obeys_newton():
    ephemeris = Orbit.model_validate(ORBIT | {"anomaly": 1}).build()
    start = ephemeris.position(0.0)

    def gravity(_, state):
        return [*state[3:], *(-EARTH_MU * state[:3] / np.linalg.norm(state[:3]) ** 3)]

    end = solve_ivp(gravity, (0, 12000), [*start.value, *start.rate], rtol=1e-12, atol=1e-6).y[
        :, -1
    ]
    assert_allclose(ephemeris.position(12000.0).value, end[:3], atol=0.05)
    frame = Rotation.from_euler("ZXZ", [2, 1, 3])
    assert_allclose([ephemeris.perigee, ephemeris.normal], frame.apply([[1, 0, 0], [0, 0, 1]]))


def test_the_sun_at_an_equinox_and_a_solstice_and_the_length_of_an_eclipse():
    equinox = Orbit(altitude=500e3, epoch=datetime(2025, 3, 20, 9, 1)).build()
    assert_allclose(equinox.sun(0.0).value, [1, 0, 0], atol=5e-4)
    solstice = Orbit(altitude=500e3, epoch=datetime(2025, 6, 21, 2, 42)).build()
    assert_allclose(solstice.sun(0.0).value, [0, np.cos(0.40905), np.sin(0.40905)], atol=5e-4)
    times = np.linspace(0, 2 * np.pi / equinox.mean_motion, 2000)
    share = np.mean([equinox.eclipsed(time) for time in times])
    assert share == pytest.approx(
        np.arcsin(EARTH_RADIUS / (EARTH_RADIUS + 500e3)) / np.pi, abs=1e-3
    )


def test_each_axis_points_where_it_should():
    orbit = ORBIT | {"greenwich": "80 deg"}
    ephemeris, time = Orbit.model_validate(orbit).build(), 900.0
    position, sun = np.array(ephemeris.position(time).value), np.array(ephemeris.sun(time).value)

    def pointed(guidance, axes):
        return to_scipy(guide(guidance, orbit).step(time).attitude).apply(axes)

    nadir = -position / np.linalg.norm(position)
    assert_allclose(pointed({"type": "nadir"}, [[0, 0, 1], [0, -1, 0]]), [nadir, ephemeris.normal])
    assert_allclose(pointed({"type": "sun", "axis": [0, -2, 0]}, [0, -1, 0]), sun)
    place = Rotation.from_euler("ZY", [7.2921159e-5 * time, 0])
    sight = place.apply(erfa.gd2gc(erfa.WGS84, 0, np.radians(28.5), 0)) - position
    x, y, z = pointed(STATION, np.eye(3))
    assert_allclose(z, sight / np.linalg.norm(sight))
    assert (x @ sun > 0, y @ sun) == (True, pytest.approx(0, abs=1e-12))


@pytest.mark.parametrize(
    ("guidance", "sun"),
    [
        ({"type": "sun"}, [0, 0, 1]),
        ({"type": "ground_station", "latitude": 0, "longitude": 0}, [1, 0, 0]),
    ],
)
def test_two_directions_in_one_line_fall_back_on_the_orbit(guidance, sun):
    reference = guide(guidance, {"altitude": 500e3, "sun": sun, "greenwich": 0}).step(0.0)
    assert abs(to_scipy(reference.attitude).apply([0, 0, 1]) @ sun) == pytest.approx(1)
    assert np.linalg.norm([*reference.rate, *reference.acceleration]) < 0.1


@pytest.mark.parametrize(
    ("guidance", "orbit", "message"),
    [
        ({"type": "nadir"}, None, "guidance.type: this needs an orbit"),
        (STATION | {"second_axis": [0, 0, -2]}, ORBIT, "guidance.second_axis: lies along `axis`"),
        ({"type": "nadir"}, {"altitude": 500}, "orbit.altitude: the perigee is 0.5 km high"),
    ],
)
def test_a_geometry_with_no_answer_is_refused(guidance, orbit, message):
    with pytest.raises(InputError, match=message):
        guide(guidance, orbit)
