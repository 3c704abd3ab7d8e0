"""Starts the nodes as processes, watches over them, and stops them all."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.shell import Outlet, message_class, quality, watch_for_stop
from attitude_lab.graph.specification import NodeSpec, Options, write_parameters
from attitude_lab.results.summary import Ending

WATCHER = "_attitude_run"
POLL_SECONDS = 0.05
FROZEN_SECONDS = 10.0  # without a status from a plant or a supervisor that had been running
GRACE_SECONDS = 3.0  # for a node to stop by itself


def run_graph(nodes: list[NodeSpec], options: Options, progress: Callable[[float], None]) -> Ending:
    """Fly until the run ends, calling `progress` with the simulated time. No node outlives this."""
    stopped = watch_for_stop()
    parameters = write_parameters(nodes, options)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    watcher, processes = _Watcher(options, nodes[0].name, progress), {}
    try:
        for node in nodes:
            processes[node.name] = _start(node, parameters, options.namespace)
        vital = {node.name: processes[node.name] for node in nodes if not node.is_onlooker}
        while watcher.ending is None:
            watcher.wait()
            if fault := stopped() or watcher.frozen() or _first_death(vital):
                watcher.wait_for_ending(0.3)  # a node that ends the run says why before it exits
                watcher.abort(fault)
        last = [processes[name] for name in (nodes[0].name, "recorder") if name in processes]
        _stop(last, None, options.linger)
        return watcher.ending
    finally:
        _stop(list(processes.values()), signal.SIGINT)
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
        self.outlet, self.progress = Outlet(self.node, topic), progress
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.ending: Ending | None = None
        self.stamp, self.loop_seconds, self.heard_at = 0, 0.0, float("inf")

    def _on_status(self, message: Message) -> None:
        self.stamp, self.heard_at = nanoseconds(message.header.stamp), time.monotonic()
        self.loop_seconds = max(self.loop_seconds, message.loop_seconds)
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
            self.ending = Ending("aborted", reason, self.loop_seconds)
            self.outlet.message.status, self.outlet.message.reason = "aborted", reason
            self.outlet.send(self.stamp)


def _start(node: NodeSpec, parameters: Path, namespace: str) -> "subprocess.Popen[bytes]":
    # The first entry of the path is the working folder, whose files must not shadow modules.
    code = f"import sys; del sys.path[0]; from {node.module} import main; main()"
    arguments = ["--ros-args", "-r", f"__ns:={namespace}", "--params-file", str(parameters)]
    arguments += ["-r", f"__node:={node.alias}"] if node.alias else []
    return subprocess.Popen(
        [sys.executable, "-c", code, *(member.name for member in node.members), *arguments],
        env=os.environ | node.environment(),
        stdin=subprocess.DEVNULL,
        stdout=sys.stderr.fileno(),
        start_new_session=True,  # so that Ctrl-C comes here alone, and the nodes stop in order
    )


def _first_death(processes: "dict[str, subprocess.Popen[bytes]]") -> str:
    for name, process in processes.items():
        if (code := process.poll()) is not None:
            how = f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited ({code})"
            return f"the node {name} {how}"
    return ""


def _stop(
    processes: "list[subprocess.Popen[bytes]]", first: signal.Signals | None, more: float = 0.0
) -> None:
    """Wait a little for the processes to end. With a signal, send it first and kill at last."""
    for process in processes if first else ():
        process.send_signal(first or 0)
    deadline = time.monotonic() + GRACE_SECONDS + more
    for process in processes:
        try:
            process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            if first:
                process.kill()
                process.wait()
