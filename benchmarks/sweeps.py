"""Dispersed runs of 1,000 steps: `attitude sweep` as a whole command, beside Basilisk.

Basilisk flies a sample of the same runs on the same cores. Its imports and the draws are not timed.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np

from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.studies.plan import make_plan
from attitude_lab.studies.workers import cores
from benchmarks import peer
from benchmarks.measure import THREE_WHEELS, Cost, attitude, seconds, show, show_ratios

RUNS, SAMPLE, ROUNDS = 10_000, 200, 5
VARIED = (
    "spacecraft.attitude=attitude()",
    "spacecraft.rate=normal(0, 0.5 deg/s)",
    "spacecraft.inertia=inertia(20 %)",
)
GAINS = ("controller.k=uniform(2, 5)", "controller.p=uniform(20, 40)")


def main() -> None:
    """On all cores, on one, and with the gains drawn too. They take turns with Basilisk."""
    attitude("simulate", THREE_WHEELS)
    memory = sweep(RUNS, cores(), watched=True).peak
    rounds = [
        (
            RUNS / sweep(RUNS, 1).seconds,
            RUNS / sweep(RUNS, cores()).seconds,
            basilisk_rate(),
            RUNS / sweep(RUNS, cores(), *GAINS).seconds,
        )
        for _ in range(ROUNDS)
    ]
    one, many, theirs, gains = np.transpose(rounds)
    show(f"{RUNS:,} runs on {cores()} cores", median(many), "runs/s")
    show("Basilisk", median(theirs), "runs/s")
    show_ratios("ratio", many / theirs, least=50)
    show_ratios("ratio with the gains drawn too", gains / theirs, least=20)
    show_ratios(f"{cores()} cores over one", many / one, least=1.7)
    show("memory of all processes", memory, "MB", most=500)


def sweep(runs: int, workers: int, *more: str, watched: bool = False) -> Cost:
    """The cost of the study."""
    varied = [f"--vary={each}" for each in (*VARIED, *more)]
    options = "--runs", runs, "--workers", workers, "--csv", "runs.csv", "--json"
    cost = attitude("sweep", THREE_WHEELS, *varied, *options, watched=watched)
    if json.loads(cost.stdout)["statuses"] != {"ok": runs}:
        raise SystemExit(f"not every run was flown to its end: {cost.stdout}")
    return cost


def basilisk_rate() -> float:
    """Runs a second."""
    plan = make_plan(THREE_WHEELS, [], VARIED, SAMPLE)
    sample = [
        validate(plan.draft.overridden(plan.changes(plan.values(i)))).plain() for i in range(SAMPLE)
    ]
    with ProcessPoolExecutor(cores(), initializer=_load, initargs=(sample,)) as pool:
        list(pool.map(_final_error, range(4 * cores())))
        return SAMPLE / seconds(lambda: list(pool.map(_final_error, range(SAMPLE), chunksize=5)))


_scenarios: list[Scenario] = []


def _load(sample: list[dict[str, object]]) -> None:
    _scenarios.extend(map(Scenario.model_validate, sample))


def _final_error(index: int) -> float:
    run = peer.three_wheels(_scenarios[index])
    run.fly()
    return float(4 * np.arctan(np.linalg.norm(run.recorders["error"].sigma_BR[-1])))
