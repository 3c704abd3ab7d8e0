"""The nodes' processes, which load their code at once but keep off the network until released."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable

from attitude_lab.graph.specification import NodeSpec, Options, write_parameters

GRACE_SECONDS = 3.0  # for a node to stop by itself


class Processes:
    """One for each node. None outlives the `with` block."""

    def __init__(self, nodes: list[NodeSpec], options: Options) -> None:
        self.nodes, self.options = nodes, options
        self._started: dict[str, subprocess.Popen[bytes]] = {}
        self._gate, opener = os.pipe()
        self._opener = os.fdopen(opener, "wb")

    def __enter__(self) -> "Processes":
        try:
            for node in self.nodes:
                self._started[node.name] = self._start(node)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        os.close(self._gate)
        self._opener.close()

    def stop(self) -> None:
        """End every process, and kill those that take too long."""
        is_held = not self._opener.closed  # and so has nothing to put in order
        for process in self._started.values():
            process.send_signal(signal.SIGKILL if is_held else signal.SIGINT)
        self.wait_for(self._started)
        for process in self._started.values():
            process.kill()
            process.wait()

    def _start(self, node: NodeSpec) -> "subprocess.Popen[bytes]":
        # The first entry of the path is the working folder, whose files must not shadow modules.
        # Each node needs one byte to go on, and gets none if this process dies first.
        code = f"import os, sys; del sys.path[0]; from {node.module} import main; "
        code += "os.read(0, 1) and main()"
        arguments = ["--ros-args", "-r", f"__ns:={self.options.namespace}"]
        arguments += ["--params-file", str(self.options.parameters_file)]
        arguments += ["-r", f"__node:={node.alias}"] if node.alias else []
        return subprocess.Popen(
            [sys.executable, "-c", code, *(member.name for member in node.members), *arguments],
            env=os.environ | node.environment(),
            stdin=self._gate,
            stdout=sys.stderr.fileno(),
            start_new_session=True,  # so that Ctrl-C comes here alone, and the nodes stop in order
        )

    def release(self) -> None:
        """Give the nodes their parameters, and let them join the graph."""
        write_parameters(self.nodes, self.options)
        with self._opener:
            self._opener.write(bytes(len(self.nodes)))

    def first_death(self) -> str:
        """How a node that the run needs has ended, if one has."""
        for name in (node.name for node in self.nodes if not node.is_monitor):
            if (code := self._started[name].poll()) is None:
                continue
            how = f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited ({code})"
            return f"the node {name} {how}"
        return ""

    def wait_for(self, names: Iterable[str], more: float = 0.0) -> None:
        """Give those of these nodes that exist a little time to end, and `more` seconds."""
        deadline = time.monotonic() + GRACE_SECONDS + more
        for name in self._started.keys() & names:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._started[name].wait(max(0.0, deadline - time.monotonic()))
