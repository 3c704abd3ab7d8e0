"""What is checked before any node joins the graph."""

import fcntl
import hashlib
import importlib
import os
import re
import tempfile
import time
from pathlib import Path

from attitude_control.errors import InputError
from attitude_control.ros import middleware
from attitude_control.ros.distribution import require_supported
from attitude_control.ros.topics import absolute

# A newcomer often hears nothing of a live node until that node's next announcement, which
# Fast DDS makes every 3 s.
LISTEN_SECONDS = 4.0
LISTENER = "_attitude_preflight"
EXCLUSIVE = ("actuator_command", "joint_states", "truth", "imu/data", "attitude")
# Any other subscriber to the commands might be a motor.
WATCHERS = ("_ros2cli", "rosbag2_recorder", "rqt", "rviz", "foxglove", "plotjuggler")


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

    It listens from the moment it is made, so other work can fill the wait for `confirm`.
    """

    def __init__(self, namespace: str) -> None:
        import rclpy

        middleware.set_defaults()
        self.namespace, self.domain = namespace, os.environ.get("ROS_DOMAIN_ID") or "0"
        if not self.domain.isdigit() or int(self.domain) > 232:
            raise InputError(f"ROS_DOMAIN_ID: {self.domain!r} is not a number from 0 to 232")
        self._refuse(_lock(f"{int(self.domain)} {namespace}"))
        context = rclpy.Context()
        context.init(args=[], initialize_logging=False)
        self._node = rclpy.create_node(
            LISTENER, context=context, enable_rosout=False, start_parameter_services=False
        )
        self._deadline = time.monotonic() + LISTEN_SECONDS

    def confirm(self) -> None:
        """Return once every live node has had time to be heard, and none is in the way."""
        try:
            time.sleep(max(0.0, self._deadline - time.monotonic()))
            self._refuse(self._clash())
        finally:
            self._node.destroy_node()
            self._node.context.shutdown()

    def _clash(self) -> str:
        for topic in (absolute(name, self.namespace) for name in EXCLUSIVE):
            for found in self._node.get_publishers_info_by_topic(topic):
                return f"the node {found.node_name} publishes {topic}"
        topic = absolute("actuator_command", self.namespace)
        for found in self._node.get_subscriptions_info_by_topic(topic):
            if not found.node_name.startswith(WATCHERS):
                return f"the node {found.node_name} takes commands on {topic}"
        return ""

    def _refuse(self, clash: str) -> None:
        if clash:
            raise InputError(
                f"ROS domain {self.domain}, namespace {self.namespace} is already in use: {clash}. "
                "Stop it, or choose another namespace or ROS_DOMAIN_ID."
            )


def _lock(key: str) -> str:
    """Two runs that start together cannot see each other yet, so they also take a file lock."""
    name = f"attitude_stack-{os.getuid()}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.lock"
    # Never closed: the lock lasts as long as this process.
    file = os.open(Path(tempfile.gettempdir(), name), os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        holder = os.read(file, 20).decode().strip()
        os.close(file)
        return f"another run, process {holder}, is there"
    os.write(file, f"{os.getpid():<20}".encode())
    return ""
