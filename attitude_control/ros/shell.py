"""The base of every node: its parameters, its topics, and a life that ends cleanly."""

import importlib
import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, ClassVar, Generic, TypeVar

import rclpy
from rclpy.callback_groups import CallbackGroup
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from attitude_control.errors import AttitudeError, InputError
from attitude_control.ros import parameters
from attitude_control.ros.messages import Message, put_stamp
from attitude_control.ros.topics import BODY_FRAME, LATCHED, PARENT_VARIABLE, TYPES
from attitude_control.settings import Settings

S = TypeVar("S", bound=Settings)
DEPTH = 1000  # messages kept for a slow reader; well above the plant's lead over the recorder
CHORE_SECONDS = 0.1


def message_class(topic: str) -> Any:
    """The Python class of a topic's messages."""
    package, _, name = TYPES[topic].split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


def quality(topic: str, reliable: bool = True) -> QoSProfile:
    """Reliable and volatile, so that a node that restarts never meets an old command."""
    return QoSProfile(
        depth=DEPTH,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL
        if topic in LATCHED
        else DurabilityPolicy.VOLATILE,
    )


class Outlet:
    """A publisher with one message, which is filled in and sent again and again."""

    def __init__(self, node: Node, topic: str, frame: str = BODY_FRAME) -> None:
        self.message = message_class(topic)()
        self.publisher = node.create_publisher(type(self.message), topic, quality(topic))
        header = getattr(self.message, "header", self.message)
        if hasattr(header, "frame_id"):
            header.frame_id = frame
        self._stamp = getattr(header, "stamp", None) or getattr(header, "clock", None)

    def send(self, stamp: int | None = None) -> None:
        """Publish the message, with a new stamp if one is given."""
        if stamp is not None:
            put_stamp(self._stamp, stamp)
        self.publisher.publish(self.message)

    def drain(self) -> None:
        """Give the subscribers a moment to acknowledge what was sent, before the process ends."""
        self.publisher.wait_for_all_acked(Duration(seconds=0.2))


class _ServedByShell(CallbackGroup):
    """Keeps subscriptions away from the executor, whose every pass costs more than a law."""

    def can_execute(self, entity: Any) -> bool:
        return False

    def beginning_execution(self, entity: Any) -> bool:
        return False

    def ending_execution(self, entity: Any) -> None:
        pass


class Shell(Node, Generic[S]):
    """A node that waits on its subscriptions directly, and serves the rest between messages."""

    name: ClassVar[str]
    model: type[S]

    def __init__(self) -> None:
        super().__init__(self.name, automatically_declare_parameters_from_overrides=True)
        self.settings = self.complete(parameters.validated(self.model, parameters.take_given(self)))
        parameters.declare(self, self.settings, self.is_tunable, self.retune)
        self.exit_status: int | None = None
        self.alarm = float("inf")  # when `ring` is due, on the monotonic clock
        self._inlets: dict[str, Any] = {}
        self._group = _ServedByShell()
        self._waiting = rclpy_implementation.WaitSet(len(TYPES), 1, 0, 0, 0, 0, self.context.handle)
        self._never = self.create_guard_condition(lambda: None)  # a wait set may not be empty

    def complete(self, settings: S) -> S:
        """The settings with what was left out filled in, as the parameters are to show them."""
        return settings

    def is_tunable(self, name: str) -> bool:
        """Whether a parameter may change while the node runs."""
        return False

    def retune(self, settings: S) -> None:
        """Take new values of tunable parameters, or raise `InputError`."""

    def ring(self) -> None:
        """Called once when `alarm` has come."""

    def chores(self) -> None:
        """Called ten times a second."""

    def leave(self, reason: str) -> None:
        """Called once at the end, with the reason if the node was stopped from outside."""

    def listen(self, topic: str, callback: Callable[[Message], None], raw: bool = False) -> None:
        """Subscribe to a topic."""
        self._subscribe(topic, callback, raw, reliable=True)

    def _subscribe(self, topic: str, callback: Any, raw: bool, reliable: bool) -> None:
        self._inlets[topic] = self.create_subscription(
            message_class(topic),
            topic,
            callback,
            quality(topic, reliable),
            callback_group=self._group,
            raw=raw,
        )

    def _match_reliability(self) -> None:
        """A reliable subscription hears nothing from a best-effort publisher, so give way."""
        for topic, inlet in list(self._inlets.items()):
            offers = {p.qos_profile.reliability for p in self.get_publishers_info_by_topic(topic)}
            if ReliabilityPolicy.BEST_EFFORT in offers - {inlet.qos_profile.reliability}:
                self.destroy_subscription(inlet)
                self._subscribe(topic, inlet.callback, inlet.raw, reliable=False)

    def pump(self, seconds: float) -> None:
        """Wait at most this long for messages, and hand over those that have come."""
        self._waiting.clear_entities()
        self._waiting.add_guard_condition(self._never.handle)
        inlets = list(self._inlets.values())
        for inlet in inlets:
            self._waiting.add_subscription(inlet.handle)
        self._waiting.wait(max(0, int(seconds * 1e9)))
        ready = self._waiting.get_ready_entities("subscription")
        for inlet in inlets:
            if inlet.handle.pointer in ready:
                for _ in range(DEPTH):
                    if (taken := inlet.handle.take_message(inlet.msg_type, inlet.raw)) is None:
                        break
                    inlet.callback(taken[0])

    def serve(self, stopped: Callable[[], str]) -> None:
        """Work until the node is done or `stopped` gives a reason."""
        executor = SingleThreadedExecutor()
        executor.add_node(self)
        chores_due = survey_due = 0.0
        while self.exit_status is None and not stopped():
            self.pump(min(self.alarm, chores_due) - time.monotonic())
            now = time.monotonic()
            if now >= self.alarm:
                self.alarm = float("inf")
                self.ring()
            if now >= chores_due:
                chores_due = now + CHORE_SECONDS
                executor.spin_once(timeout_sec=0)
                self.chores()
            if now >= survey_due:
                survey_due = now + 5 * CHORE_SECONDS
                self._match_reliability()

    @classmethod
    def main(cls) -> None:
        """Run as a process. Exit status 2 is for bad parameters and 1 for a fault."""
        os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        stopped = watch_for_stop()
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        try:
            node = cls()
            try:
                node.serve(stopped)
            except AttitudeError as error:
                node.leave(f"{cls.name}: {error}")
                raise
            node.leave(stopped())
            node.destroy_node()
        except AttitudeError as error:
            print(f"{cls.name}: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        finally:
            rclpy.shutdown()
        sys.exit(node.exit_status)


def watch_for_stop() -> Callable[[], str]:
    """A function that says why this process should stop, or nothing while it should go on."""
    received: list[str] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda caught, _: received.append(signal.Signals(caught).name))
    parent = os.environ.get(PARENT_VARIABLE)

    def stopped() -> str:
        if received:
            return f"interrupted by {received[0]}"
        return (
            "the process that started the run has gone"
            if parent and parent != str(os.getppid())
            else ""
        )

    return stopped
