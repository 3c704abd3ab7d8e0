"""Records the stack's topics to a rosbag2 folder, without decoding them."""

import math
import struct
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from rclpy.serialization import deserialize_message, serialize_message

from attitude_control.errors import AttitudeError, InputError
from attitude_control.ros.messages import put_stamp
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher, message_class
from attitude_control.ros.run_folder import RunFolder
from attitude_control.ros.stamps import COMMANDS, wrong_stamp
from attitude_control.ros.topics import LATCHED, TYPES, WALL_CLOCK
from attitude_control.settings.fields import NOT_NEGATIVE, REQUIRED, Settings, setting
from attitude_control.settings.units import TIME
from attitude_lab.logs.rosbag.definitions import describe
from attitude_lab.logs.rosbag.writer import BagWriter

# Logged at the simulated time of their arrival; any other topic, at its stamp and once for each.
UNSAMPLED = LATCHED | {
    *("run_status", "recorded", "/diagnostics", "/parameter_events"),
    *("armed", "driver_active", "motor_states", "target", "bench_truth"),
}
# Kept even if they come before the first sample has told the time.
UNREPEATED = LATCHED | {"run_status", "target", "/diagnostics"}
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
    gives_way: bool = setting(False, "Write in short turns, for a real-time loop in this process.")
    bag: bool = setting(True, "If false, write no file, and only print the summary at the end.")


class RecorderNode(BaseNode[RecorderSettings]):
    """It tells the plant on `recorded` how far the bag is complete, and ends with the run."""

    name = "recorder"
    model = RecorderSettings

    def __init__(self) -> None:
        super().__init__()
        self.folder = Path(self.settings.out) / "bag"
        self.status = StampedPublisher(self, "run_status")
        self.bag: Any = self.open_bag() if self.settings.bag else self.open_summary()
        self.pace = self.settings.sampled[0]
        self.stamps: dict[str, int] = {}
        self.early: list[tuple[str, bytes]] = []  # what came before the clock had started
        self.began = 0  # the first stamp
        self.confirmed = self.last_stamp = -1
        self.flush_due, self.end_due, self.deadline = 0.0, math.inf, 0.0
        for topic in (topic for topic in TYPES if topic != "/clock"):
            self.listen(topic, partial(self.record, topic), raw=True)
        self.progress = StampedPublisher(self, "recorded")  # last: it tells the plant to start

    def open_bag(self) -> BagWriter:
        if self.folder.exists():
            cause = "holds an earlier run, which is kept: choose another"
            raise InputError(f"out: {self.folder} {cause}")
        topics = {topic: describe(topic, self.get_namespace()) for topic in TYPES}
        try:
            return BagWriter(self.folder, topics, self.settings.scenario, self.settings.gives_way)
        except OSError as error:
            raise AttitudeError(f"cannot write {self.folder}: {error.strerror}") from None

    def open_summary(self) -> Any:
        from attitude_lab.nodes._live_summary import LiveSummary

        topics = {*self.settings.sampled, "actuation"}
        return LiveSummary(self.settings.scenario, topics, self.get_namespace())

    def sample_stamp(self) -> int:
        return self.stamps.get(self.pace, 0)

    def record(self, topic: str, data: bytes) -> None:
        now = self.stamps.get(self.pace)
        if topic not in UNSAMPLED:
            stamp = _stamp(data)
            if stamp > WALL_CLOCK and self.pace == "truth":
                if topic not in COMMANDS and now is not None and self.last_stamp < 0:
                    self.abort(wrong_stamp(topic, stamp, now))
            elif stamp != self.stamps.get(topic):
                self.began = self.began if self.stamps else stamp
                self.stamps[topic] = now = stamp
            elif stamp or not now or topic not in COMMANDS:  # an unstamped command is no repeat
                return
        elif topic == "run_status":
            self.on_status(data)
        if now is None:
            self.early += [(topic, data)] * (topic in UNREPEATED)
        elif self.bag:
            if self.early:
                self.write_early()
            if topic == "truth":  # the live `/clock` may be another spacecraft's
                self.bag.write("/clock", now, data[:STAMP_BYTES])
            self.bag.write(topic, now, data)

    def write_early(self) -> None:
        """Log what came before the clock had started, at the first stamp."""
        for topic, data in self.early:
            self.bag.write(topic, self.began, data)
        self.early.clear()

    def on_status(self, data: bytes) -> None:
        if deserialize_message(data, message_class("run_status")).status != "running":
            self.last_stamp = _stamp(data)
            allowed = max(LAST_SECONDS, self.settings.linger)
            self.end_due = min(self.end_due, time.monotonic() + allowed)

    def abort(self, reason: str) -> None:
        if not self.status.message.reason:
            self.status.message.status, self.status.message.reason = "aborted", reason
            self.status.send(self.sample_stamp())

    def complete_to(self, *more: str) -> int:
        """The stamp up to which every sampled topic is in the bag."""
        return min(self.stamps.get(topic, -1) for topic in (*self.settings.sampled, *more))

    def unheard(self) -> Iterable[str]:
        return set(self.settings.sampled) - self.stamps.keys()

    def pump(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))
        super().pump(0.0)

    def on_deadline(self) -> None:
        now = time.monotonic()
        self.deadline = now + BATCH_SECONDS
        if self.complete_to() > self.confirmed:
            self.confirmed = self.complete_to()
            self.progress.send(self.confirmed)
        complete = 0 <= self.last_stamp <= self.complete_to("actuation")
        if now > self.end_due or (complete and not self.settings.linger):
            self.exit_status = 0

    def housekeeping(self) -> None:
        if time.monotonic() >= self.flush_due and self.pace in self.stamps:
            self.flush_due = time.monotonic() + FLUSH_SECONDS
            if self.confirmed >= 0:
                self.progress.send()
            self.save(final=False)

    def save(self, final: bool) -> None:
        """Put the bag on disk. If that fails, stop the run."""
        if self.bag is None:
            return
        try:
            self.write_early()
            self.bag.close() if final else self.bag.flush_behind()
        except OSError as error:
            self.bag, cause = None, f"cannot write {self.folder}: {error.strerror}"
            self.abort(cause)
            self.status.drain()
            raise AttitudeError(cause) from None

    def shutdown(self, reason: str) -> None:
        self.end_due = min(self.end_due, time.monotonic() + LAST_SECONDS)
        while self.bag and self.exit_status is None:
            self.pump(BATCH_SECONDS)
            self.on_deadline()
        self.pump(0.0)
        status, cause = RunFolder.given().ending()
        if status and self.last_stamp < 0:  # the node that would have said so was killed
            self.status.message.status, self.status.message.reason = status, cause
            put_stamp(self.status.message.header.stamp, self.sample_stamp())
            self.record("run_status", serialize_message(self.status.message))
        self.save(final=True)
        if self.bag and (self.settings.report or not self.settings.bag):
            verdict = self.write_report() if self.settings.bag else self.bag.report()
            self.exit_status = int(status == "ok" and verdict != "ok")

    def write_report(self) -> str:
        """Gives the run's status."""
        from attitude_lab.cli.commands.report import write_report
        from attitude_lab.logs.rosbag.reader import Recording

        write_report(recording := Recording(self.folder), self.folder.parent)
        return recording.ending.status


def _stamp(data: bytes) -> int:
    """The time with which a serialized message begins, after four bytes of byte order."""
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return max(0, int(seconds * 1_000_000_000 + nanoseconds))


main = RecorderNode.main
