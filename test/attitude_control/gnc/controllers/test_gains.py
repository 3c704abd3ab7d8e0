"""Default gains fly any spacecraft, from its limits, its period and a poor guess of its inertia."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attitude_lab import simulate

PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_slew(seed, kind):
    """A scenario without a controller, a guess of its inertia, and its bang-bang time.

    That time is of the turn about the eigenaxis with every actuator within its own limit.
    """
    rng = np.random.default_rng(seed)
    size = log_uniform(rng, 0.002, 50_000)
    spread = rng.uniform(0.1, 1, 3)
    moments = spread.sum() - spread  # those of a box, so a real body's
    frame = Rotation.random(random_state=rng).as_matrix()
    inertia = frame @ np.diag(moments * size / moments.mean()) @ frame.T
    angle = math.pi if seed % 4 == 0 else rng.uniform(math.radians(45), math.pi)
    axis = np.eye(3)[rng.integers(3)] if seed % 8 == 0 else rng.normal(size=3)
    axis /= np.linalg.norm(axis)
    torque, momentum, axes = size * log_uniform(rng, 1e-5, 1), math.inf, np.eye(3)
    if kind == "wheels":
        axes = np.array(PYRAMID) / math.sqrt(3) if seed % 3 == 0 else axes
        momentum = math.sqrt(torque * size) * log_uniform(rng, 0.05, 10)
        spin = size * log_uniform(rng, 1e-4, 1e-2)
        limits = {"axes": axes.tolist(), "spin_inertia": spin, "max_speed": momentum / spin}
        limits["max_torque"] = torque
    else:
        torque = torque * rng.uniform(1, 1.5, 3)
        limits = {"max_torque": torque.tolist()}
    effort = np.abs(np.linalg.pinv(axes.T) @ inertia @ axis)
    acceleration, top = 1 / np.max(effort / torque), momentum / effort.max()
    top = min(top, math.sqrt(angle * acceleration))
    fastest = float(angle / top + top / acceleration)
    period = fastest * log_uniform(rng, 1 / 1000, 1 / 40)
    flight = {
        "duration": period * math.ceil(15 * fastest / period),
        "period": period,
        "spacecraft": {"inertia": ((inertia + inertia.T) / 2).tolist()},
        "actuators": {kind: limits},
        "guidance": {"type": "hold", "attitude": {"axis": axis.tolist(), "angle": angle}},
    }
    return flight, size * float(rng.choice([1 / 3, 3, log_uniform(rng, 1 / 3, 3)])), fastest


def slowness(seed, kind, law):
    flight, guess, fastest = random_slew(seed, kind)
    summary = simulate(flight | {"controller": law | {"inertia_scale": guess}}).summary
    return (summary["settling_time"] or math.inf) / fastest


@pytest.mark.parametrize("kind", ["thrusters", "wheels"])
@pytest.mark.parametrize("law", ["fgac", "ebac"])
def test_200_random_spacecraft_settle_within_ten_times_the_least_time(law, kind):
    ratios = {seed: slowness(seed, kind, {"type": law}) for seed in range(200)}
    assert not {seed: ratio for seed, ratio in ratios.items() if ratio > 10}


@pytest.mark.parametrize("guess", [8 / 3, 8, 24])
def test_scaled_gains_do_not_swing_out_as_the_printed_ones_do(guess):
    def widest(controller):
        changes = {"guidance.attitude.angle": "1 deg", "controller": controller, "duration": 60}
        return np.degrees(simulate("weiss-rest", changes).telemetry["error"].max())

    assert widest({"type": "ebac"}) > 20
    assert widest({"type": "ebac", "inertia_scale": guess}) == pytest.approx(1)


@pytest.mark.parametrize("law", ["fgac", "ebac"])
def test_the_same_slew_in_other_units_is_the_same_motion(law):
    def errors(mass, time):
        wheels = {"spin_inertia": 0.01 * mass, "max_torque": 0.1 * mass / time**2}
        flight = {
            "duration": 100 * time,
            "period": 0.1 * time,
            "spacecraft": {"inertia": [10 * mass, 8 * mass, 5 * mass]},
            "actuators": {"wheels": wheels | {"max_speed": 100 / time}},
            "guidance": {"type": "hold", "attitude": {"axis": [1, 2, 3], "angle": 3}},
            "controller": {"type": law, "inertia_scale": 4 * mass},
        }
        return simulate(flight).telemetry["error"]

    np.testing.assert_allclose(errors(2**12, 8), errors(2**-12, 1), atol=1e-9)
