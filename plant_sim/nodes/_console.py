"""The services with which an operator halts a simulated run."""

import time
from collections.abc import Callable
from typing import Any

from std_srvs.srv import SetBool, Trigger

from attitude_control.ros.node import BaseNode


class Console:
    """`pause` and `estop`. `resume` is told how long a pause has lasted."""

    def __init__(
        self, node: BaseNode[Any], resume: Callable[[float], None], abort: Callable[[str], None]
    ) -> None:
        self._resume, self._abort = resume, abort
        self.paused_at: float | None = None  # on the monotonic clock
        node.create_service(SetBool, "pause", self._on_pause)
        node.create_service(Trigger, "estop", self._on_estop)

    def _on_pause(self, request: Any, response: Any) -> Any:
        if request.data:
            self.paused_at = self.paused_at or time.monotonic()
        elif self.paused_at:
            seconds, self.paused_at = time.monotonic() - self.paused_at, None
            self._resume(seconds)
        response.success, response.message = True, "paused" if request.data else "running"
        return response

    def _on_estop(self, request: Any, response: Any) -> Any:
        self._abort("emergency stop")
        response.success, response.message = True, "the run is aborted"
        return response
