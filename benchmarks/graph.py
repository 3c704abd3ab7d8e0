"""The node graph in lockstep: its pace, its time to start, and whether its memory grows.

`python -m benchmarks.graph STEPS` flies longer, as a soak.
"""

import json
import sys
from statistics import median

import attitude_lab
from benchmarks.measure import LOOK_SECONDS, attitude, show


def main(steps: int = 20_000) -> None:
    """A flight of one step, whole, bounds the time to start."""
    starts = [attitude("run", "first-slew", "--set=duration=0.1").seconds for _ in range(3)]
    show("start, fly one step, report and stop", median(starts), "s", most=10)

    duration = steps / 10
    cost = attitude("run", "first-slew", f"--set=duration={duration}", "--json")
    summary = json.loads(cost.stdout)
    looks = len(cost.megabytes) * summary["loop_seconds"] / cost.seconds
    first = round(median(starts) / LOOK_SECONDS)
    early, late = (cost.megabytes[first + round(share * looks)] for share in (0.1, 0.8))
    alone = attitude_lab.simulate("first-slew", {"duration": duration}).summary
    show(f"{steps:,} steps", summary["steps"] / summary["loop_seconds"], "steps/s", least=150)
    show("steps missing from the bag", steps - summary["steps"], most=0)
    apart = abs(summary["final_error"] - alone["final_error"])
    show("final error, apart from that in one process", apart, "rad", most=1e-9)
    show("memory of all processes, early", early, "MB")
    show("late over early", late / early, most=1.05)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
