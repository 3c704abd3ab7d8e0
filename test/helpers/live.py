"""Helpers for tests that look at, or meddle with, a graph while it runs."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import yaml
from rosbags.highlevel import AnyReader
from support import ATTITUDE, ROOT

PATIENCE = 90  # s; only a failing test waits this long


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"never happened: {what}"
        time.sleep(0.05)
    return result


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Run:
    """`attitude run` in the background. Leaving the block kills whatever is left of it."""

    def __init__(self, *arguments, out="out", **options):
        self.out = Path(out)
        self.errors = Path(f"{out}.stderr")
        with self.errors.open("w") as errors:
            self.process = subprocess.Popen(
                [*ATTITUDE, "run", *arguments, "--out", out, "--json"],
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                **options,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid in [self.process.pid, *self.nodes().values()]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.communicate()

    def nodes(self):
        """The process id of each living node, by name."""
        found, marker = {}, str(self.out.absolute() / "parameters.yaml")
        for entry in Path("/proc").glob("[0-9]*/cmdline"):
            with contextlib.suppress(OSError):
                if marker in (command := entry.read_text(errors="replace")):
                    alias = command.partition("__node:=")[2].partition("\0")[0]
                    found[alias or command.split(".nodes.")[1].split()[0]] = int(entry.parent.name)
        return found

    def recorded_seconds(self):
        with contextlib.suppress(OSError):
            metadata = yaml.safe_load((self.out / "bag" / "metadata.yaml").read_text())
            return metadata["rosbag2_bagfile_information"]["duration"]["nanoseconds"] / 1e9
        return 0.0

    def wait_until_flying(self, seconds=2.0):
        def is_flying():
            assert self.process.poll() is None, self.errors.read_text()
            return self.recorded_seconds() >= seconds

        wait_until(is_flying, "the run was under way")

    def finish(self):
        """The exit status and the summary."""
        output, _ = self.process.communicate(timeout=PATIENCE)
        assert "Traceback" not in self.errors.read_text(), self.errors.read_text()
        assert self.nodes() == {}
        return self.process.returncode, json.loads(output)


def messages(bag, topic):
    """Every message of a topic, as `rosbags` decodes it from the bag's own definitions."""
    with AnyReader([Path(bag)]) as reader:
        wanted = [each for each in reader.connections if each.topic == topic]
        assert wanted, f"{topic} is not in the bag"
        return [reader.deserialize(data, each.msgtype) for each, _, data in reader.messages(wanted)]


@contextlib.contextmanager
def outside_node(namespace="/"):
    """A plain rclpy node of the test's own, and a function that spins it until a condition."""
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    context = rclpy.Context()
    context.init(args=[], initialize_logging=False)
    node = rclpy.create_node("outside", context=context, namespace=namespace)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)

    def spin_until(condition, what):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"never happened: {what}"
            executor.spin_once(timeout_sec=0.05)

    try:
        yield node, spin_until
    finally:
        executor.shutdown()
        node.destroy_node()
        context.shutdown()


def set_parameters(node, spin_until, target, **values):
    """Set parameters of another node, with `__` for a dot. Gives the results."""
    from rclpy.parameter import Parameter
    from rclpy.parameter_client import AsyncParameterClient

    client = AsyncParameterClient(node, target)
    assert client.wait_for_services(PATIENCE)
    given = [Parameter(name.replace("__", "."), value=value) for name, value in values.items()]
    future = client.set_parameters(given)
    spin_until(future.done, "the parameters were set")
    return future.result().results


LAUNCH = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
service = LaunchService()
arguments = [tuple(each.split(":=")) for each in sys.argv[2:]]
included = IncludeLaunchDescription(sys.argv[1], launch_arguments=arguments)
service.include_launch_description(LaunchDescription([included]))
sys.exit(service.run())
"""


def launch_command(name, *arguments):
    """For one of the stack's launch files, or the absolute path of another."""
    return [sys.executable, "-c", LAUNCH, str(ROOT / "launch" / name), *arguments]


def launch(name, *arguments):
    command = launch_command(name, *arguments)
    return subprocess.run(command, capture_output=True, text=True, timeout=240, check=False)
