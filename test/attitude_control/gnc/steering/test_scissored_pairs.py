"""The dual-wheel units in each mode, and the power that their motors draw."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import numbered, rates, scenario

from attitude_control.math.vector import vec
from attitude_control.models.actuators.dual_wheels import dual_wheels
from attitude_control.signals import idle_command
from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load

PAIRS = "actuators.scissored_pairs."


def momentum(speeds, angles):
    """Steyn's equations (1) to (3)."""
    first, second = 0.005 * speeds[::2], 0.005 * speeds[1::2]
    return (first - second) * np.cos(angles) + np.roll((first + second) * np.sin(angles), 1)


@pytest.mark.parametrize(("cmg_mode", "failed"), [(True, []), (False, []), (False, [2, 5])])
def test_the_momentum_changes_at_minus_the_torque(cmg_mode, failed):
    changes = {"speed": [330, 270, 250, 350, 310, 290], "failed": failed, "max_torque": 0.1}
    changes |= {"gimbal_angle": [0, 0, 0] if failed else [1.0, -0.7, 0.4]}
    loaded = load("steyn-nmt-slew", {PAIRS + key: value for key, value in changes.items()})
    joints, torque = loaded.actuators.joints(), np.array([0.02, -0.01, 0.015])
    command, (speeds, angles, _) = idle_command(joints), joints
    dual_wheels(loaded.vehicle).write(joints, vec(torque), cmg_mode, command)
    assert_allclose(loaded.actuators.cluster().momentum(joints), momentum(speeds, angles))
    step = 1e-20j
    later = momentum(
        speeds + step * command.wheel_torque / 0.005, angles + step * command.gimbal_rate
    )
    assert_allclose(later.imag / step.imag, -torque)
    if cmg_mode:
        assert not command.wheel_torque.any()
    else:
        assert_allclose(command.gimbal_rate, -np.radians(0.5) * np.sign(angles))
        assert not command.wheel_torque[np.array(failed, int) - 1].any()


def test_a_torque_law_gets_cmg_mode_then_wheel_mode_with_the_gimbals_parked():
    controller = {"type": "mrp_feedback", "k": 3, "p": 25}
    changes = {"controller": controller, "duration": 600, "environment": None, "expect": None}
    telemetry = simulate("steyn-nmt-slew", changes).telemetry
    assert (telemetry["cmg_mode"][0], telemetry["cmg_mode"][-1]) == (1, 0)
    assert np.abs(numbered(telemetry, "gimbal_angle")[-1]).max() < 1e-9
    assert np.degrees(telemetry["error"][-1]) < 0.1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"failed": [3, 4]}, "failed: with both wheels of unit y lost"),
        ({"failed": [1], "mode": "cmg"}, "mode: CMG mode needs all six wheels"),
        ({"max_gimbal_angle": "90 deg"}, "max_gimbal_angle: must be"),
    ],
)
def test_pairs_that_cannot_work_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load("steyn-nmt-slew", {PAIRS + key: value for key, value in changes.items()})


def test_wheels_draw_the_energy_that_they_store_plus_the_losses():
    motor = {"efficiency": 0.8, "constant": 0.05, "idle_power": 2}
    telemetry = simulate(
        scenario(
            spacecraft={"inertia": [10, 8, 5]},
            actuators={"wheels": {"spin_inertia": 0.001, "drive": "speed", "motor": motor}},
            environment={"constant_torque": [0.02, 0, 0]},
            controller={"type": "mrp_feedback", "k": 4, "p": 12},
        )
    ).telemetry
    stored = 0.5 * 0.001 * telemetry["wheel_speed_1"][-1] ** 2
    windings = np.sum((telemetry["wheel_torque_1"][:-1] / 0.05) ** 2) * 0.1
    drawn = telemetry["electrical_power_wheels"][:-1].sum() * 0.1
    assert stored > 10
    assert drawn == pytest.approx((stored + windings) / 0.8 + 3 * 2 * 10)


def test_ideal_gimbals_draw_the_kinetic_energy_that_they_give_the_body():
    changes = {"spacecraft": {"inertia": [150, 150, 75]}, "environment": None, "sensors": None}
    changes |= {"guidance.frame": "inertial", "controller.gravity_gradient": False}
    changes |= {"period": 0.01, "duration": 4, PAIRS + "spin_inertia": 1e-4, PAIRS + "speed": 15e3}
    telemetry = simulate("steyn-nmt-slew", changes | {PAIRS + "max_speed": None}).telemetry
    kinetic = 0.5 * rates(telemetry)[-1] ** 2 @ [150, 150, 75]
    assert telemetry["electrical_power_gimbals"].sum() * 0.01 == pytest.approx(kinetic, rel=0.01)
    assert not telemetry["electrical_power_wheels"].any()
