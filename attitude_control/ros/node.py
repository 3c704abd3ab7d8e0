"""The base of every node: its parameters, its topics, and a life that ends cleanly."""

import time
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Generic, TypeVar

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy
from rclpy.time import Time

from attitude_control.ros import parameters
from attitude_control.ros.messages import Message
from attitude_control.ros.notices import Notices
from attitude_control.ros.process import run_process
from attitude_control.ros.publisher import StampedPublisher, message_class, quality
from attitude_control.ros.waiting import Waiter, answer_requests
from attitude_control.settings.fields import Settings

S = TypeVar("S", bound=Settings)
HOUSEKEEPING_SECONDS = 0.1
RENEW_SECONDS = 4.0  # longer than discovery takes when it works


class BaseNode(Node, Generic[S]):
    """A node that waits on its subscriptions directly, and serves the rest between messages."""

    name: ClassVar[str]
    model: type[S]
    can_share: ClassVar[bool] = True  # a process; not if it blocks

    def __init__(self) -> None:
        super().__init__(self.name, automatically_declare_parameters_from_overrides=True)
        # With `use_sim_time`, the clock follows the node's own samples. That is cheaper than
        # /clock, and right for a second spacecraft too, whose time /clock does not tell.
        for clock in list(self.subscriptions):
            self.destroy_subscription(clock)
        self.settings = self.complete(parameters.starting_settings(self, self.model))
        parameters.declare(self, self.settings, self.is_tunable, self.retune)
        self.exit_status: int | None = None
        self.deadline = float("inf")  # when `on_deadline` is due, on the monotonic clock
        self.housekeeping_due = 0.0
        self.inlets: dict[str, Any] = {}
        self.outlets: list[StampedPublisher] = []
        self.urgent: list[Any] = []  # services that cannot wait for the chores
        self.notices = Notices(self)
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

    def set_parameters_atomically(self, parameter_list: list[Any]) -> Any:
        """As rclpy's, but a parameter may always be set to the value that it has."""
        if changed := parameters.new_values(self, parameter_list):
            return super().set_parameters_atomically(changed)
        return SetParametersResult(successful=True)

    def sample_stamp(self) -> int:
        """The stamp of the newest sample, which is the node's time in a simulation."""
        return 0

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
        self.meet_deadline()
        self.keep_house()

    def meet_deadline(self) -> None:
        """Call `on_deadline`, if it is due."""
        if time.monotonic() >= self.deadline:
            self.deadline = float("inf")
            self.on_deadline()

    def keep_house(self) -> None:
        """Answer the services and do the chores, if they are due."""
        if (now := time.monotonic()) >= self.housekeeping_due:
            self.housekeeping_due = now + HOUSEKEEPING_SECONDS
            if (clock := self.get_clock()).ros_time_is_active:
                stamp = max(self.sample_stamp(), 0)
                clock.set_ros_time_override(Time(nanoseconds=stamp, clock_type=clock.clock_type))
            for service in self.services:
                answer_requests(service)
            self.housekeeping()
            self.notices.repeat()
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
