"""The base of every node: its parameters, its topics, and a life that ends cleanly."""

import gc
import importlib
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Generic, TypeVar

import rclpy
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from attitude_control.errors import AttitudeError, InputError
from attitude_control.ros import middleware, parameters
from attitude_control.ros.distribution import require_supported
from attitude_control.ros.messages import Message, put_stamp
from attitude_control.ros.priority import PRIORITY_VARIABLE, set_priority
from attitude_control.ros.topics import BODY_FRAME, LATCHED, PARENT_VARIABLE, TYPES
from attitude_control.ros.waiting import DEPTH, Waiter, answer_requests
from attitude_control.settings.fields import Settings

S = TypeVar("S", bound=Settings)
HOUSEKEEPING_SECONDS = 0.1
RENEW_SECONDS = 4.0  # longer than discovery takes when it works


def message_class(topic: str, kind: str = "") -> Any:
    """The Python class of a topic's messages."""
    package, _, name = (kind or TYPES[topic]).split("/")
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


class StampedPublisher:
    """A publisher with one message, which is filled in and sent again and again."""

    def __init__(
        self, node: Node, topic: str, frame: str = BODY_FRAME, kind: str = "", reliable: bool = True
    ) -> None:
        self.topic, self.message = topic, message_class(topic, kind)()
        self.publisher = node.create_publisher(type(self.message), topic, quality(topic, reliable))
        header = getattr(self.message, "header", self.message)
        if hasattr(header, "frame_id"):
            header.frame_id = frame
        self._stamp = getattr(header, "stamp", None) or getattr(header, "clock", None)
        self.dispatch: Callable[[], None] = self.publish  # nodes that share a process replace it
        if isinstance(node, BaseNode):
            node.outlets.append(self)

    def send(self, stamp: int | None = None) -> None:
        """Publish the message, with a new stamp if one is given."""
        if stamp is not None:
            put_stamp(self._stamp, stamp)
        self.dispatch()

    def publish(self) -> None:
        """Hand the message to the middleware."""
        self.publisher.publish(self.message)

    def drain(self) -> None:
        """Give the subscribers a moment to acknowledge what was sent, before the process ends."""
        self.publisher.wait_for_all_acked(Duration(seconds=0.2))


class BaseNode(Node, Generic[S]):
    """A node that waits on its subscriptions directly, and serves the rest between messages."""

    name: ClassVar[str]
    model: type[S]

    def __init__(self) -> None:
        super().__init__(self.name, automatically_declare_parameters_from_overrides=True)
        self.settings = self.complete(parameters.validated(self.model, parameters.take_given(self)))
        parameters.declare(self, self.settings, self.is_tunable, self.retune)
        self.exit_status: int | None = None
        self.deadline = float("inf")  # when `on_deadline` is due, on the monotonic clock
        self.housekeeping_due = 0.0
        self.inlets: dict[str, Any] = {}
        self.outlets: list[StampedPublisher] = []
        self.urgent: list[Any] = []  # services that cannot wait for the chores
        self._waiter, self._surveyed = Waiter(self), 0
        self._renewal_due = 0.0
        self._silent: set[str] = set()

    def complete(self, settings: S) -> S:
        """The settings with what was left out filled in, as the parameters are to show them."""
        return settings

    def is_tunable(self, name: str) -> bool:
        """Whether a parameter may change while the node runs."""
        return False

    def retune(self, settings: S) -> None:
        """Take new values of tunable parameters, or raise `InputError`."""

    def on_deadline(self) -> None:
        """Called once when `deadline` has come."""

    def housekeeping(self) -> None:
        """Called ten times a second."""

    def unheard(self) -> Iterable[str]:
        """The topics whose first message the node needs, and is still waiting for."""
        return ()

    def shutdown(self, reason: str) -> None:
        """Called once at the end, with the reason if the node was stopped from outside."""

    def listen(
        self, topic: str, callback: Callable[[Message], None], raw: bool = False, kind: str = ""
    ) -> None:
        """Subscribe to one of the stack's topics, or to another of the type `kind`."""
        self._subscribe(topic, message_class(topic, kind), callback, raw, reliable=True)

    def _subscribe(self, topic: str, kind: Any, callback: Any, raw: bool, reliable: bool) -> None:
        qos = quality(topic, reliable)
        self.inlets[topic] = self.create_subscription(kind, topic, callback, qos, raw=raw)

    def _match_reliability(self) -> None:
        """A reliable subscription hears nothing from a best-effort publisher, so give way."""
        if not self.inlets:
            return
        # One topic at a time, since a look at them all would hold up a sample.
        self._surveyed += 1
        topic, inlet = list(self.inlets.items())[self._surveyed % len(self.inlets)]
        offers = {p.qos_profile.reliability for p in self.get_publishers_info_by_topic(topic)}
        if ReliabilityPolicy.BEST_EFFORT in offers - {inlet.qos_profile.reliability}:
            self._resubscribe(topic, reliable=False)

    def _renew_silent(self, now: float) -> None:
        """Fast DDS now and then fails to connect one pair as they start, and never tries again."""
        if now < self._renewal_due:
            return
        self._renewal_due = now + RENEW_SECONDS
        unmatched = {t for t, inlet in self.inlets.items() if not inlet.get_publisher_count()}
        suspects = unmatched | (self.inlets.keys() & self.unheard())
        silent = set(filter(self.count_publishers, suspects))
        for topic in silent & self._silent:
            reliability = self.inlets[topic].qos_profile.reliability
            self._resubscribe(topic, reliability == ReliabilityPolicy.RELIABLE)
        self._silent = silent

    def _resubscribe(self, topic: str, reliable: bool) -> None:
        inlet = self.inlets[topic]
        self.destroy_subscription(inlet)
        self._subscribe(topic, inlet.msg_type, inlet.callback, inlet.raw, reliable)

    def absent(self, peers: Iterable[str]) -> list[str]:
        """Those of these nodes that have not appeared in this namespace."""
        found = self.get_node_names_and_namespaces()
        return [peer for peer in peers if (peer, self.get_namespace()) not in found]

    def pump(self, seconds: float) -> None:
        """Wait at most this long for messages, and hand over those that have come."""
        for inlet, message in self._waiter.take(self.inlets.values(), self.urgent, seconds):
            inlet.callback(message)

    @property
    def due(self) -> float:
        """When `attend` next has work, on the monotonic clock."""
        return min(self.deadline, self.housekeeping_due)

    def attend(self) -> None:
        """Do what the clock asks for."""
        now = time.monotonic()
        if now >= self.deadline:
            self.deadline = float("inf")
            self.on_deadline()
        if now >= self.housekeeping_due:
            self.housekeeping_due = now + HOUSEKEEPING_SECONDS
            for service in self.services:
                answer_requests(service)
            self.housekeeping()
            self._match_reliability()
            self._renew_silent(now)

    def serve(self, stopped: Callable[[], str]) -> None:
        """Work until the node is done or `stopped` gives a reason."""
        while self.exit_status is None and not stopped():
            self.pump(self.due - time.monotonic())
            self.attend()

    @classmethod
    def main(cls) -> None:
        """Run as a process."""
        run_process(cls.name, cls)


def run_process(name: str, make: Callable[[], Any]) -> None:
    """Make a node and serve it. Exit status 2 is for bad parameters and 1 for a fault."""
    middleware.set_defaults()
    stopped = watch_for_stop()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        require_supported()
        node = make()
        gc.freeze()  # a full collection over all that was imported takes several periods
        if priority := int(os.environ.get(PRIORITY_VARIABLE, "0")):
            set_priority(priority)  # only now, since starting keeps a core busy for seconds
        try:
            node.serve(stopped)
        except Exception as error:  # whatever it is, the motors must stop and the run must end
            node.shutdown(f"{name}: {error}")
            raise
        node.shutdown(stopped())
        node.destroy_node()
    except AttitudeError as error:
        print(f"{name}: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        # Launch repeats a Ctrl-C, and Python drops its handlers as it exits.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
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
