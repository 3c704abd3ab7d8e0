"""A node's warnings, which go to its log and, through `/diagnostics`, into the run's summary."""

import time

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.node import Node

from attitude_control.ros.publisher import StampedPublisher

REPEAT_SECONDS = 0.5


class Notices:
    """Each report repeats every warning, so that a reader needs only the last."""

    def __init__(self, node: Node) -> None:
        self._node, self._due = node, 0.0
        self._outlet: StampedPublisher | None = None
        self._warnings: dict[str, str] = {}
        self.figures: dict[str, str] = {}  # more to report, by name

    def open(self) -> None:
        """Advertise before there is anything to say, so that the first report is heard."""
        self._outlet = self._outlet or StampedPublisher(self._node, "/diagnostics")

    def warn(self, subject: str, text: str) -> None:
        """Only the first warning on a subject is given."""
        if subject not in self._warnings:
            self._warnings[subject] = text
            self._node.get_logger().warning(text)
            self.open()
            self.publish()

    def repeat(self) -> None:
        """Publish, if it is time to."""
        if self._outlet and time.monotonic() >= self._due:
            self.publish()

    def publish(self) -> None:
        """Publish now, if there is anything to say."""
        self._due = time.monotonic() + REPEAT_SECONDS
        if self._outlet and (self._warnings or self.figures):
            pairs = [*self.figures.items(), *(("warning", w) for w in self._warnings.values())]
            status = DiagnosticStatus(
                level=DiagnosticStatus.WARN if self._warnings else DiagnosticStatus.OK,
                name=self._node.get_fully_qualified_name(),
                message="; ".join(self._warnings.values()),
                values=[KeyValue(key=key, value=value) for key, value in pairs],
            )
            self._outlet.message.status = [status]
            self._outlet.send(self._node.get_clock().now().nanoseconds)
