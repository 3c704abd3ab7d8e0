"""Real-time scheduling, so that other work on the computer cannot hold up a sample."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from attitude_control.errors import InputError

PRIORITY_VARIABLE = "ATTITUDE_STACK_PRIORITY"  # how a node's process is told its own


def set_priority(priority: int) -> None:
    """Put every thread of this process, the middleware's too, under real-time scheduling."""
    for thread in Path("/proc/self/task").iterdir():
        with suppress(ProcessLookupError):
            _schedule(int(thread.name), priority)


def require_priority(priority: int) -> None:
    """Raise `InputError` unless it is permitted. A thread of its own tries, and ends."""
    with ThreadPoolExecutor(1) as trial:
        trial.submit(_schedule, 0, priority).result()


def _schedule(thread: int, priority: int) -> None:
    # Round robin, so that a law that spins cannot keep a driver from stopping the motors.
    policy = os.SCHED_RR | os.SCHED_RESET_ON_FORK
    try:
        os.sched_setscheduler(thread, policy, os.sched_param(priority))
    except PermissionError:
        raise InputError(
            f"priority: real-time scheduling at {priority} is not permitted: add the line "
            "`USER - rtprio 99` to /etc/security/limits.conf and log in again, give a container "
            "`--cap-add SYS_NICE`, or leave `priority` out"
        ) from None
