"""Writes each stamped topic of a recording as a table of its numbers."""

import csv
import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import fields, is_dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.topics import TYPES
from attitude_lab.logs.rosbag.reader import Recording

LABELS = ("name", "names")  # fields that name the items of a message's arrays


def export_topics(recording: Recording, out: Path) -> list[Path]:
    """One CSV file for each of the stack's topics. A topic's first message sets the columns."""
    ours = [topic for topic in sorted(recording.topics) if topic in TYPES]
    first = {topic: recording.first(topic) for topic in ours}
    stamped = [topic for topic in ours if hasattr(first[topic], "header")]
    paths = {topic: out / f"{topic.replace('/', '_')}.csv" for topic in stamped}
    with ExitStack() as stack:
        tables = {}
        for topic, path in paths.items():
            file = stack.enter_context(path.open("x", encoding="utf-8", newline=""))
            columns = ["t", *dict(_numbers(first[topic]))]
            tables[topic] = csv.DictWriter(
                file, columns, extrasaction="ignore", lineterminator="\n"
            )
            tables[topic].writeheader()
        for topic, message in recording.messages(stamped):
            time = (nanoseconds(message.header.stamp) - recording.origin) / 1e9
            tables[topic].writerow({"t": time, **dict(_numbers(message))})
    return list(paths.values())


def _numbers(message: Message, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each number by its dotted path. Items of arrays go by their names, or count from 1."""
    labels = next((getattr(message, key) for key in LABELS if hasattr(message, key)), ())
    for field in fields(message):
        value, path = getattr(message, field.name), prefix + field.name
        if isinstance(value, np.ndarray):
            for i, item in enumerate(value.tolist()):
                label = re.sub(r"\W", "_", labels[i]) if i < len(labels) else i + 1
                yield f"{path}.{label}", item
        elif isinstance(value, Real):
            yield path, value
        elif is_dataclass(value) and field.name != "header":
            yield from _numbers(value, f"{path}.")
