"""`auto` picks ordinary settings, says why, and flies demanding spacecraft with them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import numbered, scenario, write

from attitude_control.errors import InputError
from attitude_lab import simulate
from attitude_lab.cli import main
from attitude_lab.scenario.model import load

AUTO = {"type": "auto", "inertia_scale": 8}
WHEELS = {"spin_inertia": 0.005, "max_torque": 0.2, "max_speed": 600}
TURN = {"type": "hold", "attitude": {"axis": [1, -2, 3], "angle": "70 deg"}}


def flight(**changes):
    usual = {"actuators": {"wheels": WHEELS}, "guidance": TURN, "controller": AUTO, "duration": 60}
    return scenario(**usual | changes)


def test_the_stored_scenario_has_an_ordinary_law_that_flies_the_same():
    document = flight(command_delay=0.1)
    text = load(document).text()
    assert "auto" not in text
    first, again = simulate(document), simulate(write(text))
    assert first.summary["controller"] == again.summary["controller"]
    np.testing.assert_array_equal(first.telemetry["error"], again.telemetry["error"])


@pytest.mark.parametrize(
    ("changes", "cause", "bandwidth"),
    [
        ({}, "limited by the period.", 0.08 / 0.1),
        ({"command_delay": 0.3}, "the delays", 0.08 / 0.4),
        ({"period": 0.001}, "torque", np.sqrt(0.2 / 8 / np.radians(1 / 60))),
        ({"sensors": {"gyro": {"noise": 0.005}}}, "gyro", 0.05 * 0.2 / (2 * 8 * 0.005)),
        ({"sensors": {"star_tracker": {"noise": 0.02}}}, "attitude", np.sqrt(0.01 / (8 * 0.02))),
        ({"controller": AUTO | {"bandwidth": "0.05 Hz"}}, "as given", 0.1 * np.pi),
    ],
)
def test_it_names_what_limits_the_bandwidth(changes, cause, bandwidth):
    plan = load(flight(**changes)).flight
    assert cause in plan.reasons["controller"][1]
    assert plan.controller.kd == pytest.approx(2 * 8 * bandwidth)


def test_check_and_simulate_print_the_choice(capsys):
    for command in ("check", "simulate"):
        assert main([command, write(flight())]) == 0
        printed = capsys.readouterr().out
        assert "Law: quaternion_pd" in printed and "Steering: friction_compensation" in printed


def test_steering_that_is_given_is_kept():
    plan = load(flight(steering={"type": "pseudo_inverse"})).flight
    assert plan.steering.type == "pseudo_inverse"
    assert not any("Steering" in text for text in plan.reasons["controller"])


def test_it_needs_an_inertia():
    with pytest.raises(InputError, match=r"controller\.inertia_scale: `auto` needs"):
        load(flight(controller={"type": "auto"}))


def test_a_model_of_the_inertia_makes_the_slew_quicker():
    flights = (flight(controller=law) for law in (AUTO, {"type": "auto", "inertia": [10, 8, 5]}))
    rough, modelled = (simulate(each).summary["settling_time"] for each in flights)
    assert modelled < 0.95 * rough


def test_cmgs_retarget_through_singular_directions():
    """About x or y, a pyramid is trapped at 1.15 of a wheel's momentum, and 60° would take 70 s."""
    axes = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1], [0, -1, 0], [1, 0, 0], [0.6, 0.8, 0]]
    targets = [Rotation.identity()]
    for axis in axes:
        targets.append(targets[-1] * Rotation.from_rotvec(np.radians(60) * np.array(axis)))
    mrps = [target.as_mrp().tolist() for target in targets[1:]]
    document = scenario(
        duration=45 * len(axes),
        period=0.05,
        spacecraft={"inertia": [1200, 1100, 700]},
        actuators={"cmgs": {"momentum": 15, "speed": 600, "max_gimbal_rate": 1}},
        guidance={"type": "setpoints", "times": [45 * i for i in range(len(axes))], "mrps": mrps},
        controller={"type": "auto", "inertia_scale": 1000},
    )
    errors = simulate(document).telemetry["error"][899::900]
    assert len(errors) == len(axes) and np.degrees(errors).max() < 0.05


def test_the_friction_loop_finds_the_friction_and_carries_a_wheel_through_zero():
    wheels = WHEELS | {"speed": [20, 100, -100], "friction": {"coulomb": 0.005}}
    document = flight(
        duration=3000,
        period=1,
        actuators={"wheels": wheels},
        guidance=None,
        environment={"constant_torque": [-1e-4, 0, 0]},  # which reverses wheel 1 at about 1000 s
    )
    with_loop = simulate(document).telemetry
    without = simulate(document | {"steering": {"type": "pseudo_inverse"}}).telemetry
    found = numbered(with_loop, "friction_estimate")
    np.testing.assert_allclose(found[[500, -1], 0], [0.005, -0.005], rtol=1e-3)
    np.testing.assert_allclose(found[-1, 1:], [0.005, -0.005], rtol=1e-3)
    assert with_loop["error"][500:].max() < np.radians(0.5) < 0.2 * without["error"][500:].max()
