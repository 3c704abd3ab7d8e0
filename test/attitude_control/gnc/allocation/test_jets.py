"""Single jets: their geometry, their valves and their propellant."""

import numpy as np
import pytest
from scipy.optimize import nnls
from support import JETS, numbered, scenario, torques

from attitude_control.errors import InputError
from attitude_control.gnc.allocation.thruster_firing import thruster_firing
from attitude_control.math.vector import vec
from attitude_control.models.actuators.jets import jets_of
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.signals import Command
from attitude_lab import simulate
from attitude_lab.scenario.model import load


def fired(wanted, **settings):
    """For each torque about x in turn, how long the first jet is open in a period of 0.1 s."""
    valves, times = thruster_firing(Thrusters.model_validate(JETS | settings), 0.1), []
    for torque in wanted:
        valves.adjust(None, Command(np.array([torque, 0.0, 0.0]), *[np.zeros(0)] * 3))
        times.append(0.1 * valves.signals[0])
    return np.array(times)


def test_the_duties_are_the_least_that_give_the_torque():
    random = np.random.default_rng(1)
    for _ in range(100):
        arms = random.normal(size=(random.integers(3, 11), 3))
        arms = np.vstack([arms, -arms.sum(axis=0)])  # so that every torque can be made
        torque, duties = random.normal(size=3), np.zeros(len(arms))
        jets_of(arms).share_out(vec(torque), duties)
        heavy = np.vstack([1e6 * arms.T, np.eye(len(arms))])
        least = nnls(heavy, np.concatenate([1e6 * torque, np.zeros(len(arms))]))[0]
        np.testing.assert_allclose(duties, least, atol=1e-5 * least.max())


def test_too_large_a_torque_keeps_its_direction():
    command = Command(np.array([4.0, -2.0, 1.0]), *[np.zeros(0)] * 3)
    thruster_firing(Thrusters.model_validate(JETS), 0.1).adjust(None, command)
    np.testing.assert_allclose(command.thruster_torque, [0.5, -0.25, 0.125], atol=1e-6)


@pytest.mark.parametrize("shortest", [0.03, 0.25])
def test_no_pulse_is_too_short_and_no_impulse_is_lost(shortest):
    times = fired([0.02] * 500, mode="pulse_width", min_on_time=shortest)
    pulses = [each.sum() for each in np.split(times, np.flatnonzero(times == 0)) if each.any()]
    assert min(pulses[:-1]) >= shortest - 1e-12
    assert 0.5 * times.sum() == pytest.approx(0.02 * 50, abs=0.5 * shortest)


def test_a_schmitt_trigger_opens_high_and_closes_low():
    duties = np.array([0.1, 0.35, 0.45, 0.35, 0.25, 0.15, 0.35])
    times = fired(0.5 * duties, mode="schmitt", on_level=0.4, off_level=0.2)
    assert (times / 0.1).tolist() == [0, 0, 1, 1, 1, 0, 0]


@pytest.mark.usefixtures("plain")
@pytest.mark.parametrize("mode", ["pulse_width", "schmitt"])
def test_a_slew_uses_the_propellant_of_its_impulse(mode):
    jets = JETS | {"mode": mode, "min_on_time": "20 ms", "specific_impulse": 60}
    flight = scenario(
        duration=40,
        actuators={"thrusters": jets},
        guidance={"type": "hold", "attitude": {"axis": [1, 2, 3], "angle": "40 deg"}},
        controller={"type": "quaternion_pd", "kp": 20, "kd": 15},
    )
    result = simulate(flight)
    assert result.summary["final_error"] < np.radians(1.5)
    firing = numbered(result.telemetry, "firing")
    arms = np.cross(JETS["positions"], JETS["directions"])
    np.testing.assert_allclose(torques(result.telemetry), firing @ arms, atol=1e-12)
    used = result.telemetry["propellant_used"][-1]
    assert used == pytest.approx(0.1 * firing.sum() / (60 * 9.80665))

    short = simulate(flight, {"actuators.thrusters.propellant": used / 10, "duration": 10})
    assert short.telemetry["propellant_used"].max() == pytest.approx(used / 10)
    assert not torques(short.telemetry)[-10:].any()
    assert any("the propellant ran out" in warning for warning in short.summary["warnings"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({key: JETS[key][:5] for key in ("positions", "directions")}, "about -z alone"),
        ({"directions": [[0, 0, 1]] * 6}, "cannot turn the body about every axis"),
        ({"max_torque": 1}, "does not go with `positions`"),
        ({"min_on_time": 0.02}, "this key needs `mode: pulse_width`"),
        ({"thrust": [1, 1]}, "thrust: expected one number or a list of 6"),
    ],
)
def test_jets_that_cannot_work_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load(scenario(actuators={"thrusters": JETS | changes}))
