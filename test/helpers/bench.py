"""A testbed's nodes as real processes, for tests that need many short runs.

Importing is most of a node's start, so this file also runs as a program that has imported
everything and forks a node for each line that it reads. There is no `attitude run` above the
nodes: whatever stops the motors and names the cause is theirs, as under launch.
"""

import contextlib
import importlib
import json
import os
import signal
import subprocess
import sys
import traceback
from pathlib import Path

from attitude_control.ros.topics import PARENT_VARIABLE

FLIGHT = ("supervisor", "sensors", "estimator", "guidance", "controller", "steering", "driver")


@contextlib.contextmanager
def forker():
    """A function that starts a node's process and gives its id."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, __file__], **pipes) as own:

        def fork(module, arguments, log, deaf=()):
            order = [module, arguments, str(log), os.environ["ROS_DOMAIN_ID"], sys.path, deaf]
            print(json.dumps(order), file=own.stdin, flush=True)
            return int(own.stdout.readline())

        yield fork


class Table:
    """The nodes of a scenario on a hardware file, and what they say on /diagnostics."""

    def __init__(self, fork, outside, hardware, scenario, changes, arm=True, deaf=()):
        from diagnostic_msgs.msg import DiagnosticArray
        from support import write

        from attitude_lab.graph.description import describe
        from attitude_lab.graph.hardware import load_hardware
        from attitude_lab.graph.specification import Options, write_parameters
        from attitude_lab.scenario.model import load

        self.fork, (self.node, self._spin_until) = fork, outside
        flown = load(scenario, changes)
        fitted = load_hardware(write(hardware, "hardware.yaml"), flown)
        self.namespace, self.log = fitted.namespace, Path("nodes.log").absolute()
        options = Options(Path(), record=False, namespace=self.namespace, hardware=fitted, arm=arm)
        self.specs = {spec.name: spec for spec in describe(flown, options)}
        self.parameters = write_parameters(list(self.specs.values()), options)
        self.said, self.phase, self.motors, self.motor_history = "", "", {}, []
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._hear, 100)
        self.pids, self.deaf = {}, deaf

    def __enter__(self):
        for name in self.specs:
            self.start(name)
        return self

    def __exit__(self, kind, *_):
        from live import is_alive, wait_until

        for pid in filter(is_alive, self.pids.values()):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)
                os.kill(pid, signal.SIGCONT)
        wait_until(lambda: not any(map(is_alive, self.pids.values())), "the nodes ended")
        print(log := self.log.read_text())
        assert kind or "Traceback" not in log

    def start(self, name):
        spec = self.specs[name]
        arguments = [*(member.name for member in spec.members), "--ros-args"]
        arguments += ["-r", f"__ns:={self.namespace}", "--params-file", str(self.parameters)]
        arguments += ["-r", f"__node:={spec.alias}"] if spec.alias else []
        self.pids[name] = self.fork(spec.module, arguments, self.log, self.deaf)

    def _hear(self, message):
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            if status.name.endswith("/supervisor"):
                self.said, self.phase = status.message, values["phase"]
            elif status.name.endswith("/bench"):
                self.motors = values
                self.motor_history.append(values)

    def until(self, condition, what):
        self._spin_until(condition, what)

    def until_phase(self, phase):
        self.until(lambda: self.phase in (phase, "safe"), f"the phase was {phase}")
        assert self.phase == phase, self.said

    def until_motors_are_safe(self):
        """The state of each emulated motor, once none has been driven in three reports."""

        def are_safe():
            recent = self.motor_history[since:][-3:]
            return len(recent) == 3 and all("driven" not in each.values() for each in recent)

        since = len(self.motor_history)
        self.until(are_safe, "the motors were safe")
        return self.motors

    def call(self, service, kind=None, **fields):
        from std_srvs.srv import Trigger

        kind = kind or Trigger
        client = self.node.create_client(kind, f"{self.namespace.rstrip('/')}/{service}")
        self.until(client.service_is_ready, f"{service} appeared")
        answer = client.call_async(kind.Request(**fields))
        self.until(answer.done, f"{service} answered")
        return answer.result()


def _deafen(pairs):
    """The first subscription of each node and topic hears nothing, as when Fast DDS fails."""
    from rclpy.node import Node

    create = Node.create_subscription

    def create_subscription(node, kind, topic, *more, **options):
        if (pair := [node.get_name(), topic]) in pairs:
            pairs.remove(pair)
            print("deafened", *pair, flush=True)
            topic += "/unmatched"
        return create(node, kind, topic, *more, **options)

    Node.create_subscription = create_subscription


def _become(module, arguments, log, domain, path, deaf):
    _deafen(deaf)
    os.environ |= {"ROS_DOMAIN_ID": domain, PARENT_VARIABLE: str(os.getppid())}
    os.setsid()  # as `attitude run` does: Linux shares a busy processor out by session
    file = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(file, stream)
    sys.argv[1:], sys.path[:] = arguments, path
    try:
        importlib.import_module(module).main()
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(0)


def _serve():
    for name in ("can", "dynamixel_sdk", "attitude_control.nodes.shared"):
        importlib.import_module(name)
    for name in (*(f"attitude_control.nodes.{each}" for each in FLIGHT), "plant_sim.nodes.bench"):
        importlib.import_module(name).main.__self__.model.model_rebuild()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
        else:
            _become(*json.loads(line))


if __name__ == "__main__":
    _serve()
