"""How quickly planned slews are flown, on the seeded fleet of `benchmarks.fleet`.

    python -m benchmarks.planning [--kinds "4 wheels,cmgs"] [--count 20] [--first-seed 0]

Each spacecraft flies `guidance: {type: optimal}` under `controller: {type: auto}`, with the default
reserve and a planner's inertia that is 3 % off. Times are multiples of the least eigenaxis time.
"""

import argparse
import math
import time
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_control.gnc.guidance.optimal import Optimal
from attitude_control.gnc.guidance.optimal.planner import solve
from attitude_control.models.vehicle import Vehicle
from attitude_lab import simulate
from benchmarks.fleet import KINDS, Slew, random_slew

MODEL_ERROR, LEVEL, LONGEST = 0.03, math.radians(0.1), 2.5
TARGETS = {"4 wheels": (1.1, 1.25), "cmgs": (0.85, math.inf)}  # of the median, and of the worst


class Outcome(NamedTuple):
    """Of one spacecraft."""

    planned: float
    flown: float  # to within 0.1° of the slew's end, for good
    seconds: float  # of processor time, to plan
    is_optimal: bool  # False if it fell back on the eigenaxis slew


def planned_scenario(slew: Slew, seed: int) -> dict[str, Any]:
    """The model is 3 % too heavy or too light about each of three random axes."""
    rng, period = np.random.default_rng(seed), slew.scenario["period"]
    frame = Rotation.random(random_state=rng).as_matrix()
    stretch = frame @ np.diag(np.sqrt(1 + MODEL_ERROR * rng.choice([-1, 1], 3))) @ frame.T
    model = stretch @ np.array(slew.scenario["spacecraft"]["inertia"]) @ stretch
    guidance = {"type": "optimal", "inertia": ((model + model.T) / 2).tolist()}
    return slew.scenario | {
        "duration": period * math.ceil(LONGEST * slew.least_time / period),
        "guidance": slew.scenario["guidance"] | guidance,
        "controller": {"type": "auto", "inertia_scale": slew.inertia_scale},
    }


def fly(kind: str, seed: int) -> Outcome:
    """Plan and fly one slew of the fleet."""
    slew = random_slew(kind, seed)
    scenario, started = planned_scenario(slew, seed), time.process_time()
    guidance = Optimal(**scenario["guidance"])
    vehicle = Vehicle(period=scenario["period"], actuators=scenario["actuators"])
    plan = solve(guidance.problem(vehicle))  # here, so that it is never taken from the cache
    seconds, end = time.process_time() - started, guidance.attitude.quat()
    result = simulate(scenario, {"guidance.plan": plan.plain()})
    attitudes = np.column_stack([result.telemetry[f"q{part}"] for part in "wxyz"])
    is_outside = np.abs(attitudes @ [end.w, *end.v]) < math.cos(LEVEL / 2)
    times = np.append(result.telemetry["t"], math.inf)
    flown = times[np.flatnonzero(is_outside)[-1] + 1]
    is_optimal = not plan.slews["slew"].warning
    planned = result.summary["planned_time"]
    return Outcome(planned / slew.least_time, flown / slew.least_time, seconds, is_optimal)


def main() -> None:
    """Print the medians and the worst for each kind of actuator."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kinds", default=",".join(KINDS))
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.count)
    print(f"  {'actuators':<11}{'planned':>8}{'flown':>7}{'worst':>7}{'solve':>8}{'fallbacks':>11}")
    for kind in options.kinds.split(","):
        outcomes = np.array([fly(kind, seed) for seed in seeds])
        planned, flown, seconds, _ = np.median(outcomes, axis=0)
        worst, fallbacks = outcomes[:, 1].max(), int((outcomes[:, 3] == 0).sum())
        line = (
            f"  {kind:<11}{planned:>8.2f}{flown:>7.2f}{worst:>7.2f}{seconds:>6.1f} s{fallbacks:>11}"
        )
        if kind in TARGETS:
            line += (
                "  met" if flown <= TARGETS[kind][0] and worst <= TARGETS[kind][1] else "  MISSED"
            )
        print(line, flush=True)


if __name__ == "__main__":
    main()
