"""Publishes what RViz and rqt show: `markers`, poses, `/tf`, `readout` and `/diagnostics`."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import MarkerArray

from attitude_control.settings.fields import Settings
from attitude_lab.graph.windows import READY
from attitude_lab.nodes._monitor import MonitorNode
from attitude_lab.scenario.model import Scenario
from attitude_lab.view import markers
from attitude_lab.view.diagnostics import Diagnostics
from attitude_lab.view.scene import Scene
from attitude_lab.view.state import StateSnapshot
from attitude_lab.view.transforms import TFMessage, attitude_transforms
from attitude_stack.msg import Readout

DIAGNOSTICS_SECONDS = 1.0


class VisualizerNode(MonitorNode[Settings]):
    """It publishes `/tf` only where no `state_publisher` does."""

    name = "visualizer"
    model = Settings

    def __init__(self) -> None:
        super().__init__()
        types = {"markers": MarkerArray, "pose": PoseStamped, "reference_pose": PoseStamped}
        types |= {"readout": Readout, "/diagnostics": DiagnosticArray}
        types |= {"/tf": TFMessage} if TFMessage else {}
        self.feeds: dict[str, Any] = {
            topic: self.create_publisher(kind, topic, 1 + 9 * topic.startswith("/"))
            for topic, kind in types.items()
        }
        self.diagnostics_due, self.transformed = 0.0, -1
        print(READY, flush=True)  # whatever the log level

    def begin(self, scenario: Scenario) -> None:
        self.scene, self.health = Scene(scenario), Diagnostics(scenario)

    def show(self, now: StateSnapshot) -> None:
        feeds, namespace = self.feeds, self.get_namespace()
        feeds["readout"].publish(markers.readout(now))
        feeds["pose"].publish(markers.pose(now.pose.attitude, now.stamp))
        feeds["reference_pose"].publish(markers.pose(now.pose.target, now.stamp))
        if feeds["markers"].get_subscription_count():
            feeds["markers"].publish(markers.markers(self.scene.shapes(now.pose), now.stamp))
        # As for a bag that is played. tf2 complains of a repeated stamp.
        if TFMessage and now.stamp != self.transformed and self.absent(["state_publisher"]):
            self.transformed = now.stamp
            feeds["/tf"].publish(TFMessage(transforms=list(attitude_transforms(now, namespace))))
        if time.monotonic() > self.diagnostics_due:
            self.diagnostics_due = time.monotonic() + DIAGNOSTICS_SECONDS
            checks = self.health.checks(now)
            feeds["/diagnostics"].publish(markers.diagnostics(checks, namespace, now.stamp))


main = VisualizerNode.main
