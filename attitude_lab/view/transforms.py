"""The frames of a running spacecraft, for `/tf`."""

from collections.abc import Iterator, Mapping

from geometry_msgs.msg import TransformStamped

from attitude_control.math.quaternion import Quat
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.ros.messages import Message, put_quaternion, put_stamp, put_vector
from attitude_control.ros.topics import BODY_FRAME, INERTIAL_FRAME, frame_name
from attitude_lab.view.state import StateSnapshot
from attitude_lab.view.urdf import Model

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it comes with every ROS installation, but not with the ROS wheels
    TFMessage = None


def attitude_transforms(now: StateSnapshot, namespace: str) -> Iterator[Message]:
    """From the inertial frame to the body's, and to the reference's."""
    for frame, attitude in ((BODY_FRAME, now.pose.attitude), ("reference", now.pose.target)):
        yield _transform(INERTIAL_FRAME, frame_name(frame, namespace), ZERO, attitude, now.stamp)


def joint_transforms(model: Model, angles: Mapping[str, float], stamp: int) -> Iterator[Message]:
    """To the link of each wheel and gimbal whose angle is known."""
    for hinge in (hinge for hinge in model.hinges if hinge.follows in angles):
        rotation = hinge.rotation(angles[hinge.follows])
        yield _transform(hinge.parent, hinge.child, hinge.position, rotation, stamp)


def _transform(parent: str, child: str, position: Vec3, rotation: Quat, stamp: int) -> Message:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    put_stamp(message.header.stamp, stamp)
    put_vector(message.transform.translation, position)
    put_quaternion(message.transform.rotation, rotation)
    return message
