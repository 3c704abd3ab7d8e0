"""What is checked before any node joins the graph."""

import importlib
import os
import re
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from attitude_control.errors import InputError
from attitude_control.ros import middleware
from attitude_control.ros.distribution import require_supported
from attitude_control.ros.locks import release_lock, take_lock
from attitude_control.ros.reach import beyond_localhost, middleware_in_use
from attitude_control.ros.topics import OF_A_TESTBED, TYPES, absolute

# A newcomer often hears nothing of a live node until that node's next announcement, which
# Fast DDS makes every 3 s.
LISTEN_SECONDS = 4.0
LISTENER = "_attitude_preflight"
EXCLUSIVE = ("actuator_command", "joint_states", "truth", "imu/data", "attitude", *OF_A_TESTBED)
# Every participant of a domain listens on a UDP port in that domain's range (DDSI-RTPS, 9.6.1).
FIRST_PORT, PORTS_OF_A_DOMAIN = 7400, 250


def require_ros() -> None:
    """Say what is missing, if the nodes cannot run here."""
    require_supported()
    try:
        importlib.import_module("rclpy")
        importlib.import_module("attitude_stack.msg")
    except ImportError as error:
        raise InputError(
            f"running nodes needs ROS 2 and the stack's messages: {error}\n"
            "They install by themselves on Linux x86-64 with gcc, g++ and Python's headers; "
            "elsewhere, build with colcon. `attitude simulate` works without them."
        ) from None


def clean_namespace(given: str) -> str:
    """A namespace in its absolute form."""
    namespace = "/" + given.strip().strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_][A-Za-z0-9_]*)+", namespace):
        raise InputError(f"namespace: {given!r} is not a ROS name: use letters, digits and _")
    return namespace


class Claim:
    """Refuses to join a run or a testbed that is live in this domain and namespace.

    `outside` are the topics that the user's own nodes are expected to publish.
    """

    def __init__(self, namespace: str, outside: Collection[str] = ()) -> None:
        middleware.set_defaults()
        self.namespace, self.domain = namespace, os.environ.get("ROS_DOMAIN_ID") or "0"
        self._exclusive = [
            absolute(topic, namespace) for topic in EXCLUSIVE if topic not in outside
        ]
        if not self.domain.isdigit() or int(self.domain) > 232:
            raise InputError(f"ROS_DOMAIN_ID: {self.domain!r} is not a number from 0 to 232")
        if holder := take_lock(namespace):
            raise self._refusal(f"another run, process {holder}, is there")

    def release(self) -> None:
        """Let another run have the namespace before this process ends."""
        release_lock(self.namespace)

    def confirm(self) -> list[str]:
        """Return once every live node has had time to be heard, and none is in the way.

        Gives a remark on each node that was taken for a mere listener to the commands.
        """
        if self._is_alone():
            return []
        import rclpy

        context = rclpy.Context()
        context.init(args=[], initialize_logging=False)
        node = rclpy.create_node(
            LISTENER, context=context, enable_rosout=False, start_parameter_services=False
        )
        try:
            time.sleep(LISTEN_SECONDS)
            return self._inspect(node)
        finally:
            node.destroy_node()
            context.shutdown()

    def _is_alone(self) -> bool:
        """Whether there is nobody to listen for: none on this machine, and no way to another."""
        if beyond_localhost(middleware_in_use()):
            return False
        first = FIRST_PORT + PORTS_OF_A_DOMAIN * int(self.domain)
        tables = [Path("/proc/net/udp"), *Path("/proc/net").glob("udp6")]
        with suppress(OSError, ValueError, IndexError):
            rows = (row for table in tables for row in table.read_text().splitlines()[1:])
            ports = (int(row.split()[1].rpartition(":")[2], 16) for row in rows)
            return not any(first <= port < first + PORTS_OF_A_DOMAIN for port in ports)
        return False

    def _inspect(self, node: Any) -> list[str]:
        for topic in self._exclusive:
            for found in node.get_publishers_info_by_topic(topic):
                raise self._refusal(f"the node {found.node_name} publishes {topic}")
        topic, remarks = absolute("actuator_command", self.namespace), []
        drivers = _reporters_of_joints(node)
        for found in node.get_subscriptions_info_by_topic(topic):
            taker = f"the node {found.node_name} takes commands on {topic}"
            if reported := drivers.get((found.node_namespace, found.node_name)):
                raise self._refusal(f"{taker}, and reports joints on {reported} as a driver does")
            remarks.append(f"{taker}; it reports no joints, so it is taken for a listener")
        return remarks

    def _refusal(self, clash: str) -> InputError:
        return InputError(
            f"ROS domain {self.domain}, namespace {self.namespace} is already in use: {clash}. "
            "Stop it, or choose another namespace or ROS_DOMAIN_ID."
        )


def _reporters_of_joints(node: Any) -> dict[tuple[str, str], str]:
    """The nodes that publish joint states anywhere, by namespace and name, each with its topic."""
    return {
        (found.node_namespace, found.node_name): topic
        for topic, kinds in node.get_topic_names_and_types()
        if TYPES["joint_states"] in kinds
        for found in node.get_publishers_info_by_topic(topic)
    }
