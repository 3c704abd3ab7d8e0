"""Simulates the Sun sensor: from `truth` to `sun`."""

from attitude_control.ros.messages import put_vector
from plant_sim.nodes._sensor import SensorNode
from plant_sim.sensors.sun_sensor import SunSensor


class SunSensorNode(SensorNode):
    """The node of `sensors.sun_sensor`."""

    name = "sun_sensor"
    perfect = SunSensor
    topic = "sun"

    def update(self, time: float) -> None:
        put_vector(self.message.vector, self.measure(time))


main = SunSensorNode.main
