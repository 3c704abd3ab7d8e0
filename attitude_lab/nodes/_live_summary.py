"""The summary of a run that is not recorded, made as the messages come."""

from collections import defaultdict
from collections.abc import Collection

from rclpy.serialization import deserialize_message

from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.publisher import message_class
from attitude_lab.logs.rosbag.events import node_warnings, parameter_changes
from attitude_lab.logs.rosbag.telemetry import Telemetry
from attitude_lab.results.summary import Ending, Summarizer
from attitude_lab.scenario.recorded import from_text, validate_recorded
from attitude_lab.terminal import conclude

HELD_BACK = 250  # samples whose messages may not all have come; more than the plant's lead
BATCH = 250  # samples that are summed up at a time


class LiveSummary:
    """It takes messages as a bag does, and keeps only the last few hundred samples."""

    def __init__(self, text: str, topics: Collection[str], namespace: str) -> None:
        self._draft, self._namespace = from_text(text, "scenario"), namespace
        self._scenario = validate_recorded(self._draft)
        self._telemetry = Telemetry(self._scenario, topics)
        self._summarizer = Summarizer(self._scenario)
        self._endings: list[Ending] = []  # a testbed may find a fault after it has said ok
        self._origin = 0 if "truth" in topics else None  # a testbed says it on `start`
        self._pending: dict[int, dict[str, Message]] = defaultdict(dict)
        self._latest: dict[str, Message] = {}
        self._events: list[Message] = []
        self._warnings = list(self._telemetry.notes)

    def write(self, key: str, time: int, data: bytes) -> None:
        """Take a serialized message of one of the stack's topics."""
        if key in self._telemetry.topics:
            self._pending[time].setdefault(key, _decoded(key, data))
        elif key == "start":
            self._origin = nanoseconds(_decoded(key, data).stamp)
        elif key == "parameter_changes":
            self._events.append(_decoded(key, data))
        elif key == "/diagnostics":
            warnings = node_warnings([_decoded(key, data)], self._namespace)
            self._warnings += [warning for warning in warnings if warning not in self._warnings]
        elif key == "run_status" and (status := _decoded(key, data)).status != "running":
            self._endings.append(Ending(status.status, status.reason, status.loop_seconds))

    def flush_behind(self) -> None:
        """Sum up the samples that are whole."""
        if len(self._pending) > HELD_BACK + BATCH:
            self._add(sorted(self._pending)[:-HELD_BACK], is_last=False)

    def close(self) -> None:
        """Sum up the rest."""
        self._add(sorted(self._pending), is_last=True)

    def _add(self, stamps: list[int], is_last: bool) -> None:
        samples: list[tuple[float, dict[str, Message]]] = []
        for stamp in stamps:
            self._latest = self._latest | (arrived := self._pending.pop(stamp))
            if self._origin is not None and stamp >= self._origin:
                # The last ones go as they came, so that one that is cut short is left out.
                whole = arrived if is_last and samples else self._latest
                samples.append(((stamp - self._origin) / 1e9, whole))
        for rows in self._telemetry.blocks(samples):
            self._summarizer.add(rows)

    def report(self) -> str:
        """Print the summary, and give the run's status."""
        sections = {k: v for k, v in self._draft.document.items() if isinstance(v, dict)}
        cut_short = Ending("aborted", "the recorder was stopped before the end of the run")
        ending = min(self._endings, key=lambda each: each.status == "ok", default=cut_short)
        ending.changes = list(parameter_changes(self._events, self._origin or 0, sections))
        summary = self._summarizer.summary(ending)
        summary["warnings"][:0] = self._warnings
        conclude(self._scenario, summary, None, as_json=False)
        return ending.status


def _decoded(topic: str, data: bytes) -> Message:
    return deserialize_message(data, message_class(topic))
