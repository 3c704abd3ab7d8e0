"""Several nodes in one process, which hand each other their messages by a call."""

import importlib
import math
import sys
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from typing import Any, ClassVar

from rclpy.serialization import deserialize_message, serialize_message
from rclpy.utilities import remove_ros_args

from attitude_control.errors import InputError
from attitude_control.ros.memory import release_compiler
from attitude_control.ros.messages import Message
from attitude_control.ros.node import HOUSEKEEPING_SECONDS, BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.topics import LATCHED
from attitude_control.ros.waiting import Waiter

# These have publishers in other processes too, or subscribers that come late.
THROUGH_DDS = LATCHED | {"run_status", "/diagnostics"}
URGENT = "actuator_command"  # published before the rest of the work is done
CHORE_SECONDS = 0.0006  # that one node's chores may take
GLANCE_SECONDS = 0.01  # between two looks at the outside, while there is work within


class Route:
    """One topic that is published within the process.

    Its subscriptions there stay, so that the graph is the same, but are not waited on.
    """

    def __init__(self) -> None:
        self.outlets: list[StampedPublisher] = []
        self.inlets: list[tuple[BaseNode[Any], str, Any]] = []  # node, its key, the subscription
        self.receivers: list[tuple[BaseNode[Any], Callable[[Message], None]]] = []
        self._lengths: dict[int, int] = {}  # of serialized messages, without what is spare

    def take_over(self, node: BaseNode[Any], key: str) -> None:
        """Deliver to one of a node's subscriptions from now on."""
        inlet = node.inlets.pop(key)
        self.inlets.append((node, key, inlet))
        receive = partial(self._serialize, inlet.callback) if inlet.raw else inlet.callback
        self.receivers.append((node, receive))

    def _serialize(self, callback: Callable[[bytes], None], message: Message) -> None:
        data = serialize_message(message)
        if (length := self._lengths.get(len(data))) is None:
            length = self._lengths[len(data)] = _needed_length(data, type(message))
        callback(data[:length])

    def publish_outside(self, outlet: StampedPublisher) -> None:
        """Through DDS, if another process listens."""
        if outlet.publisher.get_subscription_count() > len(self.inlets):
            outlet.publish()

    def has_outside_publisher(self) -> bool:
        """Whether the subscriptions would miss something."""
        return bool(self.inlets) and self.inlets[0][2].get_publisher_count() > len(self.outlets)

    def give_back(self) -> None:
        """Leave the topic to DDS. What waits in its queues has been delivered already."""
        for node, key, inlet in self.inlets:
            while inlet.handle.take_message(inlet.msg_type, True):
                pass
            node.inlets.setdefault(key, inlet)
        for outlet in self.outlets:
            outlet.dispatch = outlet.publish


class Container:
    """Every topic, parameter and service is still there for others. The first node ends all."""

    packages: ClassVar[tuple[str, ...]]  # that hold the modules of the nodes

    def __init__(self) -> None:
        names = remove_ros_args(sys.argv)[1:]
        if not names:
            raise InputError("name the nodes to run, such as: guidance controller steering")
        self.nodes: list[BaseNode[Any]] = []
        for name in names:
            self.nodes.append(_node_class(name, self.packages)())
            release_compiler()
        self._busy = self.nodes[0]
        self._waiter = Waiter(self.nodes[0])
        self._deliveries: deque[tuple[Route, Message]] = deque()
        self._unpublished: dict[StampedPublisher, Route] = {}
        self._routes = self._connect()

    def _connect(self) -> list[Route]:
        routes: dict[str, Route] = defaultdict(Route)  # by the names after any remapping
        for outlet in (outlet for node in self.nodes for outlet in node.outlets):
            if outlet.topic not in THROUGH_DDS:
                route = routes[outlet.publisher.topic_name]
                route.outlets.append(outlet)
                outlet.dispatch = partial(self._post, route, outlet)
        for node in self.nodes:
            for key, inlet in list(node.inlets.items()):
                if inlet.topic_name in routes:
                    routes[inlet.topic_name].take_over(node, key)
        return list(routes.values())

    def _post(self, route: Route, outlet: StampedPublisher) -> None:
        self._deliveries.append((route, outlet.message))
        if outlet.topic == URGENT:
            route.publish_outside(outlet)
        else:
            self._unpublished[outlet] = route

    def _settle(self) -> None:
        """Deliver until nothing more is sent, and then tell the outside."""
        deliveries = self._deliveries
        while deliveries:
            route, message = deliveries.popleft()
            for self._busy, callback in route.receivers:
                callback(message)
        for outlet, route in self._unpublished.items():
            route.publish_outside(outlet)
        self._unpublished.clear()

    @property
    def exit_status(self) -> int | None:
        """That of the first node, unless another has failed."""
        return next(filter(None, (n.exit_status for n in self.nodes)), self.nodes[0].exit_status)

    @property
    def at_fault(self) -> str:
        """The name of the node that has raised an exception."""
        return str(self._busy.get_name())

    def serve(self, stopped: Callable[[], str]) -> None:
        """Work until the first node is done or `stopped` gives a reason."""
        nodes, glance_due, survey_due = self.nodes, 0.0, 0.0
        while nodes[0].exit_status is None:
            now, deadline = time.monotonic(), min([node.deadline for node in nodes])
            chores = min([node.housekeeping_due for node in nodes])
            if 0 < nodes[0].deadline - now < CHORE_SECONDS and now < chores + HOUSEKEEPING_SECONDS:
                chores = math.inf  # they can wait until after the sample
            if (due := min(deadline, chores)) > now or now >= glance_due:
                if stopped():
                    return
                self._listen(due - now)
                glance_due = time.monotonic() + GLANCE_SECONDS
            if deadline <= chores:
                self._busy = next((n for n in nodes if n.deadline == deadline), nodes[0])
                self._busy.meet_deadline()
            elif chores <= now:  # one node's at a time, so that they never all delay one sample
                self._busy = min(nodes, key=lambda node: node.housekeeping_due)
                self._busy.keep_house()
            self._settle()
            if now >= survey_due:
                survey_due = now + HOUSEKEEPING_SECONDS
                self._make_way()

    def _listen(self, seconds: float) -> None:
        owners = {inlet: node for node in self.nodes for inlet in node.inlets.values()}
        urgent = [service for node in self.nodes for service in node.urgent]
        for inlet, message in self._waiter.take(owners, urgent, seconds):
            self._busy = owners[inlet]
            inlet.callback(message)
            self._settle()

    def _make_way(self) -> None:
        for route in [route for route in self._routes if route.has_outside_publisher()]:
            route.give_back()
            self._routes.remove(route)

    def shutdown(self, reason: str) -> None:
        """End every node."""
        self._deliveries.clear()
        for node in self.nodes:
            for outlet in node.outlets:
                outlet.dispatch = outlet.publish
            node.shutdown(reason)

    def destroy_node(self) -> None:
        """Destroy every node."""
        for node in self.nodes:
            node.destroy_node()


def _needed_length(data: bytes, kind: Any) -> int:
    """Fast DDS leaves four spare bytes for each empty array at the end, which readers refuse."""
    length = len(data)
    with suppress(RuntimeError):
        while length > 8:
            deserialize_message(data[: length - 4], kind)
            length -= 4
    return length


def _node_class(name: str, packages: Iterable[str]) -> type[BaseNode[Any]]:
    for module in (f"{package}.{name}" for package in packages if name.isidentifier()):
        if find_spec(module):
            node = getattr(getattr(importlib.import_module(module), "main", None), "__self__", None)
            if node and node.can_share:
                return node
    raise InputError(f"{name} is not a node that can run in this process")
