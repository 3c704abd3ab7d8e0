"""The node graph, in separate processes and composed, beside bare rclpy.

`python -m benchmarks.graph STEPS STARTS` is a soak: a longer flight, and more starts.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

import attitude_lab
from attitude_lab.logs.rosbag.bag import Bag
from benchmarks.measure import Cost, attitude, show, show_ratios
from benchmarks.ring import bare_start, lap_rate

SAMPLED = (
    *("clock", "truth", "joint_states", "imu/data", "attitude", "reference"),
    *("torque_command", "actuator_command", "actuation"),
)
WAYS = {"separate": (), "composed": ("--composed",)}
ROUNDS = 3


class Flight(NamedTuple):
    """A run on the nodes."""

    cost: Cost
    summary: dict
    missing: int  # messages of the samples that are not in the bag
    figures: dict[str, str]  # that the plant gave on /diagnostics

    @property
    def pace(self) -> float:
        """Steps a second."""
        return self.summary["steps"] / self.summary["loop_seconds"]


def main(steps: int = 5_000, starts: int = 5) -> None:
    """All of it."""
    before = set(Path("/dev/shm").iterdir())
    start(starts)
    lockstep(steps)
    five_hundred_hertz()
    mission()
    left = set(Path("/dev/shm").iterdir()) - before
    show("files left in shared memory", len(left), most=0)


def start(rounds: int) -> None:
    """A flight of one step, from the command to the report, in turn with a bare node."""
    command = "run", "first-slew", "--set=duration=0.1"
    took = np.array(
        [
            [bare_start(), *(attitude(*command, *w, watched=False).seconds for w in WAYS.values())]
            for _ in range(rounds)
        ]
    )
    show("a bare node starts and stops in", np.median(took[:, 0]), "s")
    for i, way in enumerate(WAYS, 1):
        show(f"{way}: one step, from start to report", np.median(took[:, i]), "s")
        show("  the slowest", took[:, i].max(), "s")
        show("  over the bare node", np.median(took[:, i] / took[:, 0]), most=8)


def lockstep(steps: int) -> None:
    """first-slew with the recorder on, in turn with the ring. Composed runs are longer."""
    fly("first-slew", "--composed", "--set=duration=200")  # so that no round compiles
    rings, flights = [], {way: [] for way in WAYS}
    for _ in range(ROUNDS):
        rings.append(lap_rate())
        for way, options in WAYS.items():
            duration = steps * (4 if options else 1) / 10
            flights[way].append(fly("first-slew", *options, f"--set=duration={duration}"))
    show("a ring of four bare relays", np.median(rings), "laps/s")
    for way, least, most in (("separate", 0.5, np.inf), ("composed", 2.5, 200)):
        paces, last = np.array([each.pace for each in flights[way]]), flights[way][-1]
        show(f"{way}: {last.summary['steps']:,} steps", np.median(paces), "steps/s")
        show_ratios("  over the ring", paces / rings, least)
        show("  messages missing from the bags", sum(each.missing for each in flights[way]), most=0)
        show(
            "  final error, apart from simulate's",
            apart(last, "first-slew", duration=last.summary["steps"] / 10),
            "rad",
            most=1e-9,
        )
        show("  the most memory of all processes", last.cost.peak, "MB", most=most)
        show("  memory at nine tenths of the way, over a fifth", growth(last), most=1.05)


def five_hundred_hertz(seconds: float = 20.0) -> None:
    """A command is in time if the plant has it when the next sample is due by the wall clock."""
    changes = "--set=period=0.002", f"--set=duration={seconds}"
    flight = fly("first-slew", "--composed", "--realtime", *changes, watched=False)
    share = 100 * float(flight.figures["in_time"])
    show("composed, 500 Hz in real time: within a period", share, "%", least=99)


def mission() -> None:
    """Four orbits, with modes, a filter and five more topics."""
    flight = fly("mission-cubesat", "--composed")
    show("composed: mission-cubesat", flight.summary["loop_seconds"], "s")
    met = [each["passed"] for each in flight.summary["expect"].values()]
    show("  expectations missed", met.count(False), most=0)
    show("  final error, apart from simulate's", apart(flight, "mission-cubesat"), "rad", most=1e-9)
    show("  the most memory of all processes", flight.cost.peak, "MB")


def fly(*arguments: str, watched: bool = True) -> Flight:
    """A step that stalls for 5 s aborts the run, and so the benchmark."""
    with tempfile.TemporaryDirectory() as out:
        cost = attitude("run", *arguments, "--json", "--out", out, watched=watched)
        summary, figures = json.loads(cost.stdout), {}
        metadata = yaml.safe_load(Path(out, "bag", "metadata.yaml").read_text(encoding="utf-8"))
        topics = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
        counts = {each["topic_metadata"]["name"]: each["message_count"] for each in topics}
        if "/diagnostics" in counts:
            for _, report in Bag(Path(out)).messages({"/diagnostics": ""}):
                figures |= {each.key: each.value for each in report.status[0].values}
    missing = sum(max(summary["steps"] + 1 - counts.get(f"/{topic}", 0), 0) for topic in SAMPLED)
    return Flight(cost, summary, missing, figures)


def apart(flight: Flight, name: str, **changes: float) -> float:
    """How far the final error is from that of the same run in one loop."""
    alone = attitude_lab.simulate(name, changes).summary
    return abs(flight.summary["final_error"] - alone["final_error"])


def growth(flight: Flight) -> float:
    """The flight's own time is counted from three seconds after the command."""
    early, late = (
        next(
            used
            for at, used in flight.cost.megabytes.items()
            if at > 3 + share * (flight.summary["loop_seconds"] - 1)
        )
        for share in (0.2, 0.9)
    )
    return late / early


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
