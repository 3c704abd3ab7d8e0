"""Steps a second of `attitude_lab.simulate`, with all its telemetry, beside Basilisk's.

Ours is timed from reading the file to the summary. Basilisk is timed only while it steps. The two
take turns, so that a busy machine slows both.
"""

from collections.abc import Callable
from statistics import median

import numpy as np

import attitude_lab
from attitude_lab.scenario.model import Scenario, load
from benchmarks import peer
from benchmarks.measure import FOUR_VSCMGS, THREE_WHEELS, seconds, show, show_ratios

LONG = {"duration": 10_000}
ROUNDS = 9


def main() -> None:
    """Both loops."""
    race("three wheels", THREE_WHEELS, peer.three_wheels, least=20, most_apart=1e-9)
    race("four VSCMGs", FOUR_VSCMGS, peer.four_vscmgs, least=10, most_apart=0.01)


def race(
    label: str, path: str, build: Callable[[Scenario], peer.Run], least: float, most_apart: float
) -> None:
    """Time both, and compare the attitudes that they flew."""
    scenario, telemetry = load(path, LONG), attitude_lab.simulate(path, LONG).telemetry
    ours, theirs = [], []
    for _ in range(ROUNDS):
        run = build(scenario)
        theirs.append(scenario.steps / seconds(run.fly))
        ours.append(scenario.steps / seconds(lambda: attitude_lab.simulate(path, LONG)))
    mrp = np.transpose([telemetry[f"q{axis}"] / (1 + telemetry["qw"]) for axis in "xyz"])
    apart = np.abs(mrp - run.recorders["state"].sigma_BN).max()
    show(f"{label}: ours", median(ours), "steps/s")
    show(f"{label}: Basilisk", median(theirs), "steps/s")
    show_ratios(f"{label}: ratio", np.divide(ours, theirs), least=least)
    show(f"{label}: largest difference in the MRPs", apart, most=most_apart)
