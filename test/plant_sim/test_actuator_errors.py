"""Friction, imbalance, faults of the actuators and a late command, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import INERTIA, numbered, rates, rotations, scenario

from attitude_control.signals import idle_command
from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load
from plant_sim.dynamics import Plant

HEAVY = {"inertia": [1e7, 1e7, 1e7]}
SPIN, DRY, VISCOUS = 0.01, 0.02, 0.002


def wheels(**settings):
    return {"wheels": {"spin_inertia": SPIN, **settings}}


def driven(steps, wheel_torque=0.0, gimbal_rate=0.0, **changes):
    """The wheel speeds and gimbal angles under a constant command, and the plant at the end."""
    plant = load(scenario(spacecraft=HEAVY, **changes)).plant()
    command, history = idle_command(plant.joints), []
    command.wheel_torque[:], command.gimbal_rate[:] = wheel_torque, gimbal_rate
    for step in range(steps):
        plant.step(0.1 * step, command)
        history.append(np.concatenate(plant.joints[:2]))
    return np.array(history), plant


def test_a_scenario_without_flaws_flies_the_ideal_plant():
    ideal = scenario(actuators=wheels(friction={}), sensors={"gyro": {"delay": 1}})
    assert type(load(ideal).plant()) is Plant


def test_wheels_run_down_as_the_closed_form_says_and_stay_stopped():
    first, friction = np.array([30, -10, 0]), {"coulomb": DRY, "viscous": VISCOUS}
    actuators = wheels(speed=first, friction=friction)
    run = simulate(scenario(spacecraft=HEAVY, actuators=actuators)).telemetry
    left = (np.abs(first) + DRY / VISCOUS) * np.exp(-VISCOUS / SPIN * run["t"][:, None])
    expected = np.sign(first) * np.maximum(left - DRY / VISCOUS, 0)
    assert not expected[-1].any()
    assert_allclose(numbered(run, "wheel_speed"), expected, atol=1e-6)


def test_friction_hands_the_wheels_momentum_to_the_body():
    actuators = wheels(speed=[30, -10, 5], friction={"coulomb": DRY, "viscous": VISCOUS})
    run = simulate(scenario(actuators=actuators)).telemetry
    speeds = numbered(run, "wheel_speed")
    momentum = rotations(run).apply(rates(run) @ INERTIA + SPIN * (speeds + rates(run)))
    assert np.abs(momentum - [0.3, -0.1, 0.05]).max() < 1e-12
    assert np.abs(speeds[-1]).max() < 1e-3


def test_a_wheel_sticks_until_its_motor_overcomes_the_dry_friction():
    torques = DRY * np.array([0.9, 1.5, -1.5])
    speeds, _ = driven(10, torques, actuators=wheels(friction={"coulomb": DRY}))
    assert_allclose(speeds[-1], np.array([0, 0.5, -0.5]) * DRY / SPIN, atol=1e-6)


def test_a_speed_servo_makes_up_for_friction_as_far_as_its_motor_can():
    limits = {"max_torque": [1, 1, DRY / 2], "speed": [10, -10, 10], "drive": "speed"}
    actuators = wheels(friction={"coulomb": DRY}, **limits)
    speeds, _ = driven(10, [0.01, 0, 0], actuators=actuators)
    assert_allclose(speeds[-1], [11, -10, 10 - DRY / 2 / SPIN])


@pytest.mark.parametrize(
    "imbalance", [{"dynamic": 1e-6}, {"static": 5e-6, "position": [0, 0, 0.2]}], ids=str
)
def test_imbalance_shakes_the_body_once_a_turn(imbalance):
    """A torque U Ω² that turns with the wheel swings the rate round a circle of radius U Ω / J."""
    speed, inertia = 200, 10
    actuators = wheels(axes=[[0, 0, 1]], spin_inertia=1e-9, speed=speed, imbalance=imbalance)
    run = simulate(scenario(spacecraft={"inertia": [inertia] * 3}, actuators=actuators)).telemetry
    chord = 2 * 1e-6 * speed / inertia * np.abs(np.sin(speed * run["t"] / 2))
    assert_allclose(np.hypot(run["wx"], run["wy"]), chord, atol=1e-10)
    assert np.abs(run["wz"]).max() < 1e-8


def test_a_dead_wheel_coasts_while_its_drive_reports_the_command():
    fault = {"type": "wheel_dead", "wheel": 2, "at": 0.3, "until": 0.8}
    speeds, plant = driven(7, SPIN, actuators=wheels(), faults={"a": fault})
    assert_allclose(speeds[-1], [0.7, 0.3, 0.7], atol=1e-6)
    assert_allclose(plant.applied.wheel_torque, SPIN)
    speeds, _ = driven(10, SPIN, actuators=wheels(), faults={"a": fault})
    assert_allclose(speeds[-1], [1, 0.5, 1], atol=1e-6)


def test_drags_add_up_and_oppose_the_spin():
    drag = {"type": "wheel_drag", "torque": "10 mN m", "wheel": 1}
    faults = {"a": drag, "b": drag | {"at": 0.5}, "c": drag | {"wheel": 3, "until": 0.2}}
    speeds, _ = driven(10, actuators=wheels(speed=[5, 5, -5]), faults=faults)
    assert_allclose(speeds[-1], [3.5, 5, -4.8], atol=1e-6)


def test_a_stuck_gimbal_stops_at_once_and_the_others_go_on():
    cmgs = {"cmgs": {"spin_inertia": SPIN, "speed": 100, "gimbal_lag": 0.2}}
    fault = {"type": "gimbal_stuck", "gimbal": 3, "at": 0.5}
    joints, _ = driven(10, gimbal_rate=1, actuators=cmgs, faults={"a": fault})
    t = np.array([1, 1, 0.5, 1])
    assert_allclose(joints[-1], [*[100] * 4, *(t - 0.2 * (1 - np.exp(-t / 0.2)))])


@pytest.mark.parametrize("delay", [0.04, 0.3, 0.47])
def test_a_late_command_gives_the_impulse_of_a_pure_delay(delay):
    speeds, _ = driven(10, SPIN, actuators=wheels(), command_delay=delay)
    assert_allclose(speeds[:, 0], np.maximum(0.1 * np.arange(1, 11) - delay, 0), atol=1e-6)


@pytest.mark.parametrize(("share", "stable"), [(0.9, True), (1.1, False)])
def test_a_loop_goes_unstable_at_its_delay_margin(share, stable):
    inertia, spring, damper, period = 10, 1, 4, 0.02
    crossover = np.sqrt(np.roots([inertia**2, -(damper**2), -(spring**2)]).max())
    margin = np.arctan(damper * crossover / spring) / crossover - period / 2  # less the hold's
    error = simulate(
        scenario(
            duration=300,
            period=period,
            spacecraft={"inertia": [inertia] * 3, "attitude": {"mrp": [1e-6, 0, 0]}},
            actuators={"thrusters": {}},
            controller={"type": "mrp_feedback", "k": 4 * spring, "p": damper},
            command_delay=share * margin,
        )
    ).telemetry["error"]
    assert (error[-1000:].max() < error[:1000].max()) == stable


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"type": "wheel_dead", "wheel": 4}, "wheel: the spacecraft has 3 wheels"),
        ({"type": "gimbal_stuck", "gimbal": 1}, "gimbal: the spacecraft has 0 gimbals"),
        ({"type": "wheel_drag", "wheel": 1}, "torque: wheel_drag takes wheel and torque"),
        ({"type": "wheel_dead", "wheel": 1, "at": 5, "until": 5}, "until: must be later"),
        ({"type": "sensor_lost", "sensor": "sun_sensor"}, "sensor: there is no sun_sensor"),
        ({"type": "bias_step", "sensor": "gyro", "bias": "[1, 0, 0] nT"}, "bias: "),
        ({"type": "bias_step", "sensor": "gyro", "bias": [1, 0]}, "bias: expected a list of 3"),
    ],
)
def test_a_fault_that_cannot_happen_is_refused(fault, cause):
    with pytest.raises(InputError, match=f"faults.a.{cause}"):
        load(scenario(actuators=wheels(), faults={"a": fault}))


def test_a_static_imbalance_needs_an_arm():
    with pytest.raises(InputError, match=r"imbalance\.position: .* say where the wheels are"):
        load(scenario(actuators=wheels(imbalance={"static": 1e-6})))
