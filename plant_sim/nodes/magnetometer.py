"""Simulates the magnetometer: from `truth` to `imu/mag`."""

from attitude_control.ros.messages import put_vector
from plant_sim.nodes._sensor import SensorNode
from plant_sim.sensors.magnetometer import Magnetometer


class MagnetometerNode(SensorNode):
    """The node of `sensors.magnetometer`."""

    name = "magnetometer"
    perfect = Magnetometer
    topic = "imu/mag"

    def update(self, time: float) -> None:
        put_vector(self.message.magnetic_field, self.measure(time))


main = MagnetometerNode.main
