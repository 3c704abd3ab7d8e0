"""Records the stack's topics to a rosbag2 folder, without decoding them."""

import struct
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated

from rclpy.serialization import deserialize_message

from attitude_control.errors import AttitudeError, InputError
from attitude_control.ros.node import BaseNode, StampedPublisher, message_class
from attitude_control.ros.topics import LATCHED, TYPES
from attitude_control.settings.fields import NOT_NEGATIVE, REQUIRED, Settings, setting
from attitude_control.settings.units import TIME
from attitude_lab.logs.rosbag.definitions import describe
from attitude_lab.logs.rosbag.writer import BagWriter

# Logged at the simulated time of their arrival; any other topic, at its stamp and once for each.
UNSAMPLED = (
    "mode",
    *("run_status", "recorded", "scenario", "/diagnostics", "/parameter_events"),
    "parameter_changes",
    *("start", "armed", "driver_active", "motor_states", "target", "bench_truth"),
)
# Said once, so kept even if they come before the first sample has told the time.
UNREPEATED = (*LATCHED, "run_status", "target")
STAMP_BYTES = 12  # of a serialized message that holds a time and no more
BATCH_SECONDS = 0.02  # between two looks at the queues: waking for each message costs more
FLUSH_SECONDS = 0.5
LAST_SECONDS = 1.0  # allowed for messages that are still on their way at the end


class RecorderSettings(Settings):
    """The parameters of the recorder node."""

    out: str = setting(REQUIRED, "The folder in which `bag` is made.")
    scenario: str = setting("", "The scenario's text, which a report needs.")
    sampled: tuple[str, ...] = setting(
        ("truth",), "Topics that have a message for every sample. The first tells the time."
    )
    linger: Annotated[float, TIME, NOT_NEGATIVE] = setting(
        0.0, "How long to record past the end, while motors are stopped."
    )
    report: bool = setting(False, "Write report.html beside the bag at the end.")


class RecorderNode(BaseNode[RecorderSettings]):
    """It tells the plant on `recorded` how far the bag is complete, and ends with the run."""

    name = "recorder"
    model = RecorderSettings

    def __init__(self) -> None:
        super().__init__()
        self.folder = Path(self.settings.out) / "bag"
        if self.folder.exists():
            raise InputError(
                f"out: {self.folder} holds an earlier run, which is kept: choose another"
            )
        topics = {topic: describe(topic, self.get_namespace()) for topic in TYPES}
        self.status = StampedPublisher(self, "run_status")
        try:
            self.bag: BagWriter | None = BagWriter(self.folder, topics, self.settings.scenario)
        except OSError as error:
            raise AttitudeError(f"cannot write {self.folder}: {error.strerror}") from None
        self.pace = self.settings.sampled[0]
        self.stamps: dict[str, int] = {}
        self.early: list[tuple[str, bytes]] = []  # what came before the clock had started
        self.began = 0  # the first stamp
        self.confirmed = self.last_stamp = -1
        self.flush_due, self.deadline = 0.0, float("inf")
        for topic in TYPES.keys() - {"/clock"}:
            self.listen(topic, partial(self.record, topic), raw=True)
        self.progress = StampedPublisher(
            self, "recorded"
        )  # last, since it tells the plant to start

    def record(self, topic: str, data: bytes) -> None:
        now = self.stamps.get(self.pace)
        if topic == "run_status":
            self.on_status(data)
        if topic not in UNSAMPLED:
            now = _stamp(data)
            if self.stamps.get(topic) == now:
                return
            self.began = self.began if self.stamps else now
            self.stamps[topic] = now
        if now is None:
            self.early += [(topic, data)] * (topic in UNREPEATED)
        elif self.bag:
            self.write_early(self.bag)
            if topic == "truth":  # the live `/clock` may be another spacecraft's
                self.bag.write("/clock", now, data[:STAMP_BYTES])
            self.bag.write(topic, now, data)

    def write_early(self, bag: BagWriter) -> None:
        """Log what came before the clock had started, at the first stamp."""
        for topic, data in self.early:
            bag.write(topic, self.began, data)
        self.early.clear()

    def on_status(self, data: bytes) -> None:
        if deserialize_message(data, message_class("run_status")).status != "running":
            self.last_stamp = _stamp(data)
            allowed = max(LAST_SECONDS, self.settings.linger)
            self.deadline = min(self.deadline, time.monotonic() + allowed)

    def complete_to(self, *more: str) -> int:
        """The stamp up to which every sampled topic is in the bag."""
        return min(self.stamps.get(topic, -1) for topic in (*self.settings.sampled, *more))

    def unheard(self) -> Iterable[str]:
        return set(self.settings.sampled) - self.stamps.keys()

    def pump(self, seconds: float) -> None:
        time.sleep(BATCH_SECONDS)
        super().pump(0.0)
        if self.complete_to() > self.confirmed:
            self.confirmed = self.complete_to()
            self.progress.send(self.confirmed)

    def housekeeping(self) -> None:
        now = time.monotonic()
        complete = 0 <= self.last_stamp <= self.complete_to("actuation")
        if now > self.deadline or (complete and not self.settings.linger):
            self.exit_status = 0
        elif now >= self.flush_due and self.pace in self.stamps:
            self.flush_due = now + FLUSH_SECONDS
            if self.confirmed >= 0:
                self.progress.send()
            self.save(final=False)

    def save(self, final: bool) -> None:
        """Put the bag on disk. If that fails, stop the run."""
        if self.bag is None:
            return
        try:
            self.write_early(self.bag)
            self.bag.close() if final else self.bag.flush()
        except OSError as error:
            self.bag, message = None, self.status.message
            message.status, message.reason = (
                "aborted",
                f"cannot write {self.folder}: {error.strerror}",
            )
            self.status.send(self.stamps.get(self.pace, 0))
            self.status.drain()
            raise AttitudeError(message.reason) from None

    def shutdown(self, reason: str) -> None:
        self.deadline = min(self.deadline, time.monotonic() + LAST_SECONDS)
        while self.bag and self.exit_status is None:
            self.pump(0.0)
            self.housekeeping()
        self.save(final=True)
        if self.bag and self.settings.report:
            from attitude_lab.cli.commands.report import write_report
            from attitude_lab.logs.rosbag.reader import Recording

            write_report(Recording(self.folder), self.folder.parent)


def _stamp(data: bytes) -> int:
    """The time with which a serialized message begins, after four bytes of byte order."""
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return max(0, int(seconds * 1_000_000_000 + nanoseconds))


main = RecorderNode.main
