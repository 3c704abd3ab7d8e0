"""A testbed at 200 Hz: the time from a sensor's stamp to its command, beside bare rclpy relays.

The run is whole: emulated devices, their driver, the estimator, the supervisor and the recorder.
`python -m benchmarks.realtime SECONDS` flies for another time than 60 s.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
import yaml

from attitude_control.errors import InputError
from attitude_control.ros.messages import nanoseconds
from attitude_control.ros.priority import PRIORITY_VARIABLE, require_priority, set_priority
from attitude_control.ros.publisher import message_class, quality
from attitude_control.ros.waiting import Waiter
from attitude_lab.resources import config_dir
from benchmarks.measure import ATTITUDE, show

PERIOD = 0.005
HOPS = 5  # sensors, estimator, controller, steering and supervisor
NAMESPACE = "realtime_benchmark"
PRIORITY = 40  # of the laws and the relays; the probe has more, so as to add no wait of its own


def latencies(node: Any, processes: list[Any], topic: str, seconds: float) -> np.ndarray:
    """The age on arrival, in s, of the answer to each sample from `start` on; infinite if none."""
    ages: dict[int, float] = {}
    starts: list[Any] = []

    def on_answer(message: Any) -> None:
        stamp = nanoseconds(message.header.stamp)
        ages.setdefault(stamp, (time.time_ns() - stamp) / 1e9)

    waiter = Waiter(node)  # as a driver waits for its commands
    inlets = [
        node.create_subscription(message_class("start"), "start", starts.append, quality("start")),
        node.create_subscription(message_class(topic), topic, on_answer, 1000),
    ]
    end = float("inf")
    while time.time() < end and all(process.poll() is None for process in processes):
        for inlet, message in waiter.take(inlets, [], 0.1):
            inlet.callback(message)
        end = nanoseconds(starts[0].stamp) / 1e9 + seconds + 0.5 if starts else end
    for inlet in inlets:
        node.destroy_subscription(inlet)
    first, step = nanoseconds(starts[0].stamp) if starts else 0, round(PERIOD * 1e9)
    return np.array([ages.get(first + i * step, np.inf) for i in range(round(seconds / PERIOD))])


def stack(node: Any, seconds: float, **keys: Any) -> np.ndarray:
    """Fly testbed-wheels on the emulated bench, with these keys in its hardware file."""
    hardware = yaml.safe_load((config_dir() / "hardware" / "emulated.yaml").read_text())
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bench.json").write_text(json.dumps(hardware | keys))
        command = [*ATTITUDE, "run", "testbed-wheels", "--hardware", "bench.json", "--arm"]
        command += [f"--set=period={PERIOD}", f"--set=duration={seconds}", "--json"]
        pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([*command, "--namespace", NAMESPACE], cwd=folder, **pipes) as run:
            found = latencies(node, [run], "actuator_command", seconds)
            output, errors = run.communicate()
    if not output:
        raise SystemExit(f"attitude run failed:\n{errors}")
    if run.returncode:
        print(f"  the run was aborted: {json.loads(output)['reason']}")
    return found


def relays(node: Any, seconds: float, priority: int) -> np.ndarray:
    """Pass an IMU's messages through processes that do nothing to them."""
    topics = ["", *(f"hop_{i}" for i in range(HOPS)), "imu/data"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "benchmarks.relay", NAMESPACE, str(PERIOD), str(seconds), *pair],
            env=os.environ | {PRIORITY_VARIABLE: str(priority)},
            start_new_session=True,  # as the stack's nodes are, for the same share of the processor
        )
        for pair in pairwise(topics)
    ]
    try:
        return latencies(node, processes, "imu/data", seconds)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def report(label: str, ages: np.ndarray, least: float = -np.inf) -> None:
    """A sample that was never answered counts as late."""
    median, tail = np.quantile(ages, [0.5, 0.99], method="lower") * 1e3
    show(f"{label}: median", median, "ms")
    show(f"{label}: 99th percentile", tail, "ms")
    show(f"{label}: within one period", 100 * np.mean(ages <= PERIOD), "%", least=least)


def chains(seconds: float, priority: int) -> None:
    """Each chain in turn, timed by one more subscriber at its end."""
    rclpy.init(args=[])
    node = rclpy.create_node("probe", namespace=NAMESPACE)
    if priority:
        set_priority(priority + 1)
    shared = stack(node, seconds, share_process=True, priority=priority)
    report("sharing a process", shared, least=99 if priority else -np.inf)
    report("separate processes", stack(node, seconds, priority=priority))
    report(f"{HOPS} bare relays", relays(node, seconds, priority))
    node.destroy_node()
    rclpy.shutdown()


def main(seconds: float = 60.0) -> None:
    """Under ordinary scheduling, then under real-time scheduling if that is permitted."""
    show("load average before the start", os.getloadavg()[0])
    print("  ordinary scheduling")
    chains(seconds, 0)
    try:
        require_priority(PRIORITY + 1)
    except InputError as error:
        print(f"  the target is NOT MEASURED: {error}")
        return
    print(f"  priority: {PRIORITY}")
    chains(seconds, PRIORITY)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
