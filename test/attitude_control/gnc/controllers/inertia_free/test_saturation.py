"""The ways of Cruz et al. (2011) to live within a torque limit, and our own."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import INERTIA, columns, numbered, observation, scenario, to_scipy, torques

from attitude_control.gnc.controllers.inertia_free.extremum import SIZE, Extremum
from attitude_control.math.quaternion import from_rotation_vector
from attitude_control.math.vector import ZERO, Z
from attitude_control.signals import Reference
from attitude_lab import simulate

LIMITS = np.array([0.2, 1.0, 0.5])
PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
TUMBLING = {"inertia": INERTIA, "attitude": {"mrp": [0.5, -0.3, 0.4]}, "rate": [1, -1, 0.5]}


def tumble(actuators, controller, duration=1500):
    flight = scenario(spacecraft=TUMBLING, actuators=actuators, controller=controller)
    return simulate(flight | {"duration": duration, "period": 0.02})


@pytest.mark.parametrize("delta", [0.2, 0.5, 0.8])
def test_the_bounded_law_stays_inside_each_axis_own_limit(delta):
    result = tumble({"thrusters": {"max_torque": list(LIMITS)}}, {"type": "fgac", "delta": delta})
    used = np.abs(torques(result.telemetry)).max(axis=0) / LIMITS
    assert np.all(used < 1)
    assert np.all(used > 1 - delta)
    assert result.summary["settling_time"]


def test_the_bounded_law_stays_inside_the_limits_of_skewed_wheels():
    wheels = {"axes": PYRAMID, "spin_inertia": 0.1, "max_torque": 0.5}
    result = tumble({"wheels": wheels}, {"type": "fgac", "delta": 0.5}, duration=100)
    assert 0.25 < np.abs(numbered(result.telemetry, "wheel_torque")).max() < 0.5


@pytest.mark.parametrize("law", ["fgac", "ebac"])
def test_cutoff_clips_each_axis_and_scaling_keeps_the_direction(law):
    def first_torque(thrusters, **settings):
        result = tumble({"thrusters": thrusters}, {"type": law, **settings}, duration=0.02)
        return torques(result.telemetry)[0]

    wanted, limited = first_torque({}), {"max_torque": list(LIMITS)}
    over = np.abs(wanted / LIMITS).max()
    assert over > 2
    np.testing.assert_allclose(first_torque(limited), np.clip(wanted, -LIMITS, LIMITS))
    np.testing.assert_allclose(first_torque(limited, saturation="scaling"), wanted / over)


def test_vag_is_equation_56_to_first_order():
    wanted = torques(simulate("cruz-spin", {"duration": 0.01}).telemetry)[0]
    pace = simulate("cruz-vag", {"duration": 0.01}).telemetry["inertia_pace"][0]
    excess = np.linalg.norm(np.abs(wanted) - 1) / np.sqrt(3)
    assert 1 / pace - 1 == pytest.approx(0.001 * excess, rel=0.01)


def test_vag_slows_both_estimates_alike_at_any_period():
    def paces(period):
        changes = {"duration": 2, "period": period, "controller.vag_disturbance": 0.2}
        telemetry = simulate("cruz-disturbance-windup", changes).telemetry
        return columns(telemetry, "inertia_pace", "disturbance_pace")

    coarse, fine = paces(0.005), paces(0.0005)
    assert np.all(np.diff(fine, axis=0) <= 0)
    assert fine[-1, 0] < 0.5
    assert fine[-1, 1] == pytest.approx(fine[-1, 0] ** 2)
    np.testing.assert_allclose(np.log(coarse[-1]), np.log(fine[-1]), rtol=0.05)


def test_vag_stops_at_its_limit():
    changes = {"duration": 20, "controller.vag_limit": 50}
    assert simulate("cruz-vag-low", changes).telemetry["inertia_pace"].min() == 1 / 50


def test_anti_windup_is_on_unless_it_is_turned_off():
    for case in ("cruz-spin-windup", "cruz-disturbance-windup"):
        changes = {"controller.anti_windup": None}
        assert simulate(case, changes).summary["settling_time"], case


def test_extremum_tracking_leaves_a_feasible_spin_alone():
    changes = {"actuators.thrusters.max_torque": 0.02, "duration": 1000}
    np.testing.assert_allclose(simulate("cruz-extremum", changes).telemetry["spin_command"], 0.1)


def test_extremum_tracking_bisects_as_equation_62_with_a_continuous_attitude():
    search, state, signals = Extremum(wait=9.5).build(1.0), np.zeros(SIZE), np.zeros(2)
    commands, angles = [0.1], []
    for time in range(200):
        holds = commands[-1] < 0.0636  # a body that loses its axis above this rate
        now = observation(Rotation.identity(), [0, 0, 1] if holds else [0, 1, 1], time=time)
        asked = Reference(from_rotation_vector(Z * (0.1 * time)), Z * 0.1, ZERO)
        flown = search.slowed(state, signals, now, asked)
        commands.append(flown.rate.z)
        angles.append(to_scipy(flown.attitude).as_rotvec()[2])
    np.testing.assert_allclose(commands[1:51:10], [0.1, 0.05, 0.075, 0.0625, 0.06875])
    assert commands[-1] == pytest.approx(0.0636, abs=1e-6)
    np.testing.assert_allclose(np.diff(np.unwrap(angles)), commands[1:-1])
