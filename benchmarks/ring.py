"""The peers of the node graph, in plain rclpy: one bare node, and a ring of relays.

`python -m benchmarks.ring INDEX` is one relay of the ring.
"""

import signal
import subprocess
import sys
import time

RELAYS = 4
SECONDS = 4.0  # for which the laps are counted
BARE_NODE = "import rclpy; rclpy.init(); rclpy.create_node('bare').destroy_node(); rclpy.shutdown()"


def bare_start() -> float:
    """The wall time of a process that makes one node and ends."""
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", BARE_NODE], check=True)
    return time.perf_counter() - started


def lap_rate() -> float:
    """How many times a second one IMU message goes round the ring."""
    command = [sys.executable, "-m", "benchmarks.ring"]
    relays = [
        subprocess.Popen([*command, str(i)], stdout=subprocess.PIPE, start_new_session=True)
        for i in range(RELAYS)
    ]
    try:
        return float(relays[0].stdout.readline())
    finally:
        for relay in relays:
            relay.send_signal(signal.SIGINT)
            relay.communicate()


def relay(index: int) -> None:
    """Pass each message on. The first relay also sends it off, and prints the rate of laps."""
    import rclpy
    from rclpy.executors import ExternalShutdownException
    from sensor_msgs.msg import Imu

    signal.alarm(60)
    rclpy.init(args=[])
    node = rclpy.create_node(f"relay_{index}", namespace="ring_benchmark")
    publisher = node.create_publisher(Imu, f"hop_{(index + 1) % RELAYS}", 10)
    token, laps = Imu(), []

    def send_off() -> None:
        """Until one comes back, since a message is lost while the relays find each other."""
        if laps:
            timer.cancel()
        else:
            token.header.stamp.sec += 1
            publisher.publish(token)

    def count(message: Imu) -> None:
        if message.header.stamp.sec == token.header.stamp.sec:
            laps.append(time.perf_counter())
            if laps[-1] < laps[0] + SECONDS:
                publisher.publish(message)
            else:
                print((len(laps) - 1) / (laps[-1] - laps[0]), flush=True)

    timer = None if index else node.create_timer(0.5, send_off)
    node.create_subscription(Imu, f"hop_{index}", publisher.publish if index else count, 10)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        node.destroy_node()


if __name__ == "__main__":
    relay(int(sys.argv[1]))
