"""One spacecraft's run in a bag: its scenario, its samples, and how it ended."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from attitude_control.errors import InputError
from attitude_control.gnc.config import SECTIONS
from attitude_control.kernel import Array
from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.topics import TYPES, WALL_CLOCK, absolute
from attitude_lab.logs.rosbag.bag import Bag
from attitude_lab.logs.rosbag.events import node_warnings, parameter_changes
from attitude_lab.logs.rosbag.telemetry import Telemetry
from attitude_lab.logs.rosbag.writer import BAG_FORMAT, FORMAT_KEY, SCENARIO_KEY
from attitude_lab.results.changes import ParameterChange
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.catalog import Draft, find
from attitude_lab.scenario.recorded import from_text, validate_recorded

DISORDER = 1024  # stamps by which a message may come late in the bag
OF_A_SPACECRAFT = ("truth", "estimate", "reference", "run_status", "imu/data")


class Recording:
    """A recorded run. `ending` and `notes` are final once `blocks` or `samples` is used up."""

    def __init__(
        self, path: Path, scenario: str | None = None, namespace: str | None = None
    ) -> None:
        self.bag = Bag(path)
        self.path = self.bag.path
        self.namespace = self._namespace(namespace)
        prefix = absolute("", self.namespace)
        self.types = {
            topic.removeprefix(prefix): stream.type
            for topic, (stream, _) in self.bag.first.items()
            if topic.startswith(prefix)
        }
        # A topic of another type than ours is someone else's, whatever its name.
        self.topics = {name for name, kind in self.types.items() if TYPES.get(name, kind) == kind}
        self.draft = find(scenario) if scenario else self._draft()
        self.scenario = validate_recorded(self.draft)
        self.origin = self._origin()
        self.ending = Ending("aborted", "the recording stops before the end of the run")
        self.ending.changes = self._changes()
        self.is_whole = False  # whether the bag says how the run ended
        self.notes: list[str] = []  # what a reader of the results should know of the bag

    def _namespace(self, wanted: str | None) -> str:
        found = {
            topic.removesuffix(f"/{name}") or "/"
            for topic in self.bag.first
            for name in OF_A_SPACECRAFT
            if topic.endswith(f"/{name}")
        } or {"/"}
        if wanted is None and len(found) == 1:
            return found.pop()
        if wanted is not None and (namespace := "/" + wanted.strip("/")) in found:
            return namespace
        choices = ", ".join(sorted(found))
        raise InputError(f"{self.path}: holds spacecraft in {choices}: choose with --namespace")

    def _draft(self) -> Draft:
        custom = self.bag.custom_data
        if str(custom.get(FORMAT_KEY, BAG_FORMAT)) != BAG_FORMAT:
            cause = f"this release reads bag format {BAG_FORMAT}, not {custom[FORMAT_KEY]}"
            raise InputError(f"{self.path}: {cause}: upgrade attitude_stack")
        text = (
            self.first("scenario").data if "scenario" in self.topics else custom.get(SCENARIO_KEY)
        )
        return from_text(str(text), str(self.path))

    def _origin(self) -> int:
        """The stamp of t = 0. On hardware `start` gives it, unless the run was never armed."""
        if "start" in self.topics:
            return nanoseconds(self.first("start").stamp)
        for topic in filter(self.topics.__contains__, OF_A_SPACECRAFT):
            stamp = nanoseconds(self.first(topic).header.stamp)
            return stamp if stamp > WALL_CLOCK else 0
        return 0

    def _changes(self) -> list[ParameterChange]:
        if "parameter_changes" not in self.topics:
            return []
        events = self.bag.messages({absolute("parameter_changes", self.namespace): ""})
        flown = from_text(self.scenario.text(), str(self.path)).document
        sections = {key: flown[key] for key in SECTIONS if key in flown}
        return list(parameter_changes((event for _, event in events), self.origin, sections))

    def first(self, topic: str) -> Message:
        """The first message of one of `topics`."""
        return self.bag.first_message(absolute(topic, self.namespace))

    def messages(self, topics: Iterable[str]) -> Iterator[tuple[str, Message]]:
        """The messages of those of these topics that the bag has, as it has them."""
        wanted = self.topics.intersection(topics)
        yield from self.bag.messages({absolute(name, self.namespace): name for name in wanted})
        if damaged := ", ".join(sorted(self.bag.damaged)):
            self.notes.append(f"the bag is cut short or damaged ({damaged}): the rest is used")

    def samples(self, topics: Collection[str]) -> Iterator[tuple[float, dict[str, Message]]]:
        """Each time at which there are messages, in order, with those messages by topic."""
        pending: dict[int, dict[str, Message]] = defaultdict(dict)
        released = -math.inf

        def release(keep: int) -> Iterator[tuple[float, dict[str, Message]]]:
            nonlocal released
            for stamp in sorted(pending)[: len(pending) - keep]:
                released = stamp
                yield (stamp - self.origin) / 1e9, pending.pop(stamp)

        self._take_warnings()
        for topic, message in self.messages([*topics, "run_status"]):
            if topic == "run_status":
                self._take_status(message)
            elif (stamp := nanoseconds(message.header.stamp)) > released:
                pending[stamp].setdefault(topic, message)
            if len(pending) > 2 * DISORDER:
                yield from release(DISORDER)
        yield from release(0)

    def _take_warnings(self) -> None:
        """What the nodes let pass, such as a testbed's supervisor."""
        if "/diagnostics" in self.bag.first:
            reports = self.bag.messages({"/diagnostics": "/diagnostics"})
            warnings = node_warnings((message for _, message in reports), self.namespace)
            self.notes += [warning for warning in warnings if warning not in self.notes]

    def _take_status(self, message: Message) -> None:
        if "start" in self.topics and (self.ending.status, message.status) == ("ok", "aborted"):
            self.is_whole = False  # a motor has moved after the end of the run
        if not self.is_whole:
            self.ending.loop_seconds = max(self.ending.loop_seconds, message.loop_seconds)
            if message.status != "running":
                self.ending.status, self.ending.reason = message.status, message.reason
                self.is_whole = True

    def blocks(self) -> Iterator[Array]:
        """The telemetry, with the columns of the scenario's layout."""
        telemetry, reached = Telemetry(self.scenario, self.topics), -math.inf
        self.notes += telemetry.notes
        if not telemetry.motion:  # the bag may still say why there is none
            deque(self.samples(()), maxlen=0)
        for rows in telemetry.blocks(self.samples(telemetry.topics)):
            if reached < 0 and rows[0, 0] > 10 * self.scenario.period:
                self.notes.append(f"the recording starts late, at t = {rows[0, 0]:g} s")
            reached = rows[-1, 0]
            yield rows
        if not self.is_whole and reached > (self.scenario.steps - 0.5) * self.scenario.period:
            self.ending.status, self.ending.reason = "ok", ""
