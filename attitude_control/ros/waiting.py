"""Waits for messages and requests directly: one pass of rclpy's executor costs more than a law."""

from collections.abc import Iterable, Iterator
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

from attitude_control.ros.messages import Message

DEPTH = 1000  # messages kept for a slow reader; well above the plant's lead over the recorder
MOST_INLETS, MOST_SERVICES = 128, 4


class Waiter:
    """A wait set."""

    def __init__(self, node: Node) -> None:
        sizes = MOST_INLETS, 1, 0, 0, MOST_SERVICES, 0
        self._set = rclpy_implementation.WaitSet(*sizes, node.context.handle)
        self._never = node.create_guard_condition(lambda: None)  # a wait set may not be empty

    def take(
        self, inlets: Iterable[Any], services: list[Any], seconds: float
    ) -> Iterator[tuple[Any, Message]]:
        """Wait at most this long, answer the services, and give each message with its inlet."""
        inlets = list(inlets)
        self._set.clear_entities()
        self._set.add_guard_condition(self._never.handle)
        for inlet in inlets:
            self._set.add_subscription(inlet.handle)
        for service in services:
            self._set.add_service(service.handle)
        self._set.wait(max(0, int(seconds * 1e9)))
        if services and self._set.get_ready_entities("service"):
            for service in services:
                answer_requests(service)
        ready = self._set.get_ready_entities("subscription")
        for inlet in inlets:
            if inlet.handle.pointer in ready:
                for _ in range(DEPTH):
                    if (taken := inlet.handle.take_message(inlet.msg_type, inlet.raw)) is None:
                        break
                    yield inlet, taken[0]


def answer_requests(service: Any) -> None:
    """Serve the requests that have come."""
    while True:
        request, header = service.handle.service_take_request(service.srv_type.Request)
        if header is None:
            return
        service.send_response(service.callback(request, service.srv_type.Response()), header)
