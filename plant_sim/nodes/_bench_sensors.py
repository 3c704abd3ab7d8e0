"""The bench's IMU and motion capture, as their own ROS drivers would publish them."""

import math

from rclpy.node import Node

from attitude_control.drivers.sensors import IMU_TYPE, POSE_TYPE, Sources
from attitude_control.math.quaternion import unrotate
from attitude_control.math.vector import vec
from attitude_control.ros.messages import NOT_MEASURED, put_quaternion, put_vector
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.topics import INERTIAL_FRAME
from plant_sim.dynamics import Truth
from plant_sim.world import World


class BenchSensors:
    """The scenario's gyro and star tracker, each in its mounting, with best-effort delivery."""

    def __init__(self, node: Node, world: World, sources: Sources, seed: int) -> None:
        imu, pose = sources.imu, sources.pose
        self.rate_mounting, self.attitude_mounting = (m.mounting.quat() for m in (imu, pose or imu))
        self.imu = StampedPublisher(node, imu.topic, "imu", IMU_TYPE, reliable=False)
        self.pose = pose and StampedPublisher(
            node, pose.topic, INERTIAL_FRAME, POSE_TYPE, reliable=False
        )
        self.instruments = [
            (sensor.instrument(world.period, world.faults.values()), sensor.noise_source(seed))
            for sensor in (world.sensors.star_tracker, world.sensors.gyro)
        ]
        self.gives_nan = False

    def send(self, stamp: int, time: float, truth: Truth) -> None:
        """Publish whatever has a new sample."""
        attitude, rate = (
            kernel.measure(time, truth, noise.draw(1)[0]) for kernel, noise in self.instruments
        )
        imu, tracked = self.imu.message, not math.isnan(attitude.w)
        imu.orientation_covariance[0] = 0.0 if tracked and not self.pose else NOT_MEASURED
        if tracked:
            orientation = self.pose.message.pose.orientation if self.pose else imu.orientation
            put_quaternion(orientation, attitude @ self.attitude_mounting)
            if self.pose:
                self.pose.send(stamp)
        if not math.isnan(rate.x):
            sent = vec(math.nan) if self.gives_nan else unrotate(self.rate_mounting, rate)
            put_vector(imu.angular_velocity, sent)
            self.imu.send(stamp)
