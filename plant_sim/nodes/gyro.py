"""Simulates the gyro: from `truth` to `imu/data`."""

from attitude_control.ros.messages import NOT_MEASURED, put_vector
from plant_sim.nodes._sensor import SensorNode
from plant_sim.sensors.gyro import Gyro


class GyroNode(SensorNode):
    """It measures the rate alone, and marks the message's other parts as absent."""

    name = "gyro"
    perfect = Gyro
    topic = "imu/data"

    def __init__(self) -> None:
        super().__init__()
        self.message.orientation_covariance[0] = NOT_MEASURED
        self.message.linear_acceleration_covariance[0] = NOT_MEASURED
        noise = self.sensor.sample_noise(self.settings.period)
        self.message.angular_velocity_covariance[::4] = noise**2

    def update(self, time: float) -> None:
        put_vector(self.message.angular_velocity, self.measure(time))


main = GyroNode.main
