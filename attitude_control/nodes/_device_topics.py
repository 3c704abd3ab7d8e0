"""The topics of a device that is itself reached through ROS."""

import time
from collections.abc import Callable
from typing import Any

from attitude_control.drivers.base import DeviceError, Driver
from attitude_control.ros.messages import Message
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.topics import MONITORS, TYPES, absolute

DISCOVERY_SECONDS = 10.0  # three of Fast DDS's announcements


class DeviceTopics:
    """Gives a driver its topics, and sees to it that the device is at their other end."""

    def __init__(self, node: BaseNode[Any], driver: Driver) -> None:
        self.node, self.driver = node, driver
        self.unheard: set[str] = set()
        self.is_connected = not driver.required_topics
        self.give_up_at = time.monotonic() + DISCOVERY_SECONDS

    def subscribe(self, topic: str, kind: str, callback: Callable[[Any], None]) -> None:
        """Have each message of a topic handed to the callback."""

        def receive(message: Message) -> None:
            self.unheard.discard(topic)
            callback(message)

        self.unheard.add(topic)
        self.node.listen(topic, receive, kind=kind)

    def advertise(self, topic: str, kind: str) -> Callable[..., None]:
        """A function that publishes a message with the fields that it is given."""
        outlet = StampedPublisher(self.node, topic, kind=kind)
        return lambda **fields: outlet.publisher.publish(type(outlet.message)(**fields))

    def check(self) -> None:
        """Raise `DeviceError` if the device has not come to a topic in time, or has left it."""
        key = next((key for key in self.driver.required_topics if not self._has_peer(key)), None)
        if key is None:
            self.is_connected = True
        elif self.is_connected or time.monotonic() > self.give_up_at:
            raise DeviceError(self._describe(key))

    def _ends(self, key: str) -> tuple[str, Any]:
        """The topic of a setting, and our publisher or subscription on it."""
        topic = getattr(self.driver, key)
        publishers = {outlet.topic: outlet.publisher for outlet in self.node.outlets}
        return topic, publishers.get(topic) or self.node.inlets[topic]

    def _peers(self, topic: str, ours: Any) -> list[Any]:
        node, is_input = self.node, ours in self.node.inlets.values()
        find = (
            node.get_publishers_info_by_topic if is_input else node.get_subscriptions_info_by_topic
        )
        return [
            peer
            for peer in find(topic)
            if peer.topic_type.endswith(f"/{ours.msg_type.__name__}")
            and not peer.node_name.startswith(MONITORS)
        ]

    def _has_peer(self, key: str) -> bool:
        return bool(self._peers(*self._ends(key)))

    def _describe(self, key: str) -> str:
        topic, ours = self._ends(key)
        verb = "publishes" if topic in self.node.inlets else "listens on"
        cause = f"nothing {verb} {topic}: start the device's node, or correct `{key}`"
        stacks = {absolute(name, self.node.get_namespace()) for name in TYPES}
        names = {name for name, _ in self.node.get_topic_names_and_types()} - stacks
        others = sorted(name for name in names if self._peers(name, ours))
        return f"{cause}. Topics that would fit: {', '.join(others)}" if others else cause
