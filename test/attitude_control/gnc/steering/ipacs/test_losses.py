"""Losses come out of the store, against closed forms of the energy balance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import numbered, scenario

from attitude_lab import simulate

SPIN, SPEED = 0.02, 4000.0
FIRST = 4 * 0.5 * SPIN * SPEED**2


def fly(power, duration=600, changes=None, **losses):
    units = {"spin_inertia": SPIN, "speed": SPEED, "max_speed": 6000, "max_torque": 0.2} | losses
    flight = scenario(
        duration=duration,
        spacecraft={"inertia": [220, 260, 150]},
        actuators={"vscmgs": units},
        controller={"type": "fgac", "inertia_scale": 200},
        power={"type": "timetable", "times": [0], "powers": [power]},
    )
    run = simulate(flight, changes)
    books = run.summary["energy"]
    assert abs(books["residual"]) < 1e-5 * FIRST
    return run.telemetry, books, run.summary["warnings"]


@pytest.mark.parametrize(("power", "shafts"), [(300, 0.8 * 280), (-400, -420 / 0.8), (0, -25)])
def test_the_store_pays_for_the_drive_and_for_viscous_friction(power, shafts):
    """Ė = P_shafts - (2 c / I) E."""
    motor = {"efficiency": 0.8, "idle_power": 5}
    run, books, warnings = fly(power, motor=motor, friction={"viscous": 1e-6})
    decay = 2e-6 / SPIN
    exact = shafts / decay + (FIRST - shafts / decay) * np.exp(-decay * run["t"])
    assert_allclose(run["energy"], exact, rtol=1e-6)
    assert_allclose(run["bus_power"], power, atol=1e-3)
    assert books["motors"] == pytest.approx((power - shafts) * 600, rel=1e-4)
    assert books["stored"] == pytest.approx(exact[-1] - FIRST, rel=1e-4)
    assert not warnings


def test_dry_friction_runs_the_wheels_down_in_a_straight_line():
    run, _, _ = fly(0, friction={"coulomb": 0.01}, speed=[SPEED, -SPEED, SPEED, -SPEED])
    assert_allclose(np.abs(numbered(run, "wheel_speed")[-1]), SPEED - 0.01 / SPIN * 600, rtol=1e-6)


def test_the_windings_take_the_square_of_the_torque():
    run, _, _ = fly(-300, duration=10, motor={"constant": 0.005})
    torque = max(np.roots([4 / 0.005**2, 4 * SPEED, 300]))
    assert_allclose(numbered(run, "wheel_torque")[0], torque, rtol=1e-3)


def test_the_demand_is_met_through_a_slew_with_unequal_wheels():
    losses = {"motor": {"efficiency": 0.7, "constant": 0.02}, "gimbal_motor": {"idle_power": 2}}
    slew = {"spacecraft.attitude": {"axis": [1, 2, 3], "angle": "60 deg"}}
    run, _, warnings = fly(-20, changes=slew, speed=[4000, 3500, 4400, 3800], **losses)
    torques, speeds = numbered(run, "wheel_torque")[:-1], numbered(run, "wheel_speed")
    each = torques * (speeds[:-1] + speeds[1:]) / 2 + (torques / 0.02) ** 2
    assert (each > 0).any() and (each < 0).any()
    wheels = np.where(each > 0, each / 0.7, each * 0.7).sum(axis=1)
    assert_allclose(wheels + run["electrical_power_gimbals"][:-1], -20, atol=1e-3)
    assert run["error"][-1] < 1e-3
    assert not any("power" in text for text in warnings)


def test_a_full_store_is_a_surplus_and_not_an_unserved_load():
    changes = {"steering": {"type": "ipacs", "max_energy": FIRST + 30e3}}
    _, books, (warning,) = fly(300, changes=changes)
    assert (books["surplus"], books["unserved"]) == (pytest.approx(150e3, rel=1e-4), 0)
    assert warning.startswith("the energy store is full")


def test_an_empty_store_serves_no_load_and_still_pays_for_its_friction():
    changes = {"steering": {"type": "ipacs", "min_energy": FIRST}}
    run, books, (warning,) = fly(-400, changes=changes, friction={"viscous": 1e-6})
    assert (books["surplus"], books["unserved"]) == (0, pytest.approx(400 * 600))
    assert run["energy"][-1] == pytest.approx(FIRST * np.exp(-2e-6 / SPIN * 600), rel=1e-6)
    assert warning.startswith("power demand not met") and "min_energy" in warning


def test_a_drag_that_the_law_does_not_know_shows_as_unserved_load():
    fault = {"faults": {"bearing": {"type": "wheel_drag", "wheel": 1, "torque": 0.005}}}
    run, books, warnings = fly(-100, duration=60, changes=fault)
    rubbed = 0.005 * run["wheel_speed_1"].mean() * 60
    assert books["friction"] == pytest.approx(rubbed, rel=1e-4)
    assert books["unserved"] == pytest.approx(rubbed, rel=1e-3)
    assert any("unserved" in text for text in warnings)


def test_a_speed_servo_draws_the_power_of_its_friction():
    gyros = {"spin_inertia": 0.01, "speed": 500, "friction": {"coulomb": 0.002}}
    run = simulate(scenario(duration=1, actuators={"cmgs": gyros})).telemetry
    assert_allclose(run["electrical_power_wheels"], 4 * 0.002 * 500)
