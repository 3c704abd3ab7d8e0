"""Writes a rosbag2 folder that is whole after every flush, so that a killed run keeps its data."""

import io
import os
import struct
import sys
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from time import monotonic, sleep
from typing import Any, NamedTuple

import yaml
from mcap.writer import MCAP0_MAGIC, Writer

BAG_FORMAT = "1"
FORMAT_KEY, SCENARIO_KEY = "attitude_stack_format", "attitude_stack_scenario"
FILE_NAME = "bag_0.mcap"
TURN_SECONDS = 1e-4  # of a writer that gives way
MOST_PENDING = 100_000  # messages in memory, beyond which the writer waits for the disk

# A Data End record and a Footer with no index: the shortest ending that makes an MCAP file valid.
_ENDING = struct.pack("<BQI", 0x0F, 4, 0) + struct.pack("<BQQQI", 0x02, 20, 0, 0, 0) + MCAP0_MAGIC


class Topic(NamedTuple):
    """A topic as a bag describes it."""

    name: str
    type: str
    definition: str
    type_hash: str
    latched: bool


class _Spool(io.BytesIO):
    """Holds what the MCAP writer has written until it goes to the file in one piece."""

    on_disk = 0

    def tell(self) -> int:
        return self.on_disk + super().tell()


class BagWriter:
    """One MCAP file and its metadata.yaml. Every method may raise `OSError`.

    The index stays in memory until the end, and grows by about 10 MB an hour of wall time.
    """

    def __init__(
        self, folder: Path, topics: Mapping[str, Topic], scenario: str, gives_way: bool = False
    ) -> None:
        """A writer that `gives_way` never keeps a real-time loop in its process waiting."""
        folder.mkdir(parents=True)
        self._folder, self._topics = folder, topics
        self._custom = {FORMAT_KEY: BAG_FORMAT, SCENARIO_KEY: scenario}
        self._file = os.open(folder / FILE_NAME, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)
        self._spool = _Spool()
        self._mcap = Writer(self._spool)
        self._mcap.start(profile="ros2")
        self._pending: list[tuple[int, str, bytes]] = []
        self._channels: dict[str, int] = {}
        self._counts: dict[str, int] = {}
        self._span: tuple[int, int] | None = None
        self._worker = ThreadPoolExecutor(1, initializer=_give_way_often if gives_way else None)
        self._behind: Future[None] | None = None
        self.flush()

    def write(self, key: str, time: int, data: bytes) -> None:
        """Add a serialized message of one of the topics, at a time in nanoseconds."""
        self._pending.append((time, key, data))

    def _take_pending(self) -> list[tuple[int, str, bytes]]:
        """Once the flush before is over."""
        if self._behind:
            self._behind.result()
        pending, self._pending, self._behind = self._pending, [], None
        return pending

    def _add_all(self, messages: list[tuple[int, str, bytes]]) -> None:
        """A file with no index must be in order, so a straggler is logged a little late."""
        for time, key, data in sorted(messages, key=lambda message: message[0]):
            self._add(key, max(time, self._span[1] if self._span else 0), data)

    def _add(self, key: str, time: int, data: bytes) -> None:
        if key not in self._channels:
            topic = self._topics[key]
            schema = self._mcap.register_schema(topic.type, "ros2msg", topic.definition.encode())
            offered = {"offered_qos_profiles": yaml.safe_dump(_offered(topic))}
            self._channels[key] = self._mcap.register_channel(topic.name, "cdr", schema, offered)
        self._mcap.add_message(self._channels[key], time, data, time)
        self._counts[key] = self._counts.get(key, 0) + 1
        self._span = (self._span[0] if self._span else time), time

    def flush(self) -> None:
        """Put everything on disk, with an ending that the next flush overwrites."""
        self._flush(self._take_pending())

    def flush_behind(self) -> None:
        """The same in a thread, so that a loop in this process goes on. A later call may raise."""
        if not self._behind or self._behind.done() or len(self._pending) > MOST_PENDING:
            self._behind = self._worker.submit(self._flush, self._take_pending())

    def _flush(self, messages: list[tuple[int, str, bytes]]) -> None:
        self._add_all(messages)
        self._mcap.flush()
        self._append(_ENDING)

    def close(self) -> None:
        """Finish the file with its index."""
        self._add_all(self._take_pending())
        self._worker.shutdown()
        self._mcap.finish()
        self._append(b"")
        os.close(self._file)

    def _append(self, ending: bytes) -> None:
        spool = self._spool
        data, done = spool.getvalue(), 0
        try:
            while done < len(data) + len(ending):
                done += os.pwrite(self._file, (data + ending)[done:], spool.on_disk + done)
        except OSError:
            # The disk is full: go back to the last whole state, which needs no new room.
            os.ftruncate(self._file, spool.on_disk + len(_ENDING))
            os.pwrite(self._file, _ENDING, spool.on_disk)
            raise
        spool.on_disk += len(data)
        spool.seek(0)
        spool.truncate()
        draft = self._folder / ".metadata.yaml"
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        draft.write_text(yaml.dump(self._metadata(), Dumper=dumper, sort_keys=False))
        draft.replace(self._folder / "metadata.yaml")

    def _metadata(self) -> dict[str, Any]:
        first, last = self._span or (0, 0)

        def extent() -> dict[str, Any]:
            return {
                "starting_time": {"nanoseconds_since_epoch": first},
                "duration": {"nanoseconds": last - first},
                "message_count": sum(self._counts.values()),
            }

        topics = [
            {
                "topic_metadata": {
                    "name": self._topics[key].name,
                    "type": self._topics[key].type,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": _offered(self._topics[key]),
                    "type_description_hash": self._topics[key].type_hash,
                },
                "message_count": count,
            }
            for key, count in self._counts.items()
        ]
        return {
            "rosbag2_bagfile_information": {
                "version": 9,
                "storage_identifier": "mcap",
                **extent(),
                "topics_with_message_count": topics,
                "compression_format": "",
                "compression_mode": "",
                "relative_file_paths": [FILE_NAME],
                "files": [{"path": FILE_NAME, **extent()}],
                "custom_data": self._custom,
                "ros_distro": os.environ.get("ROS_DISTRO", "kilted"),
            }
        }


def _give_way_often() -> None:
    """Make this thread let go of the interpreter's lock far sooner than Python would ask it to."""
    due = 0.0

    def on_call(*_: Any) -> None:
        nonlocal due
        if monotonic() > due:
            sleep(TURN_SECONDS / 2)
            due = monotonic() + TURN_SECONDS

    sys.settrace(on_call)


def _offered(topic: Topic) -> list[dict[str, Any]]:
    """The publisher's quality of service, which `ros2 bag play` offers again."""
    timed = ("deadline", "lifespan", "liveliness_lease_duration")
    return [
        {
            "history": "keep_last",
            "depth": 10,
            "reliability": "reliable",
            "durability": "transient_local" if topic.latched else "volatile",
            **{key: {"sec": 9223372036, "nsec": 854775807} for key in timed},
            "liveliness": "automatic",
            "avoid_ros_namespace_conventions": False,
        }
    ]
