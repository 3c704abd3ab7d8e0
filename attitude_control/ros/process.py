"""A node as a process: its command line, its signals and its exit status."""

import gc
import os
import signal
import sys
import textwrap
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from attitude_control.errors import AttitudeError, InputError
from attitude_control.ros import middleware
from attitude_control.ros.distribution import require_supported
from attitude_control.ros.flat import constraints
from attitude_control.ros.priority import PRIORITY_VARIABLE, set_priority
from attitude_control.ros.run_folder import RunFolder, remove_own_segments
from attitude_control.ros.topics import PARENT_VARIABLE

ORPHANED = "the process that started the run has gone"
USAGE = """\
usage: ros2 run attitude_stack {name} {words}--ros-args [--params-file FILE] [-p NAME:=VALUE]...

{purpose}

Every run writes a parameters.yaml into its output folder, from which any node can be started."""


def run_process(name: str, make: Any) -> None:
    """Make a node and serve it.

    Exit status 2 is for bad parameters and 1 for a fault. A node that is told to stop gives 0.
    """
    if {"-h", "--help"} & set(sys.argv[1:]):
        print(_help(name, make))
        return
    middleware.set_defaults()
    stopped, folder = watch_for_stop(), RunFolder.given()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        require_supported()
        node = make()
        try:
            folder.note_segments()
            _serve(name, node, stopped)
        finally:
            node.destroy_node()  # so that the others forget it at once
    except AttitudeError as error:
        print(f"{name}: {error}", file=sys.stderr)
        folder.note_ending("aborted", f"{name}: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        # Launch repeats a Ctrl-C, and Python drops its handlers as it exits.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        rclpy.shutdown()
        remove_own_segments()
        if stopped() == ORPHANED:
            folder.remove()
    sys.exit(0 if stopped() else node.exit_status)


def _serve(name: str, node: Any, stopped: Callable[[], str]) -> None:
    gc.freeze()  # a full collection over all that was imported takes several periods
    if priority := int(os.environ.get(PRIORITY_VARIABLE, "0")):
        set_priority(priority)  # only now, since starting keeps a core busy for seconds
    try:
        node.serve(stopped)
    except Exception as error:  # whatever it is, the motors must stop and the run must end
        node.shutdown(f"{getattr(node, 'at_fault', name)}: {error}")
        raise
    node.shutdown(stopped())


def watch_for_stop() -> Callable[[], str]:
    """A function that says why this process should stop, or nothing while it should go on."""
    received: list[str] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda caught, _: received.append(signal.Signals(caught).name))
    parent = int(os.environ.get(PARENT_VARIABLE) or 0)

    def stopped() -> str:
        if received:
            return RunFolder.given().ending()[1] or f"interrupted by {received[0]}"
        is_orphan = parent and parent != os.getppid()
        return ORPHANED if is_orphan else ""

    return stopped


def _help(name: str, make: Any) -> str:
    model = getattr(make, "model", None)
    purpose = sys.modules[make.__module__].__doc__ or ""
    lines = [USAGE.format(name=name, words="" if model else "NODE... ", purpose=purpose.strip())]
    if model and model.model_fields:
        lines.append("\nparameters (a section's keys are as in a scenario, joined by dots):")
        for key, field in model.model_fields.items():
            facts = "; ".join(filter(None, ["required" * field.is_required(), constraints(field)]))
            text = f"{field.description or ''} ({facts})" if facts else field.description or ""
            margins = {"initial_indent": f"  {key:<16} ", "subsequent_indent": " " * 19}
            lines.append(textwrap.fill(text, 100, **margins))  # type: ignore[arg-type]
    return "\n".join(lines)
