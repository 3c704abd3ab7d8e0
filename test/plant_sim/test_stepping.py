"""The integrator adds no damping of its own, or says so: against the invariants of the motion."""

import re

import numpy as np
import pytest
from support import numbered, rates, scenario

from attitude_lab import simulate
from attitude_lab.scenario.model import load

SPINNER = {"inertia": [300, 300, 450], "rate": [0.1, 0, "60 rpm"]}
BIAS = {"wheels": {"axes": [[0, 0, 1]], "spin_inertia": 0.1, "speed": 500}}
DUAL_SPIN = {"spacecraft": {"inertia": [20, 20, 30], "rate": [0.01, 0, -0.2]}, "actuators": BIAS}
SPIN_UP = {
    "spacecraft": {"inertia": [30, 30, 45], "rate": [0.01, 0, 0]},
    "environment": {"constant_torque": [0, 0, 0.04]},
}
# Each body is symmetric about z, and any torque is along z, so the transverse rate keeps its size.
SYMMETRIC = {
    "oblate": {"spacecraft": SPINNER},
    "prolate": {"spacecraft": {"inertia": [40, 40, 6], "rate": [0.02, 0, "90 rpm"]}},
    "dual spin": DUAL_SPIN,
    "spin-up": SPIN_UP,
}


def fly(**changes):
    return simulate(scenario(**{"duration": "2 h", "period": 1} | changes))


def nutation_change(run):
    across = np.hypot(run.telemetry["wx"], run.telemetry["wy"])
    assert run.summary["status"] == "ok"
    return np.abs(across / across[0] - 1).max()


def advice(warnings):
    found = [re.search(r"use substeps: (\d+)", text) for text in warnings]
    return [int(match[1]) for match in found if match]


@pytest.mark.parametrize("case", SYMMETRIC)
@pytest.mark.parametrize(("period", "delay"), [(0.1, 0), (10, 0), (1, 1)])
def test_nutation_lasts_in_the_ideal_and_the_imperfect_plant(case, period, delay):
    run = fly(**SYMMETRIC[case], period=period, command_delay=delay)
    assert nutation_change(run) < 0.002
    assert not run.summary["warnings"]


def test_a_tumble_keeps_its_energy():
    inertia = np.array([0.036, 0.035, 0.007])
    run = fly(spacecraft={"inertia": inertia, "rate": "[20, 20, 20] deg/s"})
    energy = rates(run.telemetry) ** 2 @ inertia
    assert np.ptp(energy) < 0.002 * energy[0]


def test_nutation_lasts_while_a_wheel_fills():
    """The wheel's servo holds the body's spin against a torque, and leaves x and y alone."""
    wheel = {"axes": [[0, 0, 1]], "spin_inertia": 0.1}
    law = {"type": "mrp_feedback", "k": 0, "p": [0, 0, 10]}
    run = fly(**SPIN_UP, actuators={"wheels": wheel}, controller=law)
    assert numbered(run.telemetry, "wheel_speed")[-1, 0] > 2500
    assert nutation_change(run) < 0.002


def test_an_undamped_mode_rings_on():
    mode = {"frequency": 2, "damping": 0, "axis": [0, 0, 1], "inertia": 2}
    body = {"inertia": [10, 8, 5], "flexible_modes": {"panel": mode}}
    run = fly(spacecraft=body, environment={"constant_torque": [0, 0, 1e-4]}).telemetry
    ringing = run["wz"] - 1e-4 * run["t"] / 5
    assert np.abs(ringing[-500:]).max() == pytest.approx(np.abs(ringing[:500]).max(), rel=0.005)


def test_a_harmonic_torque_faster_than_the_period_is_not_aliased():
    hum = {"harmonic_torques": {"hum": {"amplitude": [0, 0, 1], "frequency": "2 Hz", "phase": 1}}}
    flight = {"spacecraft": {"inertia": [10, 8, 5]}, "environment": hum, "duration": 20}
    assert np.abs(fly(**flight).telemetry["wz"]).max() < 1e-9  # whole cycles give no impulse
    assert advice(fly(**flight, substeps=1).summary["warnings"]) == [13]


@pytest.mark.parametrize("case", ["oblate", "prolate", "dual spin"])
def test_given_substeps_are_kept_and_the_advice_suffices(case):
    coarse = fly(**SYMMETRIC[case], period=0.2, substeps=1)
    assert nutation_change(coarse) > 0.01
    (needed,) = advice(coarse.summary["warnings"])
    fine = fly(**SYMMETRIC[case], period=0.2, substeps=needed)
    assert nutation_change(fine) < 0.002
    assert not fine.summary["warnings"]


def test_a_slow_body_takes_one_step():
    chosen, one = (simulate("first-slew", {"substeps": n}).telemetry for n in (None, 1))
    assert np.array_equal(rates(chosen), rates(one))


def test_the_stored_text_gives_the_same_run(tmp_path):
    flight = scenario(**DUAL_SPIN, period=1)
    (tmp_path / "stored.yaml").write_text(load(flight).text(), encoding="utf-8")
    again = simulate(tmp_path / "stored.yaml").telemetry
    assert np.array_equal(rates(again), rates(simulate(flight).telemetry))


def test_a_spin_up_that_outgrows_the_given_substeps_is_noticed_in_the_run():
    assert not load(scenario(**SPIN_UP, duration="2 h", substeps=1)).warnings()
    (needed,) = advice(fly(**SPIN_UP, period=0.2, substeps=1).summary["warnings"])
    assert nutation_change(fly(**SPIN_UP, period=0.2, substeps=needed)) < 0.002
