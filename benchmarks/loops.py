"""Steps a second of `attitude_lab.simulate`, with all its telemetry, beside Basilisk's.

Ours is timed from reading the file to the summary. Basilisk is timed only while it steps, in a
fifth of the run. The two take turns, so that a busy machine slows both.
"""

from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import attitude_lab
from attitude_lab.scenario.model import Scenario, load
from benchmarks import peer
from benchmarks.measure import FOUR_VSCMGS, MISSION, THREE_WHEELS, seconds, show, show_ratios
from benchmarks.peer_mission import mission

OURS, THEIRS = {"duration": 10_000}, {"duration": 2_000}
ROUNDS = 9
FEEDFORWARD = {"controller.inertia": [900, 800, 600]}
MOVING = FEEDFORWARD | {"controller.p": 0.2}  # so little damping that it swings to the end


class Race(NamedTuple):
    """A job, the speed ratio that we aim at, and how far apart the two flights may be."""

    label: str
    path: str
    changes: dict[str, Any]
    build: Callable[[Scenario], peer.Run]
    least: float
    most_apart: float | None  # in the MRPs; None if they are not compared


RACES = (
    Race("three wheels", THREE_WHEELS, {}, peer.three_wheels, 60, 1e-9),
    Race("with feed-forward", THREE_WHEELS, FEEDFORWARD, peer.three_wheels, 60, 1e-9),
    Race("the same, moving", THREE_WHEELS, MOVING, peer.three_wheels, 60, None),
    Race("four VSCMGs", FOUR_VSCMGS, {}, peer.four_vscmgs, 25, 0.01),
    Race("whole mission", MISSION, {}, mission, 20, 0.05),
)


def main() -> None:
    """Every loop."""
    for each in RACES:
        race(each)


def race(job: Race) -> None:
    """Time both, and compare the attitudes that they flew."""
    label, changes = job.label, job.changes | OURS
    result, scenario = attitude_lab.simulate(job.path, changes), load(job.path, changes | THEIRS)
    ours, theirs = [], []
    for _ in range(ROUNDS):
        run = job.build(scenario)
        theirs.append(scenario.steps / seconds(run.fly))
        took = seconds(lambda: attitude_lab.simulate(job.path, changes))
        ours.append(result.summary["steps"] / took)
    show(f"{label}: ours", median(ours), "steps/s")
    show(f"{label}: Basilisk", median(theirs), "steps/s")
    show_ratios(f"{label}: ratio", np.divide(ours, theirs), least=job.least)
    if job.most_apart:
        telemetry, flown = result.telemetry, run.recorders["state"].sigma_BN
        mrp = np.transpose([telemetry[f"q{axis}"] / (1 + telemetry["qw"]) for axis in "xyz"])
        apart = np.abs(mrp[: len(flown)] - flown).max()
        show(f"{label}: largest difference in the MRPs", apart, most=job.most_apart)
