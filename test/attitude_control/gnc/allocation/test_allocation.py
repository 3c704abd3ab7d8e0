"""Dumping, allocation within limits, wheel speeds, and doing without a failed unit."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import JETS, columns, numbered, observation, scenario, torques

from attitude_control.errors import InputError
from attitude_control.math.vector import vec
from attitude_control.signals import idle_command
from attitude_lab import simulate
from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("plain")

AXES = np.array([[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]) / np.sqrt(3)
WHEELS = {"axes": AXES.tolist(), "spin_inertia": 0.01, "max_torque": 0.2, "max_speed": 300}
CMGS = {"spin_inertia": 0.005, "speed": 300, "max_gimbal_rate": 0.5, "gimbal_lag": 0.05}
PD = {"type": "quaternion_pd", "kp": 4, "kd": 8}
SLEW = {"type": "hold", "attitude": {"axis": [1, 2, 3], "angle": "30 deg"}}


def stored(telemetry):
    return columns(telemetry, *(f"stored_momentum_{axis}" for axis in "xyz"))


def failed(telemetry):
    """When each unit that was given up was."""
    flags = {name: values for name, values in telemetry.items() if name.startswith("failed_")}
    return {name[7:]: telemetry["t"][flag.argmax()] for name, flag in flags.items() if flag.any()}


def steered(flight, torque, field=(0, 0, 0)):
    loaded = load(flight)
    joints = loaded.actuators.joints()
    command, now = idle_command(joints), observation(Rotation.identity(), (0, 0, 0), joints)
    loaded.flight.stages.steering.build().steer(
        now._replace(magnetic_field=vec(field)), vec(torque), command
    )
    return command


def test_coils_brake_the_momentum_across_the_field_and_the_body_feels_nothing():
    speeds, field = np.array([50.0, -20, 10, 80]), np.array([1e-5, 2e-5, -3e-5])
    flight = scenario(
        orbit={"altitude": "500 km"},
        actuators={"wheels": WHEELS | {"speed": speeds.tolist()}, "torquers": {}},
        controller=PD,
        dumping={"gain": 1e-3},
    )
    command, momentum = steered(flight, (0, 0, 0), field), 0.01 * speeds @ AXES
    across = momentum - field * (momentum @ field) / (field @ field)
    np.testing.assert_allclose(np.cross(command.dipole, field), -1e-3 * across)
    np.testing.assert_allclose(command.wheel_torque @ AXES, -1e-3 * across, rtol=1e-6)


@pytest.mark.parametrize(
    "actuators",
    [
        {"wheels": WHEELS, "thrusters": {"max_torque": 0.5}},
        {"wheels": WHEELS, "thrusters": JETS | {"mode": "pulse_width", "min_on_time": 0.01}},
        {"cmgs": CMGS, "thrusters": {"max_torque": 0.5}},
    ],
    ids=["wheels", "jets", "cmgs"],
)
def test_thrusters_keep_the_stored_momentum_between_two_levels(actuators):
    telemetry = simulate(
        scenario(
            duration=45,
            actuators=actuators,
            environment={"constant_torque": [0.02, 0.01, 0]},
            controller=PD,
            dumping={"start": 0.3, "stop": 0.05, "torque": 0.08},
        )
    ).telemetry
    size, begins = np.linalg.norm(stored(telemetry), axis=1), np.diff(telemetry["dumping"]) > 0
    assert begins.sum() >= 2
    assert size.max() == pytest.approx(0.3, abs=0.02)
    assert size[begins.argmax() :].min() == pytest.approx(0.05, abs=0.02)
    assert telemetry["error"].max() < 1.2 * 2 * np.hypot(0.02, 0.01) / PD["kp"]


def test_at_the_limits_the_torque_keeps_its_direction():
    flight, worst_clipped = scenario(actuators={"wheels": WHEELS}, controller=PD), 1.0
    for direction in Rotation.random(30, random_state=1).apply([1, 0, 0]):
        shared = steered(flight | {"allocation": {}}, 5 * direction).wheel_torque
        plain = steered(flight, 5 * direction).wheel_torque
        given, clipped = -shared @ AXES, -np.clip(plain, -0.2, 0.2) @ AXES
        assert np.abs(shared).max() == pytest.approx(0.2)
        np.testing.assert_allclose(given / np.linalg.norm(given), direction, atol=1e-8)
        assert np.linalg.norm(given) > 5 * 0.2 / np.abs(plain).max()  # more than by scaling alone
        worst_clipped = min(worst_clipped, clipped @ direction / np.linalg.norm(clipped))
    assert worst_clipped < np.cos(np.radians(15))


def test_wheel_speeds_move_in_the_null_space_with_their_time_constant():
    preferred = np.array([100, -100, 100, -100])
    allocation = {"preferred_speed": preferred.tolist(), "speed_time": 10}
    flight = scenario(actuators={"wheels": WHEELS}, controller=PD, allocation=allocation)
    telemetry = simulate(flight).telemetry
    speeds = numbered(telemetry, "wheel_speed")[-1]
    np.testing.assert_allclose(speeds, preferred * (1 - np.exp(-1)), rtol=0.005)
    assert telemetry["error"].max() < 1e-9


@pytest.mark.parametrize(
    ("actuators", "fault", "unit"),
    [
        ({"wheels": WHEELS}, {"type": "wheel_dead", "wheel": 1}, "wheel_1"),
        ({"wheels": WHEELS}, {"type": "wheel_drag", "wheel": 2, "torque": 0.05}, "wheel_2"),
        ({"cmgs": CMGS}, {"type": "gimbal_stuck", "gimbal": 1}, "gimbal_1"),
    ],
    ids=["dead", "dragging", "stuck"],
)
def test_a_failed_unit_is_noticed_and_the_rest_finish_the_slew(actuators, fault, unit):
    faults = {"it": fault | {"at": 0.5}}
    result = simulate(
        scenario(duration=35, actuators=actuators, guidance=SLEW, controller=PD, faults=faults)
    )
    assert list(failed(result.telemetry)) == [unit]
    assert 0.5 < failed(result.telemetry)[unit] < 5
    assert result.summary["final_error"] < np.radians(0.1)
    assert any("an actuator has failed" in warning for warning in result.summary["warnings"])


def test_after_a_failure_the_body_gets_the_whole_torque_that_is_asked_for():
    flight = scenario(
        duration=25,
        actuators={"wheels": WHEELS},
        environment={"constant_torque": [0.04, 0.04, 0.04]},
        controller=PD,
        faults={"it": {"type": "wheel_dead", "wheel": 1}},
    )
    sound, mended, blind = (
        simulate(flight, changes).telemetry["error"][-1]
        for changes in ({"faults": None}, {}, {"allocation.failover": False})
    )
    assert mended == pytest.approx(sound, rel=0.1)
    assert blind > 2 * sound


@pytest.mark.parametrize("actuators", [{"wheels": WHEELS | {"max_speed": 40}}, {"cmgs": CMGS}])
def test_saturation_and_a_delay_are_no_failure(actuators):
    slew = {"type": "hold", "attitude": {"axis": [1, 2, 3], "angle": "170 deg"}}
    flight = scenario(duration=25, actuators=actuators, guidance=slew, controller=PD)
    telemetry = simulate(flight | {"allocation": {}, "command_delay": 0.4}).telemetry
    assert np.abs(torques(telemetry)).max() > 0.2
    assert failed(telemetry) == {}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dumping": {"by": "torquers"}}, "dumping.by: there are no torquers"),
        ({"actuators.thrusters": {}, "dumping": {"start": 1, "stop": 2}}, "stop: above `start`"),
        ({"actuators": {"thrusters": {}}, "dumping": {}}, "no wheels here hold momentum"),
        ({"actuators": {"thrusters": {}}, "allocation": {}}, "this is for wheels and gimbals"),
        ({"actuators.wheels.axes": None, "allocation.preferred_speed": 9}, "takes four `wheels`"),
    ],
)
def test_a_mix_that_cannot_work_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load(scenario(actuators={"wheels": WHEELS}, controller=PD), changes)
