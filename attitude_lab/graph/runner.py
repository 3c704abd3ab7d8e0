"""Releases the nodes, and watches over the run until it ends."""

import time
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.process import watch_for_stop
from attitude_control.ros.publisher import StampedPublisher, message_class, quality
from attitude_control.ros.run_folder import RunFolder
from attitude_lab.graph.processes import Processes
from attitude_lab.graph.specification import Options
from attitude_lab.results.summary import Ending

WATCHER = "_attitude_run"
POLL_SECONDS = 0.05
FROZEN_SECONDS = 10.0  # without a status from a plant or a supervisor that had been running


def run_graph(processes: Processes, progress: Callable[[float], None]) -> Ending:
    """Fly until the run ends, calling `progress` with the simulated time."""
    stopped, options, leader = watch_for_stop(), processes.options, processes.nodes[0].name
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    watcher = _Watcher(options, leader, progress)
    try:
        processes.release()
        RunFolder(options.run_folder).note_segments()  # for the nodes, if this process is killed
        while watcher.ending is None:
            watcher.wait()
            if fault := stopped() or watcher.frozen() or processes.first_death():
                watcher.wait_for_ending(0.3)  # a node that ends the run says why before it exits
                watcher.abort(fault)
        # A plant has nothing more to do, but a supervisor sees to it that the motors stop.
        processes.wait_for(["recorder", *[leader] * (leader != "plant")], options.linger)
        return watcher.ending
    finally:
        processes.stop()  # first, since Fast DDS can hang when a node leaves while others do
        watcher.node.destroy_node()
        rclpy.shutdown()


class _Watcher:
    """Follows `run_status`, and ends the run on it."""

    def __init__(self, options: Options, leader: str, progress: Callable[[float], None]) -> None:
        self.leader, self.on_hardware = leader, options.hardware is not None
        self.node = rclpy.create_node(
            WATCHER, namespace=options.namespace, start_parameter_services=False
        )
        topic = "run_status"
        self.node.create_subscription(message_class(topic), topic, self._on_status, quality(topic))
        self.outlet, self.progress = StampedPublisher(self.node, topic), progress
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.ending: Ending | None = None
        self.stamp, self.loop_seconds, self.heard_at = 0, 0.0, float("inf")
        self.is_flying = False

    def _on_status(self, message: Message) -> None:
        self.stamp, self.heard_at = nanoseconds(message.header.stamp), time.monotonic()
        self.loop_seconds = max(self.loop_seconds, message.loop_seconds)
        self.is_flying = message.loop_seconds > 0 and message.reason != "paused"
        self.progress(self.loop_seconds if self.on_hardware else self.stamp / 1e9)
        if message.status != "running" and self.ending is None:
            self.ending = Ending(message.status, message.reason, self.loop_seconds)

    def wait(self) -> None:
        self.executor.spin_once(timeout_sec=POLL_SECONDS)

    def wait_for_ending(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self.ending is None and time.monotonic() < deadline:
            self.wait()

    def frozen(self) -> str:
        silent = time.monotonic() - self.heard_at > FROZEN_SECONDS
        return f"the node {self.leader} has been silent for {FROZEN_SECONDS:g} s" if silent else ""

    def abort(self, reason: str) -> None:
        if self.ending is None:
            if self.is_flying and not self.frozen():  # the run has gone on since its last status
                self.loop_seconds += time.monotonic() - self.heard_at
            self.ending = Ending("aborted", reason, self.loop_seconds)
            self.outlet.message.loop_seconds = self.loop_seconds
            self.outlet.message.status, self.outlet.message.reason = "aborted", reason
            self.outlet.send(self.stamp)
