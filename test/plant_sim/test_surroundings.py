"""Air, sunlight, the residual dipole and the air bearing against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from scipy.special import ellipj
from support import INERTIA, rates, rotations, scenario

from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load

MU, RADIUS, EARTH_RATE, PRESSURE = 3.986004418e14, 6378137, 7.2921159e-5, 4.5398e-6
TURN, HEAVY = Rotation.from_rotvec([0.3, -0.5, 0.4]), 1e6
ORBIT = {"altitude": "400 km", "sun": [1, 0, 0]}
SIZE, CENTRE = np.array([1, 2, 3]), np.array([0.1, -0.2, 0.05])
BOX = {"box": {"size": SIZE, "centre": CENTRE}}


def first_torque(body, orbit=ORBIT, **environment):
    """In body axes, from the rate that a heavy body gains in a moment."""
    body = {"inertia": [HEAVY] * 3, "attitude": {"matrix": TURN.as_matrix()}} | body
    brief = {"duration": 1e-3, "period": 1e-3, "orbit": orbit, "environment": environment}
    return rates(simulate(scenario(spacecraft=body, **brief)).telemetry)[-1] * HEAVY / 1e-3


def on_the_box(pressure, source):
    """What sticks to a box pushes at its centre, over the area of its shadow."""
    source = TURN.inv().apply(source / np.linalg.norm(source))
    return np.cross(CENTRE, -pressure * (SIZE.prod() / SIZE) @ np.abs(source) * source)


@pytest.mark.parametrize(("anomaly", "side"), [(0, 1), (np.pi, -1)], ids=["perigee", "apogee"])
def test_the_air_thins_with_height_and_turns_with_the_earth(anomaly, side):
    e, axis, tilt = 0.01, RADIUS + 400e3, 1.0
    orbit = ORBIT | {"eccentricity": e, "inclination": tilt, "anomaly": anomaly}
    radius = axis * (1 - side * e)
    velocity = np.sqrt(MU * (2 / radius - 1 / axis)) * np.array([0, np.cos(tilt), np.sin(tilt)])
    wind = side * (velocity - [0, EARTH_RATE * radius, 0])
    density = 3e-12 * np.exp(-(radius - axis * (1 - e)) / 50e3)
    torque = first_torque(BOX, orbit, atmosphere={"density": 3e-12, "scale_height": "50 km"})
    assert_allclose(torque, on_the_box(0.5 * density * 2.2 * wind @ wind, wind), rtol=1e-4)


def test_a_black_box_takes_the_momentum_of_the_light_except_in_eclipse():
    lit = first_torque(BOX, solar_pressure=True)
    assert_allclose(lit, on_the_box(PRESSURE, np.array([1, 0, 0])), rtol=1e-4)
    assert not first_torque(BOX, ORBIT | {"anomaly": "180 deg"}, solar_pressure=True).any()


@pytest.mark.parametrize("surface", ["specular", "diffuse"])
def test_light_that_is_thrown_back_pushes_again(surface):
    normal, sun = np.array([1, 0, 0]), TURN.inv().apply([1, 0, 0])
    face = {"area": 2, "normal": normal, "centre": CENTRE, surface: 1}
    # Lambert's law sends light off with a mean cosine of 2/3.
    leaving = 2 * (sun @ normal) * normal - sun if surface == "specular" else 2 / 3 * normal
    force = -PRESSURE * 2 * (sun @ normal) * (sun + leaving)
    faces = {"lit": face, "dark": face | {"normal": -normal}}
    torque = first_torque({"faces": faces}, solar_pressure=True)
    assert_allclose(torque, np.cross(CENTRE, force), rtol=1e-4, atol=1e-15)


def test_a_residual_dipole_feels_the_field_that_a_magnetometer_reads():
    still = {"inertia": INERTIA, "attitude": {"matrix": TURN.as_matrix()}}
    sensed = scenario(orbit=ORBIT, spacecraft=still, sensors={"magnetometer": {}})
    field, dipole = load(sensed).plant().truth(0.0).magnetic_field, [0.1, 0.2, -0.3]
    assert 2e-5 < np.linalg.norm(field) < 5e-5
    assert_allclose(first_torque({"residual_dipole": dipole}), np.cross(dipole, field), rtol=1e-4)


def test_a_table_that_hangs_below_its_bearing_swings_as_a_pendulum():
    body = {"inertia": [2, 3, 4], "attitude": {"axis": [1, 0, 0], "angle": 1}}
    bearing = {"air_bearing": {"mass": 20, "offset": [0, 0, -0.01]}}
    run = simulate(scenario(spacecraft=body, environment=bearing, substeps=10)).telemetry
    _, cn, dn, _ = ellipj(np.sqrt(20 * 9.80665 * 0.01 / 2) * run["t"], np.sin(0.5) ** 2)
    exact = 2 * np.arcsin(np.sin(0.5) * cn / dn)
    assert_allclose(rotations(run).as_rotvec(), np.outer(exact, [1, 0, 0]), atol=1e-8)


def test_the_drag_of_a_bearing_slows_a_spin_exponentially():
    body, bearing = {"inertia": [2, 3, 4], "rate": [0, 0, 1]}, {"air_bearing": {"drag": [9, 9, 1]}}
    run = simulate(scenario(spacecraft=body, environment=bearing)).telemetry
    assert_allclose(run["wz"], np.exp(-run["t"] / 4), rtol=1e-7)


@pytest.mark.parametrize(
    ("body", "changes", "cause"),
    [
        (BOX, {"environment": {"solar_pressure": True}}, "solar_pressure: this needs an orbit"),
        ({"residual_dipole": [1, 0, 0]}, {}, "residual_dipole: this needs an orbit"),
        (
            {},
            {"orbit": ORBIT, "environment": {"solar_pressure": True}},
            "needs the spacecraft's shape",
        ),
        ({"box": BOX["box"] | {"specular": 0.6, "diffuse": 0.6}}, {}, "more than 1"),
        ({}, {"environment": {"air_bearing": {"offset": [0, 0, 1]}}}, "without a mass"),
    ],
)
def test_a_torque_that_could_not_act_is_refused(body, changes, cause):
    with pytest.raises(InputError, match=cause):
        load(scenario(spacecraft={"inertia": INERTIA} | body, **changes))
