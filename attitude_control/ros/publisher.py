"""The stack's publishers, and the quality of service of its topics."""

import importlib
from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from attitude_control.ros.messages import put_stamp
from attitude_control.ros.topics import BODY_FRAME, LATCHED, TYPES, frame_name
from attitude_control.ros.waiting import DEPTH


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
            header.frame_id = frame_name(frame, node.get_namespace())
        self._stamp = getattr(header, "stamp", None) or getattr(header, "clock", None)
        self.dispatch: Callable[[], None] = self.publish  # nodes that share a process replace it
        getattr(node, "outlets", []).append(self)

    def send(self, stamp: int | None = None) -> None:
        """Publish the message, with a new stamp if one is given."""
        if stamp is not None:
            put_stamp(self._stamp, stamp)
        self.dispatch()

    def publish(self) -> None:
        """Hand the message to the middleware."""
        self.publisher.publish(self.message)

    def drain(self, seconds: float = 0.2) -> None:
        """Give the subscribers a moment to acknowledge what was sent, before the process ends."""
        self.publisher.wait_for_all_acked(Duration(seconds=seconds))
