"""How quickly default gains slew a seeded fleet of random spacecraft.

    python -m benchmarks.fleet [--laws fgac,auto] [--kinds cmgs] [--count 100] [--first-seed 0]

Each figure is the time to settle within 1°, as a multiple of the least time for that slew.
"""

import argparse
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_control.kernel import Array
from attitude_control.math.vector import X
from attitude_lab import simulate

KINDS = ("3 wheels", "4 wheels", "thrusters", "cmgs", "vscmgs")
LAWS = ("auto", "fgac", "ebac", "quaternion_pd", "mrp_feedback", "mrp_adaptive")
PYRAMID = np.array([[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]) / math.sqrt(3)
MOST_MEDIAN, MOST_USUAL, USUAL_SHARE = 2.0, 4.0, 0.98  # the targets


class Slew(NamedTuple):
    """One spacecraft of the fleet, with its rest-to-rest slew."""

    scenario: dict[str, Any]  # all but `controller` and `duration`
    inertia_scale: float  # what the law is told: from half to twice the mean moment
    least_time: float


def least_time(angle: float, acceleration: float, top_rate: float = math.inf) -> float:
    """The time of a bang-coast-bang turn about a fixed axis, from rest to rest."""
    peak = min(top_rate, math.sqrt(angle * acceleration))
    return angle / peak + peak / acceleration


def random_slew(kind: str, seed: int) -> Slew:
    """A body of 0.01 to 50,000 kg m² that is to turn by 20° to 175° about a random axis.

    Wheels and gimbals hold from a fifth to twice the momentum that a bang-bang turn would take,
    so most of them fill in mid-slew. The period is 1/1000 to 1/150 of the least time. A pyramid
    of CMGs counts as having two wheels' momentum, and a torque of one wheel's momentum times the
    gimbals' rate limit.
    """
    rng = np.random.default_rng([KINDS.index(kind), seed])
    size = _log_uniform(rng, 0.01, 50_000)
    inertia = _random_inertia(rng, size)
    angle, axis = math.radians(rng.uniform(20, 175)), Rotation.random(random_state=rng).apply(X)
    torque = size * _log_uniform(rng, 1e-4, 0.1)
    momentum = math.sqrt(angle * torque * size) * _log_uniform(rng, 0.2, 2)

    if kind == "thrusters":
        actuators = {"thrusters": {"max_torque": torque}}
        load, momentum = np.abs(inertia @ axis).max(), math.inf
    elif kind.endswith("wheels"):
        axes = PYRAMID if kind == "4 wheels" else np.eye(3)
        spin = size * _log_uniform(rng, 1e-4, 3e-3)
        limits = {"spin_inertia": spin, "max_torque": torque, "max_speed": momentum / spin}
        actuators = {"wheels": {"axes": axes.tolist(), **limits}}
        load = np.abs(np.linalg.pinv(axes.T) @ inertia @ axis).max()
    else:
        spin, each = size * _log_uniform(rng, 2e-5, 1e-3), 0.5 * momentum
        limits = {"spin_inertia": spin, "speed": each / spin, "max_gimbal_rate": torque / each}
        if kind == "vscmgs":
            limits |= {"max_speed": 1.5 * each / spin, "max_torque": 0.05 * torque}
        actuators, load = {kind: limits}, np.linalg.norm(inertia @ axis)

    least = float(least_time(angle, torque / load, momentum / load))
    scenario = {
        "period": float(f"{least * _log_uniform(rng, 1 / 1000, 1 / 150):.3g}"),
        "spacecraft": {"inertia": inertia.tolist()},
        "actuators": actuators,
        "guidance": {"type": "hold", "attitude": {"axis": axis.tolist(), "angle": angle}},
    }
    return Slew(scenario, size * _log_uniform(rng, 0.5, 2), least)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _random_inertia(rng: np.random.Generator, mean_moment: float) -> Array:
    """That of a box, with its principal axes turned at random."""
    squares = rng.uniform(0.1, 1, 3)
    moments = squares.sum() - squares
    frame = Rotation.random(random_state=rng).as_matrix()
    inertia = frame @ np.diag(moments * mean_moment / moments.mean()) @ frame.T
    return np.asarray((inertia + inertia.T) / 2)


def slowness(
    slew: Slew, controller: Mapping[str, Any], level: float = math.radians(1), longest: float = 8.0
) -> float:
    """The time to settle within `level` over the least time; infinite if not within `longest`."""
    period = slew.scenario["period"]
    flight = slew.scenario | {
        "duration": period * math.ceil(longest * slew.least_time / period),
        "controller": {"inertia_scale": slew.inertia_scale, **controller},
        "expect": {"settled": {"of": "error", "take": "settle", "level": level}},
    }
    settled = simulate(flight).summary["expect"]["settled"]["value"]
    return math.inf if settled is None else float(settled / slew.least_time)


def main() -> None:
    """Print the median, the share within four times the least time, and the worst of each cell."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--laws", default=",".join(LAWS))
    parser.add_argument("--kinds", default=",".join(KINDS))
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.count)
    print(f"  {'law':<15}{'actuators':<11}{'median':>7}{'within 4':>10}{'worst':>7}")
    for law in options.laws.split(","):
        for kind in options.kinds.split(","):
            ratios = np.array([slowness(random_slew(kind, seed), {"type": law}) for seed in seeds])
            median, share = np.median(ratios), np.mean(ratios <= MOST_USUAL)
            verdict = "met" if median <= MOST_MEDIAN and share >= USUAL_SHARE else "MISSED"
            figures = f"{median:>7.2f}{share:>10.1%}{ratios.max():>7.2f}"
            print(f"  {law:<15}{kind:<11}{figures}  {verdict}", flush=True)


if __name__ == "__main__":
    main()
