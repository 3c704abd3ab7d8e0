"""`attitude_lab.sweep`, `compare` and `tune`, with what a notebook holds."""

import gc
import tempfile
from pathlib import Path

import numpy as np
import pytest
from support import scenario

from attitude_lab import InputError, compare, simulate, sweep, tune

pytestmark = pytest.mark.usefixtures("plain")
HOLD = scenario(
    duration=4,
    spacecraft={"inertia": [10, 8, 5], "rate": [0.01, 0, 0]},
    actuators={"thrusters": {}},
    controller={"type": "quaternion_pd", "kp": 20, "kd": 14},
)


class Damper:
    def step(self, now, reference):
        return -5 * np.array(now.rate)


def test_a_sweep_gives_a_table_whose_rows_can_be_flown_again(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    vary = {"controller.kd": np.array([7.0, 14.0]), "spacecraft.inertia": "inertia(10 %)"}
    margin = {"expect.gain_margin.min": "20 dB"}
    result = sweep(HOLD, vary, runs=2, overrides=margin, workers=1)
    table = result.to_pandas()
    assert list(table["controller.kd"]) == [7, 7, 14, 14]
    assert list(table["passed"]) == [True, True, False, False]
    for _, row in table.iterrows():
        again = simulate(HOLD, {key: row[key] for key in vary}).summary
        least = np.linalg.eigvalsh(row["spacecraft.inertia"])[0]
        assert row["final_error"] == again["final_error"]
        assert row["gain_margin"] == pytest.approx(
            2 * least / (row["controller.kd"] * 0.1), rel=0.02
        )
    assert "2 of 4 runs met" in repr(result)
    assert "gain_margin" in result.report("sweep.html").read_text(encoding="utf-8")
    del result
    gc.collect()
    assert [path.name for path in tmp_path.iterdir()] == ["sweep.html"]


def test_a_confidence_over_runs_bounds_that_share_of_their_worst_moments():
    figure = {"take": "ape", "confidence": "75 %", "over": "runs", "max": "2 deg"}
    rates = [[rate, 0, 0] for rate in (0.04, 0.01, 0.5, 0.02)]
    result = sweep(HOLD | {"expect": {"held": figure}}, {"spacecraft.rate": rates}, workers=1)
    verdict = result.summary["ensemble"]["held"]
    assert verdict["value"] == pytest.approx(
        simulate(HOLD, {"spacecraft.rate": rates[0]}).telemetry["error"].max()
    )
    assert verdict["passed"] is True
    assert result.summary["passed"] == 3


def test_compare_takes_names_settings_and_objects():
    laws = {
        "soft": {"type": "mrp_feedback", "k": 4, "p": 3},
        "mine": Damper(),
        "own": "quaternion_pd",
    }
    table = compare(HOLD, laws).to_pandas()
    assert list(table.index) == list(laws)
    for label, law in (laws | {"own": HOLD["controller"]}).items():
        assert (
            table.loc[label, "final_error"]
            == simulate(HOLD, {"controller": law}).summary["final_error"]
        )


def test_tune_keeps_a_margin_as_a_least_value():
    limits = {"gain_margin": "12 dB"}
    tuning = tune(HOLD, "final_error", limits=limits, gains="kd", generations=1, workers=1)
    assert tuning.passed
    assert tuning.gains["controller.kd"] <= 2 * 5 / 0.1 / 10 ** (12 / 20)
    for tuned in (tuning.scenario, tuning.save("tuned.yaml")):
        assert simulate(tuned).summary["final_error"] == tuning.summary["after"]["mean"]
    with pytest.raises(InputError, match="exists"):
        tuning.save(Path("tuned.yaml"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"vary": ["controller.kd"]}, "expected a mapping"),
        ({"vary": {"controller.kdd": [1, 2]}}, "did you mean 'kd'"),
        ({"vary": {"seed": range(2)}, "runs": 1.5}, "whole number"),
    ],
)
def test_bad_arguments_of_a_sweep_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        sweep(HOLD, **arguments, workers=1)


def test_figures_that_differ_only_by_rounding_can_be_drawn():
    result = sweep(HOLD, {"controller.kd": [14, 14 + 1e-6, 14 + 1e-13]}, workers=1)
    assert "peak_torque" in result.report("sweep.html").read_text(encoding="utf-8")
