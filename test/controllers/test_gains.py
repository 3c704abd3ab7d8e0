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
