"""Finds the node that is silent, or whose stamps cannot be right, and counts late commands."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.node import BaseNode
from attitude_control.ros.stamps import COMMANDS, REMEDY, wrong_stamp
from attitude_control.ros.topics import WALL_CLOCK

FEWEST_SAMPLES, LEAST_SHARE = 20, 0.9  # for a warning that commands come late


class Heard(NamedTuple):
    """The last stamp on a topic, with the samples that were out when it came first and last."""

    stamp: int
    first: int
    last: int


class ChainWatch:
    """It listens to a topic only when there is a reason, since each subscriber slows the loop."""

    def __init__(
        self, node: BaseNode[Any], chain: Sequence[str], period: float, realtime: bool
    ) -> None:
        self._node, self._chain, self._realtime = node, chain, realtime
        self._period = round(period * 1e9)
        self._listened: set[str] = set()
        self._heard: dict[str, Heard] = {}

    def listen(self, topics: Iterable[str]) -> None:
        """Follow these topics from now on."""
        for topic in set(topics) - self._listened:
            self._listened.add(topic)
            self._node.listen(topic, partial(self._on_message, topic))

    def _on_message(self, topic: str, message: Message) -> None:
        self.hear(topic, nanoseconds(message.header.stamp))

    def hear(self, topic: str, stamp: int) -> None:
        """Take the stamp of a message."""
        sample, earlier = self._node.sample_stamp(), self._heard.get(topic)
        first = earlier.first if earlier and earlier.stamp == stamp else sample
        self._heard[topic] = Heard(stamp, first, sample)

    def is_frozen(self, topic: str) -> bool:
        """Whether one stamp has kept coming while the simulation went on."""
        heard = self._heard.get(topic)
        return heard is not None and heard.last - heard.first > 2 * self._period

    def fault(self) -> str:
        """What is wrong with the stamps of the first topic that has impossible ones."""
        for topic in filter(self._heard.__contains__, (*self._chain, "actuator_command")):
            stamp, _, sample = self._heard[topic]
            is_ahead = stamp > sample + max(10 * self._period, 10**9)
            if self._realtime and topic in COMMANDS:
                is_wrong = is_ahead and stamp < WALL_CLOCK
            else:  # a sensor that has lost its target may repeat a message, but the gyro may not
                is_stuck = self.is_frozen(topic) and (stamp == 0 or topic == "imu/data")
                is_wrong = is_ahead or (self._realtime and is_stuck)
            if is_wrong:
                return wrong_stamp(topic, stamp, sample)
        return ""

    def culprit(self, commanded: bool, since: int, patience: float) -> str:
        """The first link of the chain that has given no stamp from `since` on."""
        sample, within = self._node.sample_stamp(), f"within {patience:g} s"
        for topic in (*self._chain, *["actuator_command"] * commanded):
            heard = self._heard.get(topic)
            if heard is None or not since <= heard.stamp <= sample:
                cause = f"no {topic} stamped t = {sample / 1e9:g} s came {within}"
                if heard and heard.last == sample and not self._realtime:
                    return f"{cause}, but one stamped {heard.stamp / 1e9:g} s did: {REMEDY}"
                return cause
        return f"the recorder did not catch up {within}"


class Punctuality:
    """How many samples, from the first that was answered, had their command within the period."""

    def __init__(self) -> None:
        self._first, self._last, self._in_time = -1, -1, 0

    def add(self, step: int, is_in_time: bool) -> None:
        """Take the command of a step."""
        if step > self._last:
            self._first = step if self._first < 0 else self._first
            self._last, self._in_time = step, self._in_time + is_in_time

    def share(self, step: int) -> float:
        """Of the samples up to this one."""
        return self._in_time / (max(step, self._last) - self._first + 1)

    def warning(self, step: int) -> str:
        """Nothing if nearly all were in time."""
        if step - self._first < FEWEST_SAMPLES or self.share(step) >= LEAST_SHARE:
            return ""
        return (
            f"only {100 * self.share(step):.0f} % of the samples had their command within the "
            "period, so this run is not what the laws would fly in time: lower the real-time "
            "factor, compose the nodes, or run in lockstep"
        )
