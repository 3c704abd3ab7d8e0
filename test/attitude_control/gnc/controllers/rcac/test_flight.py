"""RCAC on spacecraft other than the papers', and from an earlier run's coefficients."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from rcac_survey import KINDS, STEPS, arrival, random_spacecraft
from support import numbered

from attitude_control.gnc.controllers.rcac.warm_start import last_coefficients
from attitude_lab import InputError, simulate
from attitude_lab.cli import main
from attitude_lab.scenario.model import load


@pytest.mark.parametrize("kind", KINDS)
def test_one_rough_inertia_flies_spacecraft_of_any_size(kind):
    rng = np.random.default_rng(0)
    for _ in range(10):
        document = random_spacecraft(kind, rng, guess=rng.uniform(1, 2))
        assert arrival(document) < STEPS, document


@pytest.mark.parametrize("name", ["weiss-rcac-rest", "zhao-slew"])
def test_only_the_papers_own_settings_stall_at_half_a_turn(name):
    start = {"quaternion": {"w": 0, "x": 1, "y": 0, "z": 0}}
    changes = {"spacecraft.attitude": start, "guidance": None, "duration": 60}
    assert simulate(name, changes).summary["final_error"] == pytest.approx(np.pi)
    assert simulate(name, changes | {"controller.inertia_scale": 8}).summary["final_error"] < 0.02


def test_a_similar_spacecraft_flies_the_same_path():
    """Inertia × 400 and time × 4 call for torque × 25."""
    small = simulate("weiss-rcac-rest", {"duration": 20}).telemetry
    changes = {"duration": 80, "period": 0.4, "actuators.thrusters.max_torque": 25}
    changes |= {"spacecraft.inertia": [4000, 3333.3333332, 2000], "controller.inertia_scale": 4000}
    changes |= {"controller.form": "paper"}
    large = simulate("weiss-rcac-rest", changes).telemetry
    assert small["error"][-1] < 0.2 * small["error"][0]
    assert_allclose(large["error"], small["error"], atol=1e-6)


def test_coarse_on_off_thrust_is_warned_of_and_the_period_offered_holds():
    changes = {"duration": 300, "actuators.thrusters.mode": "on_off"}
    changes |= {"controller.inertia_scale": 10, "actuators.thrusters.max_torque": 1.6}
    assert any("shorten it to 0.025 s" in w for w in load("weiss-rcac-rest", changes).warnings())
    changes |= {"period": 0.025, "duration": 50}
    assert not load("weiss-rcac-rest", changes).warnings()
    assert np.degrees(simulate("weiss-rcac-rest", changes).telemetry["error"][-500:].max()) < 3


def test_the_coefficients_of_one_run_start_the_next():
    assert main(["simulate", "zhao-slew", "--csv", "first.csv"]) == 0
    first = simulate("zhao-slew")
    changes = {"controller.file": "first.csv", "controller.regularization": 1e12}
    later = simulate("zhao-slew", changes)
    learnt = numbered(first.telemetry, "coefficient")[-1]
    assert_allclose(numbered(later.telemetry, "coefficient")[[0, -1]], [learnt] * 2, atol=1e-6)
    assert later.summary["settling_time"] < first.summary["settling_time"]


@pytest.mark.parametrize(
    ("changes", "text", "message"),
    [
        ({"effort": 1}, "", "controller.effort: the form for thrusters has none"),
        ({"coefficients": [1, 2]}, "", "controller.coefficients: expected 81, not 2"),
        ({"file": "absent.csv"}, "", "controller.file: absent.csv: cannot be read"),
        ({"file": "run.csv"}, "t,qw\n0,1\n", "has no `coefficient_1`"),
        ({"file": "run.csv"}, "t,coefficient_1\n0,1\n0.1", "cut short"),
        ({"file": "run.csv"}, "t,coefficient_1\n0,nan\n", "coefficient_1: expected a number"),
    ],
)
def test_bad_settings_are_refused(changes, text, message):
    Path("run.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load("weiss-rcac-rest", {"controller": {"type": "rcac"} | changes})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_coefficients_are_read_after_a_spreadsheet_has_saved_them(encoding):
    Path("run.csv").write_text("Coefficient_1;Coefficient_2\r\n0;0\r\n-0,25;3\r\n;\r\n", encoding)
    assert last_coefficients(Path("run.csv")) == [-0.25, 3]
