"""Where a testbed's measurements come from: the topics of any existing ROS drivers."""

from attitude_control.math.quaternion import Quat, conjugate, rotate
from attitude_control.math.vector import Vec3
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import REQUIRED, Settings, section, setting

IMU_TYPE, POSE_TYPE = "sensor_msgs/msg/Imu", "geometry_msgs/msg/PoseStamped"


class Source(Settings):
    """A sensor's topic, and how the sensor sits on the body."""

    topic: str = setting(REQUIRED, "The topic on which the sensor's own driver publishes.")
    mounting: Attitude = section(Attitude, "Rotation from the sensor's axes to body axes.")


class Sources(Settings):
    """The sensors of a testbed."""

    imu: Source = setting(REQUIRED, "A sensor_msgs/Imu: the rate, and without `pose` the attitude.")
    pose: Source | None = setting(None, "A geometry_msgs/PoseStamped, as from motion capture.")
    restamp: bool = setting(False, "Stamp samples on arrival: for an IMU on a clock of its own.")

    def each(self) -> list[tuple[str, Source]]:
        """The sensors that there are, with their keys."""
        return [(key, source) for key, source in self if isinstance(source, Source)]


def body_rate(mounting: Quat, measured: Vec3) -> Vec3:
    """A rate in the sensor's axes, in body axes."""
    return rotate(mounting, measured)


def body_attitude(mounting: Quat, measured: Quat) -> Quat:
    """The attitude of the body, from that of the sensor."""
    return measured @ conjugate(mounting)


class Thinner:
    """Takes one sample a period, on average, from a sensor that may be faster."""

    def __init__(self, period: float) -> None:
        self.period = round(period * 1e9)
        self.due = self.last = 0

    def takes(self, stamp: int) -> bool:
        """Whether to use the sample with this stamp, in nanoseconds."""
        if stamp <= self.last or stamp < self.due - self.period // 2:
            return False
        late = stamp - self.due > self.period
        self.due, self.last = (stamp if late else self.due) + self.period, stamp
        return True
