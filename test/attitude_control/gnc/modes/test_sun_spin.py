"""Sun-safe on torquers alone."""

import numpy as np
import pytest
from support import numbered, rates

from attitude_control.errors import InputError
from attitude_lab import simulate
from attitude_lab.scenario.model import load

# deg/s: the spin at which the products of inertia about z take a fifth of the coils' torque
WOBBLE_LIMIT = np.degrees(np.sqrt(0.2 * 4e-6 / 5e-4))


@pytest.mark.parametrize(
    ("axis", "spin"),
    [([1, 0, 0], 27 / 36), ([0, -1, 0], 27 / 38), ([0, 0, 1], WOBBLE_LIMIT)],
    ids=["middle axis", "major axis", "minor axis"],
)
def test_it_spins_about_each_principal_axis_and_holds_that_on_the_sun_in_eclipse_too(axis, spin):
    telemetry = simulate("mission-sun-spin", {"modes.safe.axis": axis}).telemetry
    late = telemetry["t"] > 4 * 3600
    assert telemetry["eclipse"][late].any()
    assert np.degrees(telemetry["sun_angle"][late].max()) < 20
    assert np.degrees(rates(telemetry)[late] @ axis).mean() == pytest.approx(spin, rel=0.15)


def test_it_searches_for_a_sun_that_is_out_of_view():
    changes = {"sensors.sun_sensor.half_angle": "50 deg", "modes.safe.axis": [0, 0, 1]}
    telemetry = simulate("mission-sun-spin", changes).telemetry
    assert np.degrees(telemetry["sun_angle"][np.argmax(telemetry["mode"])]) > 50
    assert np.degrees(telemetry["sun_angle"][-1000:].max()) < 30


def test_wheels_are_stopped(plain):
    changes = {
        "duration": 400,
        "actuators.wheels": {"spin_inertia": 1e-6, "speed": 100},
        "modes": {"safe": {"type": "sun_spin"}},
        "controller.type": "quaternion_pd",
    }
    speeds = numbered(simulate("mission-sun-spin", changes).telemetry, "wheel_speed")
    np.testing.assert_allclose(speeds[-1], 100 * np.exp(-2 * 1.095e-3 * 400), rtol=0.01)


def test_an_axis_that_is_not_principal_is_a_warning():
    (warning,) = load("mission-sun-spin", {"modes.safe.axis": [1, 0, 1]}).warnings()
    assert warning.startswith("modes.safe.axis: this is too far from a principal axis")


def test_the_gains_of_the_law_for_wheels_are_not_taken_for_its_own():
    with pytest.raises(InputError, match=r"modes\.safe\.kd: .*use `type: sun_spin`"):
        load("mission-sun-spin", {"modes.safe.kd": 1})
