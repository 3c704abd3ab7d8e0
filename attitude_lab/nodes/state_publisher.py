"""Publishes the spacecraft's URDF on `robot_description`, and its frames on `/tf`."""

import time
from functools import partial
from typing import Any

from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher, message_class
from attitude_control.ros.waiting import Waiter
from attitude_control.settings.fields import REQUIRED, Settings, setting
from attitude_lab.nodes._monitor import GLANCE
from attitude_lab.scenario.recorded import from_text, validate_recorded
from attitude_lab.view.state import MOTION, LiveState
from attitude_lab.view.transforms import TFMessage, attitude_transforms, joint_transforms
from attitude_lab.view.urdf import Model

FRAME_SECONDS = 1 / 30


class StatePublisherSettings(Settings):
    """The parameters of the state publisher."""

    scenario: str = setting(REQUIRED, "The scenario's text.")


class StatePublisherNode(BaseNode[StatePublisherSettings]):
    """It reads the state only once something listens on `/tf`, and never holds up the loop."""

    name = "state_publisher"
    model = StatePublisherSettings

    def __init__(self) -> None:
        super().__init__()
        scenario = validate_recorded(from_text(self.settings.scenario, "scenario"))
        self.spacecraft, self.state = Model(scenario, self.get_namespace()), LiveState(scenario)
        self.description = StampedPublisher(self, "robot_description")
        self.description.message.data = self.spacecraft.urdf()
        self.description.send()
        self.tf = self.create_publisher(TFMessage, "/tf", 100) if TFMessage else None
        self.glances: list[Any] = []  # not among `inlets`, so that no sample wakes the node
        self.waiter, self.stamp = Waiter(self), -1

    def sample_stamp(self) -> int:
        return self.stamp

    def housekeeping(self) -> None:
        if self.tf and not self.glances and self.tf.get_subscription_count():
            self.deadline = 0.0
            for topic in (*MOTION, "reference", "joint_states"):
                take = partial(self.state.take, topic)
                kind = message_class(topic)
                self.glances.append(self.create_subscription(kind, topic, take, GLANCE))

    def on_deadline(self) -> None:
        self.deadline = time.monotonic() + FRAME_SECONDS
        for inlet, message in self.waiter.take(self.glances, [], 0.0):
            inlet.callback(message)
        now = self.state.snapshot(origin=0)
        if self.tf and now and now.stamp != self.stamp:  # tf2 complains of a repeated stamp
            self.stamp, angles = now.stamp, self.state.joint_angles(now.stamp)
            transforms = [
                *attitude_transforms(now, self.get_namespace()),
                *joint_transforms(self.spacecraft, angles, now.stamp),
            ]
            self.tf.publish(TFMessage(transforms=transforms))


main = StatePublisherNode.main
