"""Tells the bag of one of the stack's runs from any other log."""

from itertools import islice
from pathlib import Path

from attitude_control.ros.topics import TYPES
from attitude_lab.logs.reading import kind_of
from attitude_lab.logs.rosbag.bag import Bag
from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.logs.rosbag.telemetry import MOTION
from attitude_lab.logs.rosbag.writer import FORMAT_KEY, SCENARIO_KEY

EARLY = 20_000  # messages, among which a run has all of its main topics


def open_run(path: Path, scenario: str | None, namespace: str | None) -> Recording | None:
    """The recording, if this is a bag with the stack's topics and its scenario is known."""
    if kind_of(path) != "bag":
        return None
    bag = Bag(path)
    if not bag.custom_data.keys() & {FORMAT_KEY, SCENARIO_KEY}:
        streams = {stream for stream, _, _ in islice(bag.entries(), EARLY)}
        ours = {
            name
            for name, kind in TYPES.items()
            if any(each.topic.endswith(f"/{name}") and each.type == kind for each in streams)
        }
        if not (any(ours >= set(topics) for topics in MOTION) and (scenario or "scenario" in ours)):
            return None
    return Recording(path, scenario, namespace)
