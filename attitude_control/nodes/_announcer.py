"""What the supervisor tells the other nodes and the operator."""

import time

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.node import Node

from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.run_folder import RunFolder
from attitude_control.safety.supervisor import Phase, Supervisor

REPEAT_SECONDS = 0.2
WORDS = {
    Phase.DISARMED: "ready to be armed",
    Phase.ACTIVATING: "armed: activating the drivers",
    Phase.PREPARING: "armed: bringing the wheels and gimbals to their initial state",
    Phase.RUNNING: "running",
    Phase.SAFE: "the run is over: the wheels coast and the gimbals stand",
}


class Announcer:
    """The publishers of `/diagnostics`, `run_status`, `armed` and `start`."""

    def __init__(self, node: Node, supervisor: Supervisor) -> None:
        self.node, self.supervisor = node, supervisor
        self.diagnostics, self.status = (
            StampedPublisher(node, "/diagnostics"),
            StampedPublisher(node, "run_status"),
        )
        self.start, self.armed = StampedPublisher(node, "start"), StampedPublisher(node, "armed")
        self.reason = ""
        self.tasks = ""  # what the devices are doing while the drivers are activated
        self.phase, self.said, self.due, self.seconds = Phase.DISARMED, "", 0.0, 0.0
        # The first line that a process logs takes several periods, so it is best got over with.
        node.get_logger().info("waiting for the nodes, the devices and the sensors")

    @property
    def has_news(self) -> bool:
        """Whether the phase, or the reason for the safe state, has yet to be told."""
        return (self.phase, self.reason) != (self.supervisor.phase, self.supervisor.reason)

    def announce(self, now: float, obstacle: str = "") -> None:
        """Publish at once if the phase is new, and otherwise from time to time."""
        supervisor, changed = self.supervisor, self.supervisor.phase != self.phase
        if supervisor.is_armed:
            self.armed.message.frame_id = supervisor.phase.name.lower()
            self.armed.send(time.time_ns())
        if not self.has_news and now < self.due:
            return
        self.reason = supervisor.reason
        self.phase, self.due, stamp = supervisor.phase, now + REPEAT_SECONDS, time.time_ns()
        if changed and self.phase == Phase.RUNNING:
            self.start.send(int(supervisor.start))
        if changed or self.phase != Phase.SAFE:
            self.seconds = max(stamp - supervisor.start, 0) / 1e9
        message, ending = self.status.message, "aborted" if supervisor.reason else "ok"
        message.status = ending if self.phase == Phase.SAFE else "running"
        message.reason, message.loop_seconds = supervisor.reason, self.seconds
        if self.phase == Phase.SAFE:
            RunFolder.given().note_ending(ending, supervisor.reason)
        self.status.send(stamp)
        self._diagnose(stamp, obstacle)

    def _diagnose(self, stamp: int, obstacle: str) -> None:
        level, text = DiagnosticStatus.OK, WORDS[self.phase]
        if self.supervisor.reason:
            level, text = DiagnosticStatus.ERROR, f"safe state: {self.supervisor.reason}"
        elif obstacle:
            level, text = DiagnosticStatus.WARN, f"not ready: {obstacle}"
        elif self.phase == Phase.ACTIVATING and self.tasks:
            text = f"armed: {self.tasks}"
        elif misses := "; and ".join(self.supervisor.warnings.values()):
            level, text = DiagnosticStatus.WARN, f"{text}, but {misses}"
        elif self.phase != Phase.SAFE and (doubt := self.supervisor.monitor.warning()):
            level, text = DiagnosticStatus.WARN, f"{text}, but {doubt}"
        values = [KeyValue(key="phase", value=self.phase.name.lower())]
        values += [KeyValue(key="warning", value=w) for w in self.supervisor.warnings.values()]
        name = self.node.get_fully_qualified_name()
        self.diagnostics.message.status = [
            DiagnosticStatus(level=level, name=name, message=text, values=values)
        ]
        self.diagnostics.send(stamp)
        if text != self.said and not obstacle:
            self.said = text
            log = self.node.get_logger()  # rclpy allows each line of source only one severity
            if level == DiagnosticStatus.ERROR:
                log.error(text)
            elif level == DiagnosticStatus.WARN:
                log.warning(text)
            else:
                log.info(text)
