"""A node that answers its inputs stamped t with outputs stamped t."""

import math
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from attitude_control.compiler.jit.stepping import compiled_method, method_name
from attitude_control.gnc.component import signals_of
from attitude_control.gnc.plan import Stage
from attitude_control.gnc.state import carry_over
from attitude_control.kernel import Link
from attitude_control.models.orbit.renewal import TableRenewal
from attitude_control.ros import parameters
from attitude_control.ros.messages import Message, nanoseconds, numbers
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.stage_topics import signals_topic
from attitude_control.ros.timing import Timing
from attitude_control.ros.topics import BODY_FRAME

S = TypeVar("S", bound=Timing)
LAGGING = "actuation"  # tells of the period before, and does not exist at the first sample
UNAWAITED = ("attitude", "imu/mag", "sun")  # on a testbed, where each comes at its own rate
GRACE = 0.5  # of a period: how long, in real time, the slower inputs are waited for


class SampledNode(BaseNode[S]):
    """The first input sets the pace.

    In lockstep the stage waits until all inputs have its stamp. In real time it waits for part of
    a period and then takes the latest of each. A stamp that comes again gets the same answer
    again, and one that goes backward starts the component afresh. So does t = 0 on a
    testbed, until which time stands still: nothing is learnt while the motors are off.
    """

    def __init__(self) -> None:
        super().__init__()
        self.latest: dict[str, Message] = {}
        self.kernel = self.build(self.settings)
        self.is_mute = False  # `update` sets it when there is nothing to send
        self._role: tuple[Any, ...] = ()
        self._bound: tuple[Any, Any] = None, None  # a kernel, and its method
        self._stamps: dict[str, int] = {}
        self._renewal = TableRenewal(getattr(self.settings, "orbit", None))
        self._inputs: list[str] = []
        self._outlets: list[StampedPublisher] = []
        self._signals: StampedPublisher | None = None
        self._answered: int | None = None
        self._start: float = math.inf if self.settings.testbed else 0  # the stamp of t = 0
        self._has_begun = not self.settings.testbed
        self._flown = self.settings  # as `parameter_changes` has last told of them
        self._changes: StampedPublisher | None = None
        if any(map(self.is_tunable, self.get_parameters_by_prefix(""))):
            self._changes = StampedPublisher(self, "parameter_changes")
        if self.settings.testbed:
            self.listen("start", self._on_start)

    def _on_start(self, message: Message) -> None:
        self._start, self._has_begun = nanoseconds(message.stamp), False

    def sample_stamp(self) -> int:
        return self._answered or 0

    def begin(self) -> None:
        """Called at t = 0 on a testbed."""
        self.kernel = self.build(self.settings)

    def time_at(self, stamp: int) -> float:
        """The kernel's time at a stamp."""
        return max(stamp - self._start, 0) / 1e9

    def can_do_without(self, topic: str) -> bool:
        """Whether, in real time, to answer though this input has never come."""
        return topic == LAGGING and not self.settings.testbed

    def unheard(self) -> Iterable[str]:
        """The inputs that should have come by now. In a simulation, `actuation` needs an answer."""
        is_early = self._answered is None and not self.settings.testbed
        missing = {*self._inputs} - {*self._stamps} - ({LAGGING} if is_early else set())
        return missing if self._answered is None else missing & {LAGGING}

    def build(self, settings: S) -> Any:
        """A fresh kernel."""
        raise NotImplementedError

    def update(self, time: float) -> None:
        """Fill in the outputs' messages from `latest`."""
        raise NotImplementedError

    def call_as(self, role: type[Link], *example: Any) -> None:
        """Say which method of the kernel `method` is, and the types of its arguments."""
        self._role = role, *example
        self.method()  # so that the first sample does not wait for the compiler

    def method(self) -> Callable[..., Any]:
        """That of the present kernel."""
        kernel, method = self._bound
        if kernel is not self.kernel:
            if self.settings.compiled:
                method = compiled_method(self.kernel, *self._role)
            else:
                method = getattr(self.kernel, method_name(self._role[0]))
            self._bound = self.kernel, method
        return method

    def inputs(self, topics: Iterable[str]) -> None:
        """Subscribe to the inputs that are waited for."""
        for topic in topics:
            self._inputs.append(topic)
            self.listen(topic, partial(self._receive, topic))

    def take_demand(self, awaited: bool) -> None:
        """Subscribe to `power/demand`. If it is not awaited, the latest holds."""
        if awaited:
            self.inputs(["power/demand"])
        else:
            self.listen("power/demand", partial(self.latest.__setitem__, "power/demand"))

    def output(self, topic: str, frame: str = BODY_FRAME) -> Message:
        """Advertise an output, and give the message to fill in."""
        self._outlets.append(StampedPublisher(self, topic, frame))
        return self._outlets[-1].message

    def publish_signals(self, stage: Stage) -> None:
        """Advertise the signals of a stage's kernel, if it has any."""
        if topic := signals_topic(stage):
            self.output(topic).names = [name for each in stage.channels for name in each.columns]
            self._signals = self._outlets[-1]

    def retune(self, settings: S) -> None:
        """Take new gains, and keep what the kernel has learnt."""
        kernel = self.build(settings)
        carry_over(self.kernel, kernel)
        self.settings, self.kernel = settings, kernel

    def _receive(self, topic: str, message: Message) -> None:
        self.take(topic, message, nanoseconds(message.header.stamp))

    def take(self, topic: str, message: Message, stamp: int) -> None:
        """Take an input as that of the sample with this stamp."""
        pacing = topic == self._inputs[0]
        if pacing and self._answered is not None and stamp < self._answered:
            self.kernel, self._answered = self.build(self.settings), None
            self.latest.pop(LAGGING, None)
        self.latest[topic], self._stamps[topic] = message, stamp
        if pacing and stamp == self._answered:
            self._send()
        elif self._is_complete():
            self._respond()
        elif pacing and self.settings.realtime:
            self.deadline = min(self.deadline, time.monotonic() + GRACE * self.settings.wall_period)

    def _is_complete(self) -> bool:
        stamp = self._stamps.get(self._inputs[0])
        if stamp is None or stamp == self._answered:
            return False
        stamps = self._stamps
        for topic in self._inputs:
            if stamps.get(topic) != stamp and not self._has_come(topic, stamp):
                return False
        return True

    def _has_come(self, topic: str, stamp: int) -> bool:
        heard = self._stamps.get(topic, -1)
        if self.settings.testbed and topic in (LAGGING, *UNAWAITED):
            return heard >= 0 or self.can_do_without(topic)
        if topic == LAGGING:
            return self._answered is None or heard >= self._answered
        return heard >= stamp if self.settings.realtime else heard == stamp

    def on_deadline(self) -> None:
        """The grace is over: answer with what there is, once everything has been heard from."""
        if all(topic in self.latest or self.can_do_without(topic) for topic in self._inputs):
            self._respond()

    def _respond(self) -> None:
        self.deadline, self._answered = float("inf"), self._stamps[self._inputs[0]]
        if not self._has_begun and self._answered >= self._start:
            self._has_begun = True
            self.begin()
        if self._flown is not self.settings:
            self._publish_changes()
        now = self.time_at(self._answered)
        self.kernel = self._renewal.covering(self.kernel, now)
        with np.errstate(all="ignore"):
            self.update(now)
        if self._signals:
            self._signals.message.values = numbers(signals_of(self.kernel))
        self._send()

    def _publish_changes(self) -> None:
        """With the stamp of the first sample that has the new values, so that a replay is exact."""
        before, self._flown = self.complete(self._flown), self.settings
        changed = parameters.differences(before, self.complete(self.settings))
        if changed and self._changes:
            self._changes.message.node = self.get_fully_qualified_name()
            self._changes.message.changed_parameters = changed
            self._changes.send(self._answered)

    def _send(self) -> None:
        for outlet in () if self.is_mute else self._outlets:
            outlet.send(self._answered)
