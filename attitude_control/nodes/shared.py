"""Runs several nodes in one process: shared supervisor sensors guidance --ros-args ..."""

import importlib
import sys
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from rclpy.utilities import remove_ros_args

from attitude_control.errors import InputError
from attitude_control.ros.messages import Message
from attitude_control.ros.node import BaseNode, StampedPublisher, run_process
from attitude_control.ros.waiting import Waiter

FROM_ANYONE = ("run_status",)  # has publishers in other processes too
URGENT = "actuator_command"


class SharedProcess:
    """The nodes hand each other their messages by a call, and publish them when the work is done.

    Every topic, parameter and service is still there for the outside. The first node ends it all.
    """

    def __init__(self) -> None:
        names = remove_ros_args(sys.argv)[1:]
        if not names:
            raise InputError("name the nodes to run, such as: supervisor sensors guidance")
        self.nodes = [_node_class(name)() for name in names]
        self.waiter = Waiter(self.nodes[0])
        self.deliveries: deque[tuple[Callable[[Message], None], Message]] = deque()
        self.unpublished: list[StampedPublisher] = []
        for outlet in (outlet for node in self.nodes for outlet in node.outlets):
            if outlet.topic not in (*FROM_ANYONE, URGENT):
                outlet.dispatch = partial(self._post, outlet, self._take_over(outlet.topic))

    def _take_over(self, topic: str) -> list[Callable[[Message], None]]:
        """The callbacks of a topic's subscriptions, which are themselves no longer needed."""
        callbacks = []
        for node in self.nodes:
            if inlet := node.inlets.pop(topic, None):
                callbacks.append(inlet.callback)
                node.destroy_subscription(inlet)
        return callbacks

    def _post(self, outlet: StampedPublisher, callbacks: list[Callable[[Message], None]]) -> None:
        self.deliveries.extend((callback, outlet.message) for callback in callbacks)
        if outlet not in self.unpublished:
            self.unpublished.append(outlet)

    def _settle(self) -> None:
        while self.deliveries:
            callback, message = self.deliveries.popleft()
            callback(message)
        for outlet in self.unpublished:
            outlet.publish()
        self.unpublished.clear()

    @property
    def exit_status(self) -> int | None:
        """That of the first node."""
        return self.nodes[0].exit_status

    def serve(self, stopped: Callable[[], str]) -> None:
        """Work until the first node is done or `stopped` gives a reason."""
        urgent = [service for node in self.nodes for service in node.urgent]
        while self.exit_status is None and not stopped():
            inlets = (inlet for node in self.nodes for inlet in node.inlets.values())
            seconds = min(node.due for node in self.nodes) - time.monotonic()
            for inlet, message in self.waiter.take(inlets, urgent, seconds):
                inlet.callback(message)
                self._settle()
            # One node at a time, so that the chores of all never stand before one sample.
            min(self.nodes, key=lambda node: node.due).attend()
            self._settle()

    def shutdown(self, reason: str) -> None:
        """End every node."""
        self.deliveries.clear()
        for node in self.nodes:
            for outlet in node.outlets:
                outlet.dispatch = outlet.publish
            node.shutdown(reason)

    def destroy_node(self) -> None:
        """Destroy every node."""
        for node in self.nodes:
            node.destroy_node()


def _node_class(name: str) -> type[BaseNode]:
    try:
        module = importlib.import_module(f"attitude_control.nodes.{name}")
        node: type[BaseNode] = module.main.__self__
    except (ModuleNotFoundError, AttributeError):
        raise InputError(f"{name} is not a node of the flight software") from None
    return node


def main() -> None:
    """Run as a process."""
    run_process("shared", SharedProcess)
