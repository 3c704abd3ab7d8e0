"""RCAC on spacecraft other than the papers', and from an earlier run's coefficients."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import numbered

from attitude_lab import InputError, simulate
from attitude_lab.cli import main
from attitude_lab.scenario.model import load

TETRAHEDRON = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]


def random_spacecraft(kind, rng, guess):
    """A slew of 2000 of RCAC's steps, from the ranges that docs/rcac.md gives."""
    size = 10 ** rng.uniform(-2, 4)
    moments = size * rng.uniform([1, 0.6, 0.45], 1)
    axes = Rotation.random(random_state=rng).as_rotvec()
    torque, gyro = size * 10 ** rng.uniform(-3, -1), size * 10 ** rng.uniform(-2, 0)
    momentum, rate = torque * 10 ** rng.uniform(0.5, 2), rng.uniform(0.2, 2)
    wheels = {"spin_inertia": momentum / 600, "max_speed": 600, "max_torque": torque}
    actuators = {
        "thrusters": {"max_torque": torque},
        "wheels": wheels | ({"axes": TETRAHEDRON} if rng.random() < 0.5 else {}),
        "cmgs": {"spin_inertia": gyro / 600, "speed": 600, "max_gimbal_rate": rate},
    }
    target = {"axis": rng.normal(size=3), "angle": np.radians(rng.uniform(10, 150))}
    document = {
        "duration": 1,
        "period": rng.choice([0.05, 0.1, 0.2, 0.5]),
        "spacecraft": {
            "inertia": moments,
            "principal_axes": {"axis": axes, "angle": np.linalg.norm(axes)},
        },
        "actuators": {kind: actuators[kind]},
        "guidance": {"type": "hold", "attitude": target},
        "controller": {"type": "rcac", "inertia_scale": guess * moments.mean()},
    }
    loaded = load(document)
    return document | {"duration": 2000 * loaded.law.build(loaded.vehicle).stride * loaded.period}


@pytest.mark.parametrize("kind", ["thrusters", "wheels", "cmgs"])
def test_one_rough_inertia_flies_spacecraft_of_any_size(kind):
    rng = np.random.default_rng(0)
    for _ in range(10):
        document = random_spacecraft(kind, rng, guess=rng.uniform(1, 2))
        error = simulate(document).telemetry["error"]
        assert np.degrees(error[len(error) * 3 // 4 :].max()) < 3, document


def test_a_similar_spacecraft_flies_the_same_path():
    """Inertia × 400 and time × 4 call for torque × 25."""
    small = simulate("weiss-rcac-rest", {"duration": 20}).telemetry
    changes = {"duration": 80, "period": 0.4, "actuators.thrusters.max_torque": 25}
    changes |= {"spacecraft.inertia": [4000, 3333.3333332, 2000], "controller.inertia_scale": 4000}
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
