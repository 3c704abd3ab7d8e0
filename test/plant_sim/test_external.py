"""Thrusters, coils and the Earth's field."""

from datetime import datetime

import numpy as np
import ppigrf
import pytest
from scipy.spatial.transform import Rotation
from support import INERTIA, columns, numbered, observation, rates, rotations, scenario, torques

from attitude_control.math.vector import vec
from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

ORBIT = {"altitude": 450e3, "inclination": "87 deg", "epoch": "2012-01-01", "greenwich": 0.7}
SWEEP = [0.05, 0.15, 0.25, 0.15, 0.05, 0.15, 2.0, -0.15, -0.25, -0.15, 0.0]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, SWEEP),
        ({"max_torque": 1}, np.clip(SWEEP, -1, 1)),
        ({"max_torque": 1, "mode": "on_off"}, np.sign(SWEEP)),
        ({"deadzone": 0.2}, [0, 0, 0.25, 0, 0, 0, 2, 0, -0.25, 0, 0]),
        (
            {"max_torque": 1, "mode": "on_off", "deadzone": 0.2, "hysteresis": 0.1},
            [0, 0, 1, 1, 0, 0, 1, 0, -1, -1, 0],
        ),
    ],
)
def test_each_mode_of_the_thrusters_and_the_momentum_that_it_gives(settings, expected):
    world = load(scenario(spacecraft={"inertia": [4, 5, 6]}, actuators={"thrusters": settings}))
    plant, fired = world.plant(), []
    command = idle_command(plant.joints)
    for step, wanted in enumerate(SWEEP):
        command.thruster_torque[1] = wanted
        fired.append(plant.step(0.1 * step, command))
    np.testing.assert_allclose(fired, np.outer(expected, [0, 1, 0]))
    assert 5 * plant.truth(1.1).rate.y == pytest.approx(0.1 * np.sum(expected))


def test_hysteresis_fires_less_often_and_the_impulse_is_the_time_on():
    def hold(**logic):
        thrusters = {"max_torque": 0.5, "mode": "on_off", "deadzone": 0.02} | logic
        flight = scenario(
            duration=200,
            period=0.01,
            actuators={"thrusters": thrusters},
            environment={"constant_torque": [0.01, -0.02, 0.01]},
            controller={"type": "fgac"},
        )
        result = simulate(flight)
        on = torques(result.telemetry)[:-1] != 0
        assert result.summary["impulse"] == pytest.approx(on.sum() * 0.5 * 0.01)
        assert result.telemetry["error"].max() < 0.1
        return (on[1:] & ~on[:-1]).sum()

    assert hold(hysteresis=0.015) < 0.2 * hold()


def test_the_field_between_the_tables_rows_is_the_geodetic_igrf():
    """Over the equator, geodetic and geocentric axes are the same."""
    level = ORBIT | {"inclination": 0}
    world = load(scenario(duration=6000, orbit=level, sensors={"magnetometer": {}}))
    plant, motion = world.plant(), np.sqrt(3.986004418e14 / 6828137.0**3)
    for time in (0.0, 1234.5, 6000.0):
        longitude = np.degrees((motion - 7.292115e-5) * time - 0.7) % 360
        east, north, up = np.ravel(ppigrf.igrf(longitude, 0, 450, datetime(2012, 1, 1)))
        expected = Rotation.from_rotvec([0, 0, motion * time]).apply([up, east, north])
        np.testing.assert_allclose(plant.truth(time).magnetic_field, 1e-9 * expected, atol=1e-9)


def test_the_field_points_down_over_the_north_pole_and_up_over_the_south():
    polar = ORBIT | {"inclination": "90 deg"}
    plant = load(scenario(duration=6000, orbit=polar, sensors={"magnetometer": {}})).plant()
    for time in (5615 / 4, 3 * 5615 / 4):
        field = plant.truth(time).magnetic_field
        assert -5e-5 < field.z < -4e-5
        assert np.hypot(field.x, field.y) < 1.5e-5


def test_the_magnetometer_reads_the_field_in_its_own_axes():
    errors = {"bias": "[1, 2, 3] uT", "noise": "50 nT", "misalignment": {"mrp": [0.1, 0, 0.2]}}
    body = {"inertia": INERTIA, "attitude": {"mrp": [0.3, -0.2, 0.1]}}
    world = load(scenario(orbit=ORBIT, spacecraft=body, sensors={"magnetometer": errors}))
    plant, draws = world.plant(), np.array([1.0, -2.0, 0.5])
    reading = world.sensors.magnetometer.build(0.1).measure(3.0, plant.truth(3.0), draws)
    turn = Rotation.from_mrp([0.3, -0.2, 0.1]) * Rotation.from_mrp([0.1, 0, 0.2])
    expected = turn.inv().apply(plant.field.at(3.0)) + [1e-6, 2e-6, 3e-6] + 50e-9 * draws
    np.testing.assert_allclose(reading, expected, atol=1e-15)


def test_coils_keep_their_limits_and_change_the_momentum_by_dipole_cross_field():
    flight = scenario(
        duration=600,
        orbit=ORBIT,
        spacecraft={"inertia": INERTIA, "rate": [0.01, 0.01, -0.01]},
        actuators={"torquers": {"max_dipole": [2, 3, 4]}},
        controller={"type": "fgac"},
    )
    telemetry, table = simulate(flight).telemetry, load(flight).plant().field
    dipole, attitude = columns(telemetry, "dipole_x", "dipole_y", "dipole_z"), rotations(telemetry)
    np.testing.assert_array_equal(np.abs(dipole).max(axis=0), [2, 3, 4])
    torque = np.cross(attitude.apply(dipole), [table.at(time) for time in telemetry["t"]])
    np.testing.assert_allclose(attitude.apply(torques(telemetry)), torque, atol=1e-12)
    momentum = attitude.apply(rates(telemetry) @ INERTIA)
    gained = 0.1 * torque[:-1].sum(axis=0)
    np.testing.assert_allclose(momentum[-1] - momentum[0], gained, atol=2e-3 * abs(gained).max())


def test_the_dipole_makes_the_torque_on_average_over_the_fields_directions():
    world = load(scenario(orbit=ORBIT, actuators={"torquers": {}}, controller={"type": "fgac"}))
    law, wanted, felt = world.flight.steering.build(world.vehicle), vec([1e-4, -2e-4, 3e-4]), []
    for field in np.diag([2e-5, -3e-5, 5e-5]):
        now = observation(Rotation.identity(), 0.0, field=field)
        law.steer(now, wanted, now.applied)
        felt.append(np.cross(now.applied.dipole, field))
    np.testing.assert_allclose(np.mean(felt, axis=0), wanted)


def test_orthogonal_cmgs_hold_their_speed_and_conserve_momentum():
    """Equation (25) of Weiss et al. (2012), with the gimbals' own momentum."""
    telemetry = simulate("weiss-cmg-rest", {"actuators.cmgs.gimbal_lag": 0}).telemetry
    angles = numbered(telemetry, "gimbal_angle")
    spins = np.array([[0, 1, -1], [-1, 0, 1], [1, -1, 0]]) / np.sqrt(2)
    stored = sum(
        90 * Rotation.from_rotvec(np.outer(angles[:, i], np.eye(3)[i])).apply(spins[i])
        for i in range(3)
    )
    stored[1:] += 0.3 * np.diff(angles, axis=0) / 0.002
    momentum = rotations(telemetry).apply(rates(telemetry) * [10.9, 9.233333333, 5.9] + stored)
    np.testing.assert_allclose(numbered(telemetry, "wheel_speed"), 300)
    np.testing.assert_allclose(momentum - momentum[0], 0, atol=1e-8)
    assert np.abs(angles).max() > 0.1
