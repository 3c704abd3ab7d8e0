"""Brings a testbed's sensors in: from their own topics to `imu/data` and `attitude`."""

import time
from collections.abc import Iterable

from attitude_control.drivers.sensors import (
    IMU_TYPE,
    POSE_TYPE,
    Sources,
    Thinner,
    body_attitude,
    body_rate,
)
from attitude_control.ros.messages import (
    NOT_MEASURED,
    Message,
    get_quaternion,
    get_vector,
    nanoseconds,
    put_quaternion,
    put_vector,
)
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.timing import Timing
from attitude_control.ros.topics import INERTIAL_FRAME
from attitude_control.settings.fields import REQUIRED, setting


class SensorsSettings(Timing):
    """The parameters of the sensors node."""

    sensors: Sources = setting(REQUIRED, "The sensors' settings, as in the hardware file.")


class SensorsNode(BaseNode[SensorsSettings]):
    """The IMU sets the pace. An attitude goes out once, with the stamp of the next sample."""

    name = "sensors"
    model = SensorsSettings

    def __init__(self) -> None:
        super().__init__()
        imu, pose = self.settings.sensors.imu, self.settings.sensors.pose
        self.rate_mounting, self.attitude_mounting = (m.mounting.quat() for m in (imu, pose or imu))
        self.thinner = Thinner(self.settings.period)
        self.attitude, self.rate = (
            StampedPublisher(self, "attitude", INERTIAL_FRAME),
            StampedPublisher(self, "imu/data"),
        )
        self.rate.message.orientation_covariance[0] = NOT_MEASURED
        self.rate.message.linear_acceleration_covariance[0] = NOT_MEASURED
        self.unsent: Message | None = None
        self.pose_stamp = 0
        self.silent = {source.topic for _, source in self.settings.sensors.each()}
        if pose:
            self.listen(pose.topic, self.on_pose, kind=POSE_TYPE)
        self.listen(imu.topic, self.on_imu, kind=IMU_TYPE)

    def unheard(self) -> Iterable[str]:
        return self.silent

    def on_pose(self, message: Message) -> None:
        self.silent &= {self.settings.sensors.imu.topic}
        # A tracker that has lost the body may repeat its last pose, stamp and all.
        if (stamp := nanoseconds(message.header.stamp)) != self.pose_stamp or not stamp:
            self.unsent, self.pose_stamp = message.pose.orientation, stamp

    def on_imu(self, message: Message) -> None:
        sensors, own = self.settings.sensors, nanoseconds(message.header.stamp)
        self.silent.discard(sensors.imu.topic)
        stamp = time.time_ns() if sensors.restamp or not own else own
        if not sensors.pose and message.orientation_covariance[0] != NOT_MEASURED:
            self.unsent = message.orientation
        if not self.thinner.takes(stamp):
            return
        if self.unsent is not None:
            attitude = body_attitude(self.attitude_mounting, get_quaternion(self.unsent))
            put_quaternion(self.attitude.message.quaternion, attitude)
            self.attitude.send(stamp)
            self.unsent = None
        rate = body_rate(self.rate_mounting, get_vector(message.angular_velocity))
        put_vector(self.rate.message.angular_velocity, rate)
        self.rate.send(stamp)


main = SensorsNode.main
