"""The nodes' processes, which are made at once but keep off the network until released.

They are forked, so that the libraries are loaded once and their memory is shared.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Iterable
from typing import Any

from rclpy.type_support import check_for_type_support
from setproctitle import setproctitle

from attitude_control.ros.publisher import message_class
from attitude_control.ros.run_folder import RunFolder
from attitude_control.ros.topics import TYPES
from attitude_lab.graph.specification import (
    NodeSpec,
    Options,
    how_it_ended,
    members_of,
    write_parameters,
)

GRACE_SECONDS = 3.0  # for a node to stop by itself


class Processes:
    """One for each node. None outlives the `with` block. Enter it before ROS is initialized."""

    def __init__(self, nodes: list[NodeSpec], options: Options) -> None:
        self.nodes, self.options = nodes, options
        self._started: dict[str, Any] = {}
        self._gate, opener = os.pipe()
        self._opener = os.fdopen(opener, "wb")

    def __enter__(self) -> "Processes":
        for node in (each for process in self.nodes for each in (process, *process.members)):
            importlib.import_module(node.module)
        for topic in TYPES:
            check_for_type_support(message_class(topic))
        gc.freeze()  # a collection would write to every object, and so copy its page
        try:
            for node in self.nodes:
                process = multiprocessing.get_context("fork").Process(
                    target=self._become, args=(node, node.environment(self.options))
                )
                process.start()
                self._started[node.name] = process
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        os.close(self._gate)
        self._opener.close()
        RunFolder(self.options.run_folder).remove()

    def _become(self, node: NodeSpec, environment: dict[str, str]) -> None:
        os.setsid()  # so that Ctrl-C comes to the starter alone, and the nodes stop in order
        os.dup2(2, 1)
        os.environ.update(environment)
        self._opener.close()
        arguments = [*(member.name for member in node.members), "--ros-args"]
        arguments += ["-r", f"__ns:={self.options.namespace}"]
        arguments += ["--params-file", str(self.options.parameters_file)]
        arguments += ["-r", f"__node:={node.alias}"] if node.alias else []
        # A user's law or a device's library may have started threads here, which a fork loses.
        afresh = node.executable == "driver" or any(n.has_users_law for n in members_of([node]))
        if not afresh:
            sys.argv[:] = node.module, *arguments
            setproctitle(" ".join(sys.argv))
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        if not os.read(self._gate, 1):  # the starter has died, or has not let the run begin
            return
        if afresh:  # the first entry of the path is the working folder, which must shadow nothing
            code = f"import sys; del sys.path[0]; from {node.module} import main; main()"
            os.execv(sys.executable, [sys.executable, "-c", code, *arguments])
        importlib.import_module(node.module).main()

    def release(self) -> None:
        """Give the nodes their parameters, and let them join the graph."""
        write_parameters(self.nodes, self.options)
        self.options.run_folder.mkdir(exist_ok=True)
        with self._opener:
            self._opener.write(bytes(len(self.nodes)))

    def stop(self) -> None:
        """End every process, and kill those that take too long."""
        is_held = not self._opener.closed  # and so has nothing to put in order
        for process in self._started.values():
            if process.is_alive():
                os.kill(process.pid, signal.SIGKILL if is_held else signal.SIGINT)
        self.wait_for(self._started)
        for process in self._started.values():
            process.kill()
            process.join()

    def first_death(self) -> str:
        """How a node that the run needs has ended, if one has."""
        for name in (node.name for node in self.nodes if not node.is_monitor):
            if (code := self._started[name].exitcode) is not None:
                return how_it_ended(name, code)
        return ""

    def wait_for(self, names: Iterable[str], more: float = 0.0) -> None:
        """Give those of these nodes that exist a little time to end, and `more` seconds."""
        deadline = time.monotonic() + GRACE_SECONDS + more
        for name in self._started.keys() & names:
            self._started[name].join(max(0.0, deadline - time.monotonic()))
