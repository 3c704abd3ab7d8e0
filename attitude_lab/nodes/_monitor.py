"""The base of nodes that show a run. The loop never waits for one."""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from rclpy.qos import QoSProfile, ReliabilityPolicy

from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import message_class
from attitude_control.ros.topics import TYPES
from attitude_control.settings.fields import Settings
from attitude_lab.scenario.model import Scenario
from attitude_lab.scenario.recorded import from_text, validate_recorded
from attitude_lab.view.state import KEPT, MOTION, TOPICS, LiveState, StateSnapshot

S = TypeVar("S", bound=Settings)
FRAME_SECONDS = 1 / 15
NICENESS = 10  # so that the loop's nodes get a busy processor first
# Publishers keep nothing back for a best-effort reader, however slow it is.
GLANCE = QoSProfile(depth=KEPT, reliability=ReliabilityPolicy.BEST_EFFORT)


class MonitorNode(BaseNode[S]):
    """It learns the spacecraft from `scenario`, so it can join a run or `ros2 bag play`."""

    can_share = False

    def __init__(self) -> None:
        super().__init__()
        os.nice(NICENESS)
        self.live_state: LiveState | None = None
        self._text, self.origin, self._stamp = "", 0, 0
        self.listen("scenario", self._on_scenario)
        self.listen("start", self._on_start)
        for topic in filter(TYPES.__contains__, (*MOTION, *TOPICS)):
            self.glance(topic, partial(self._take, topic))

    def glance(self, topic: str, callback: Callable[[Message], None]) -> None:
        """Subscribe to the newest messages of a topic, and let the rest go."""
        self.inlets[topic] = self.create_subscription(message_class(topic), topic, callback, GLANCE)

    def sample_stamp(self) -> int:
        return self._stamp

    def begin(self, scenario: Scenario) -> None:
        """Called with each new scenario."""

    def show(self, now: StateSnapshot) -> None:
        """Called with the newest sample, at the rate of frames."""

    def _on_scenario(self, message: Message) -> None:
        if message.data != self._text:
            scenario = validate_recorded(from_text(message.data, "the topic `scenario`"))
            self._text, self.live_state = message.data, LiveState(scenario)
            self.begin(scenario)

    def _on_start(self, message: Message) -> None:
        self.origin = nanoseconds(message.stamp)

    def _take(self, topic: str, message: Message) -> None:
        if self.live_state:
            self.live_state.take(topic, message)

    def pump(self, seconds: float) -> None:
        time.sleep(FRAME_SECONDS)
        super().pump(0.0)
        if self.live_state and (now := self.live_state.snapshot(self.origin)):
            self._stamp = now.stamp
            self.show(now)
