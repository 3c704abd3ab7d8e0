"""B-dot, Sun-safe, and the transitions between modes."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import INERTIA, observation, rates, scenario

from attitude_control.errors import InputError
from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("plain")

SATELLITE = scenario(
    period=0.5,
    orbit={"altitude": "500 km", "inclination": "60 deg", "sun": [1, 0, 0]},
    actuators={"wheels": {"spin_inertia": 0.01, "max_torque": 0.1, "max_speed": 600}},
    sensors={"sun_sensor": {}},
    controller={"type": "fgac", "inertia_scale": 8},
)


def test_bdot_gives_a_torque_against_the_rate_across_the_field():
    flight = load(
        SATELLITE,
        {"period": 1e-3, "actuators.torquers": {}, "modes.m": {"type": "bdot", "gain": 2}},
    )
    law, rate = flight.flight.modes["m"].build(flight.vehicle), np.array([0.1, -0.2, 0.05])
    command = idle_command(flight.actuators.joints())
    for time in (0.0, 1e-3):
        field = Rotation.from_rotvec(-rate * time).apply([2e-5, 1e-5, -3e-5])
        law.drive(observation(Rotation.identity(), (0, 0, 0), None, time, field), None, command)
    across = rate - field * (rate @ field) / (field @ field)
    np.testing.assert_allclose(np.cross(command.dipole, field), -2 * across, rtol=1e-3)


def test_bdot_takes_the_energy_out_of_a_tumble():
    changes = {
        "duration": 200,
        "spacecraft.rate": [0.1, -0.15, 0.1],
        "actuators": {"torquers": {"max_dipole": 500}},
        "controller": None,
        "modes.m": {"type": "bdot", "gain": 0.2},
    }
    rate = rates(simulate(SATELLITE, changes).telemetry)
    energy = np.einsum("ti,ij,tj->t", rate, INERTIA, rate)
    assert (np.diff(energy[::20]) < 0).all()
    assert energy[-1] < 0.3 * energy[0]


@pytest.mark.parametrize(
    ("axis", "sensor"),
    [([0, 1, 1], {}), ([-1, 0, 0], {}), ([0, 0, 1], {"half_angle": "60 deg"})],
    ids=["aside", "opposite", "out of view"],
)
def test_sun_safe_finds_the_sun_within_its_rate(axis, sensor):
    mode = {"type": "sun_safe", "axis": axis, "max_rate": "6 deg/s"}
    changes = {"duration": 220, "modes.safe": mode, "sensors.sun_sensor": sensor}
    result = simulate(SATELLITE, changes)
    assert result.telemetry["sun_angle"][0] >= np.pi / 2 - 1e-9
    assert result.telemetry["sun_angle"][-1] < np.radians(0.5)
    assert result.summary["peak_rate"] < np.radians(6.5)


def test_transitions_come_on_time_and_on_conditions_that_have_held():
    modes = {
        "wait": {"type": "sun_safe", "axis": [1, 0, 0], "until": {"slew": {"at": 3}}},
        "slew": {"type": "pointing", "until": {"work": {"error_below": "1 deg", "hold": 4}}},
        "work": {"type": "pointing", "until": {"rest": {"after": 5}, "wait": {"rate_above": 1}}},
        "rest": {"type": "sun_safe", "until": {"wait": {"sun_seen": True, "eclipse": True}}},
    }
    guidance = {"type": "hold", "attitude": {"axis": [0, 0, 1], "angle": "20 deg"}}
    telemetry = simulate(
        SATELLITE | {"duration": 90, "modes": modes, "guidance": guidance}
    ).telemetry
    time, mode = telemetry["t"], telemetry["mode"]
    arrived = time[np.argmax(telemetry["error"] < np.radians(1))]
    changes = np.flatnonzero(np.diff(mode)) + 1
    assert mode[changes].tolist() == [1, 2, 3]
    assert time[changes].tolist() == [3, arrived + 4, arrived + 9]


def test_a_mode_that_nothing_leads_to_is_a_warning():
    flight = load(SATELLITE, {"modes": {"a": {"type": "pointing"}, "b": {"type": "sun_safe"}}})
    assert flight.warnings() == ["modes.b: no `until` leads here"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modes.safe.until.saef": {"at": 1}}, "no such mode: did you mean 'safe'"),
        ({"modes.safe.until.safe": {"hold": 1}}, "say when"),
        ({"modes.safe.until.safe": {"rate_above": 2, "rate_below": 1}}, "both above and below"),
        ({"modes.safe.type": "bdot"}, "bdot needs torquers"),
        ({"sensors": None}, "modes.safe: this needs a Sun sensor"),
        ({"controller": None}, "modes.safe.kp: give this, or controller.inertia_scale"),
        ({"controller": None, "modes.safe.type": "pointing"}, "pointing needs a `controller`"),
        ({"controller": {"type": "external"}}, "cannot be put in a mode"),
    ],
)
def test_modes_that_cannot_fly_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load(SATELLITE | {"modes": {"safe": {"type": "sun_safe"}}}, changes)
