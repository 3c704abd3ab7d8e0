"""Finds the signals of a log in any bag, by the types of its messages."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_control.ros.topics import TYPES, WALL_CLOCK
from attitude_lab.logs.cleaning import RawSeries, Rows
from attitude_lab.logs.rosbag.bag import Bag, type_store
from attitude_lab.logs.rosbag.cdr import Batch, batches
from attitude_lab.logs.rosbag.storage import Stream
from attitude_lab.logs.rotations import from_euler
from attitude_lab.logs.source import Source, unit_size

# The field that holds each signal, by message type. Of several topics, the earlier type is taken.
FIELDS = {
    "QuaternionStamped": {"attitude": "quaternion"},
    "PoseStamped": {"attitude": "pose.orientation"},
    "PoseWithCovarianceStamped": {"attitude": "pose.pose.orientation"},
    "TransformStamped": {"attitude": "transform.rotation"},
    "Imu": {"attitude": "orientation", "rate": "angular_velocity"},
    "Odometry": {"attitude": "pose.pose.orientation", "rate": "twist.twist.angular"},
    "TwistStamped": {"rate": "twist.angular"},
    "MagneticField": {"magnetic_field": "magnetic_field"},
    "Vector3Stamped": {"sun": "vector", "magnetic_field": "vector", "rate": "vector"},
    "JointState": {"wheel_speed": "velocity", "wheel_torque": "effort", "gimbal_angle": "position"},
    "Actuation": {"wheel_torque": "applied.wheel_torque"},
    "ActuatorCommand": {"wheel_torque": "wheel_torque"},
    "AttitudeState": {"attitude": "attitude", "rate": "rate"},
    "TFMessage": {"attitude": "transform.rotation"},
}
# A bare vector counts only where its topic's name says what it is.
VECTOR_TOPICS = {"sun": "sun", "magnetic_field": "mag", "rate": "gyr|angular"}
NOT_MEASURED = re.compile(r"target|goal|cmd|command|setpoint|reference|desired|tf_static|initial")
BLOCK = 8192  # messages


@dataclass
class _Track:
    """One signal of one topic, so far. Its times are seconds after `origin`."""

    rank: int
    frame: str
    times: Rows
    values: Rows
    names: list[str] = field(default_factory=list)  # of the joints, or of the moving frame
    pending: list[tuple[Array, Array, Array]] = field(default_factory=list)  # rows, times, values

    def flush(self) -> None:
        """Add a block's batches, with the messages in their order again."""
        if self.pending:
            rows, times, values = map(np.concatenate, zip(*self.pending, strict=True))
            order, self.pending = np.argsort(rows, kind="stable"), []
            self.times.add(times[order])
            self.values.add(values[order])


class _Reader:
    def __init__(self, bag: Bag, sources: Mapping[str, Source] | None, notes: list[str]) -> None:
        self.bag, self.sources, self.notes = bag, sources, notes
        self.tracks: dict[tuple[str, str, str], _Track] = {}  # by signal, topic and moving frame
        self.origins: dict[str, int] = {}  # by topic
        self.types: dict[str, str] = {}
        self.starts: dict[str, float] = {}  # when each testbed's run began, by namespace

    def signals_of(self, stream: Stream) -> list[str]:
        """The signals that are worth looking for in a topic."""
        kind, topic = stream.type.rpartition("/")[2], stream.topic
        self.types[topic] = kind
        found = []
        for signal in list(self.sources or ()) or list(FIELDS.get(kind, ())):
            source = self.sources[signal] if self.sources else None
            if source and source.topic:
                wanted = source.topic.strip("/") == topic.strip("/")
            elif kind == "Vector3Stamped":
                wanted = bool(re.search(VECTOR_TOPICS.get(signal, "$^"), topic.lower()))
            else:
                wanted = signal in FIELDS.get(kind, ())
                wanted &= kind == "ActuatorCommand" or not NOT_MEASURED.search(topic.lower())
            found += [signal] if wanted else []
        return found or (["start"] if kind == "Header" and topic.endswith("/start") else [])

    def read(self, progress: Callable[[float], None]) -> None:
        wanted: dict[Stream, list[str]] = {}
        pending: dict[Stream, tuple[list[bytes], list[int]]] = defaultdict(lambda: ([], []))
        for stream, data, received in self.bag.entries(progress):
            if (signals := wanted.get(stream)) is None:
                signals = wanted[stream] = self.signals_of(stream)
            if signals:
                messages, times = pending[stream]
                messages.append(data)
                times.append(received)
                if len(messages) == BLOCK:
                    self.take(stream, signals, *pending.pop(stream))
        for stream, (messages, times) in pending.items():
            self.take(stream, wanted[stream], messages, times)

    def take(
        self, stream: Stream, signals: list[str], messages: list[bytes], received: list[int]
    ) -> None:
        topic, unread = stream.topic, len(messages)
        for batch in batches(type_store(stream).fielddefs, stream.type, messages):
            unread -= len(batch.rows)
            if signals == ["start"]:
                start = batch["stamp.sec"][0] + batch["stamp.nanosec"][0] / 1e9
                self.starts[topic.removesuffix("start")] = start
                continue
            transforms = [
                key[:-14] for key in batch.layout.texts if key.endswith(".child_frame_id")
            ]
            for prefix in transforms if self.types[topic] == "TFMessage" else [""]:
                times = self.times(topic, batch, prefix, np.array(received)[batch.rows])
                for signal in signals:
                    self.add(signal, topic, batch, prefix, times)
        for track in self.tracks.values():
            track.flush()
        if unread:
            self.bag.damaged.add(topic)

    def times(self, topic: str, batch: Batch, prefix: str, received: Array) -> Array:
        stamp = f"{prefix}header.stamp"
        if f"{stamp}.sec" in batch and f"{stamp}.nanosec" in batch:
            seconds, nanoseconds = batch[f"{stamp}.sec"], batch[f"{stamp}.nanosec"]
            is_stamped = seconds.any() or nanoseconds.any() or len(seconds) == 1
        else:
            is_stamped = False
        if not is_stamped:
            self.notes.append(f"{topic} has no stamps, so the times of recording are used")
            seconds, nanoseconds = np.divmod(received, 10**9)
        first = int(np.median(seconds))
        origin = self.origins.setdefault(topic, first if first * 10**9 > WALL_CLOCK else 0)
        return np.asarray((seconds - origin) + nanoseconds / 1e9)

    def add(self, signal: str, topic: str, batch: Batch, prefix: str, times: Array) -> None:
        kind, texts = self.types[topic], batch.layout.texts
        source = self.sources[signal] if self.sources else None
        columns = [str(each) for each in source.ordered()] if source else []
        name = FIELDS.get(kind, {}).get(signal)
        names = [texts[f"{prefix}child_frame_id"]] if prefix else []
        if kind == "JointState" and name:
            joints = {text: key[5:] for key, text in texts.items() if key.startswith("name.")}
            names = columns or _joints_for(signal, list(joints))
            paths = [f"{name}.{joints.get(joint)}" for joint in names]
        elif columns:
            paths = [prefix + re.sub(r"\[(\d+)\]", r".\1", column) for column in columns]
        elif name is None:
            cause = f"its type, {kind}, has no usual field for `{signal}`: name them in `columns`"
            raise InputError(f"{self.bag.path}: {topic}: {cause}")
        elif signal == "wheel_torque":
            paths = [key for key in batch.layout.numbers if key.startswith(f"{name}.")]
        else:
            paths = [
                f"{prefix}{name}.{part}" for part in ("wxyz" if signal == "attitude" else "xyz")
            ]
        if not paths or not all(path in batch for path in paths):
            return
        rows, values = batch.rows, np.column_stack([batch[path] for path in paths])
        if source and source.unit:
            values *= unit_size(source.quantity(signal), source.unit)
        if source and source.is_euler:
            values = from_euler(values, "ZYX")
        if (flag := f"{name}_covariance.0") in batch:  # -1 marks a field that is not measured
            rows, times, values = (each[batch[flag] != -1] for each in (rows, times, values))
        frame = "" if kind == "Imu" else texts.get(f"{prefix}header.frame_id", "")
        rank = list(FIELDS).index(kind) if kind in FIELDS else 0
        fresh = _Track(rank, frame, Rows(topic), Rows(topic), names)
        track = self.tracks.setdefault((signal, topic, f"{len(paths)} {names}"), fresh)
        track.pending.append((rows, times, values))

    def candidates(self, signal: str, namespace: str) -> Iterator[tuple[str, _Track]]:
        """The topics that carry a signal, the likeliest first."""
        found = []
        for (name, topic, _), track in self.tracks.items():
            if name == signal and track.times.count and topic.startswith(namespace):
                values = track.values.whole()
                is_blank = not (np.abs(values) > 0).any()
                is_blank |= (
                    self.types[topic] == "Imu" and name == "attitude" and not values[:, 1:].any()
                )
                is_ours = any(
                    topic.endswith(f"/{own}") and kind.endswith(f"/{self.types[topic]}")
                    for own, kind in TYPES.items()
                    if own not in ("motor_states", "truth", "bench_truth")
                )
                if not is_blank or (is_ours and name != "wheel_torque" and values.shape[1] != 4):
                    order = track.rank, not is_ours, -track.times.count, topic
                    found.append((order, topic, track))
        yield from (each[1:] for each in sorted(found, key=lambda each: each[0]))


def _joints_for(signal: str, joints: list[str]) -> list[str]:
    """Joints with `gimbal` in their names are gimbals. Wheels are those named so, or the rest."""
    joints = sorted(joints, key=lambda name: [p.zfill(9) for p in re.findall(r"\d+|\D+", name)])
    gimbals = [name for name in joints if "gimbal" in name.lower()]
    rest = [name for name in joints if name not in gimbals]
    wheels = [name for name in rest if re.search("wheel|rw|rotor", name.lower())]
    return gimbals if signal == "gimbal_angle" else wheels or rest


def read_bag(
    path: Path,
    sources: Mapping[str, Source] | None,
    namespace: str | None,
    notes: list[str],
    progress: Callable[[float], None],
) -> tuple[dict[str, RawSeries], dict[str, str]]:
    """These signals or else all that the bag has, and the topic of each."""
    reader = _Reader(Bag(path), sources, notes)
    reader.read(progress)
    prefix = f"/{namespace.strip('/')}/".replace("//", "/") if namespace else ""
    found, topics = {}, {}
    is_run = any(kind == "RunStatus" for kind in reader.types.values())
    for signal in sources or dict.fromkeys(name for name, _, _ in reader.tracks):
        if not (choices := list(reader.candidates(signal, prefix))):
            continue
        (topic, track), others = (
            choices[0],
            [f"{t} {' '.join(k.names)}".strip() for t, k in choices[1:]],
        )
        if is_run:  # the stack's own topics need no mention, but a second spacecraft does
            others = [
                other for other in others if other.split()[0].endswith(topic.rpartition("/")[2])
            ]
        if others:
            hint = "choose with --namespace, or with `topic` in a log file"
            notes.append(f"{signal}: read from {topic}, and not from {', '.join(others)}: {hint}")
        times, values, origin = track.times.whole(), track.values.whole(), reader.origins[topic]
        for start in (start for name, start in reader.starts.items() if topic.startswith(name)):
            times, values = times[times >= start - origin], values[times >= start - origin]
            notes.append("the samples from before the testbed's run began are left out")
        source = " ".join([f"{topic} ({reader.types[topic]})", *track.names])
        found[signal] = RawSeries(times, values, source, origin or None, "UTC", track.frame)
        topics[signal] = topic
    if damaged := ", ".join(sorted(reader.bag.damaged)):
        notes.append(f"the bag is cut short or damaged ({damaged}): the rest is used")
    missing = [signal for signal in sources or () if signal not in found]
    if missing or not found:
        held = ", ".join(f"{topic} ({kind})" for topic, kind in reader.types.items()) or "nothing"
        what = f"found no `{missing[0]}`" if missing else "no topic of a known type has a signal"
        hint = "Name the `topic`, and its fields or joints as `columns`, in a log file"
        raise InputError(f"{path}: {what}. The bag holds {held:.600}. {hint}")
    return found, topics
