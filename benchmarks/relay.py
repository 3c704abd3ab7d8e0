"""A link in plain rclpy: relay NAMESPACE PERIOD SECONDS FROM TO. With no FROM, the source."""

import itertools
import os
import signal
import sys
import time

import rclpy
from builtin_interfaces.msg import Time
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Imu
from std_msgs.msg import Header

from attitude_control.ros.priority import PRIORITY_VARIABLE, set_priority

SETTLING_SECONDS = 5  # for the links to find each other


def main(namespace: str, period: str, seconds: str, source: str, sink: str) -> None:
    """Run until killed, or a minute longer than needed."""
    signal.alarm(round(float(seconds)) + 60)
    rclpy.init(args=[])
    node = rclpy.create_node(f"to_{sink.replace('/', '_')}", namespace=namespace)
    publisher = node.create_publisher(Imu, sink, 1000)
    if priority := int(os.environ[PRIORITY_VARIABLE]):
        set_priority(priority)
    if source:
        node.create_subscription(Imu, source, publisher.publish, 1000)
        rclpy.spin(node)
        return
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    first, message = time.time_ns(), Imu()
    start = Time(sec=first // 10**9 + SETTLING_SECONDS, nanosec=first % 10**9)
    node.create_publisher(Header, "start", latched).publish(Header(stamp=start))
    for stamp in itertools.count(first, round(float(period) * 1e9)):
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
        time.sleep(max(0.0, (stamp - time.time_ns()) / 1e9))
        publisher.publish(message)


if __name__ == "__main__":
    main(*sys.argv[1:])
