"""The node graph in lockstep: its time to start, its pace, and whether its memory grows.

`python -m benchmarks.graph STEPS STARTS` does more of each, as a soak.
"""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median

import yaml

import attitude_lab
from benchmarks.measure import attitude, show

SAMPLED = (
    *("clock", "truth", "joint_states", "imu/data", "attitude", "reference"),
    *("torque_command", "actuator_command", "actuation"),
)


def main(steps: int = 20_000, starts: int = 3) -> None:
    """Both."""
    start(starts)
    fly(steps)


def start(times: int) -> None:
    """A flight of one step, whole, bounds the time to start. One that fails ends the benchmark."""
    took = [attitude("run", "first-slew", "--set=duration=0.1").seconds for _ in range(times)]
    show("start, fly one step, report and stop", median(took), "s", most=10)
    show(f"the slowest of {times}", max(took), "s")


def fly(steps: int) -> None:
    """A step that stalls for 5 s aborts the run, and so the benchmark."""
    duration = steps / 10
    with tempfile.TemporaryDirectory() as out:
        cost = attitude("run", "first-slew", f"--set=duration={duration}", "--json", "--out", out)
        counts = message_counts(Path(out, "bag"))
    summary = json.loads(cost.stdout)
    alone = attitude_lab.simulate("first-slew", {"duration": duration}).summary
    early, late = (
        next(used for at, used in cost.megabytes.items() if at > share * summary["loop_seconds"])
        for share in (0.2, 0.9)
    )
    show(f"{steps:,} steps", summary["steps"] / summary["loop_seconds"], "steps/s", least=150)
    missing = sum(steps + 1 - counts[f"/{topic}"] for topic in SAMPLED)
    show("messages missing from the bag", missing, most=0)
    apart = abs(summary["final_error"] - alone["final_error"])
    show("final error, apart from that in one process", apart, "rad", most=1e-9)
    show("memory of all processes, a fifth of the way", early, "MB")
    show("nine tenths of the way, over that", late / early, most=1.05)


def message_counts(bag: Path) -> dict[str, int]:
    """By topic."""
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text(encoding="utf-8"))
    topics = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
    return {each["topic_metadata"]["name"]: each["message_count"] for each in topics}


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
