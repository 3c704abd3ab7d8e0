"""Simulates the star tracker: from `truth` to `attitude`."""

from attitude_control.ros.messages import put_quaternion
from attitude_control.ros.topics import INERTIAL_FRAME
from plant_sim.nodes._sensor import SensorNode
from plant_sim.sensors.star_tracker import StarTracker


class StarTrackerNode(SensorNode):
    """The node of `sensors.star_tracker`."""

    name = "star_tracker"
    perfect = StarTracker
    topic = "attitude"
    frame = INERTIAL_FRAME

    def update(self, time: float) -> None:
        put_quaternion(self.message.quaternion, self.measure(time))


main = StarTrackerNode.main
