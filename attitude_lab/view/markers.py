"""A glimpse of the spacecraft as messages for RViz and rqt."""

from collections.abc import Iterable, Iterator, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import Marker, MarkerArray

from attitude_control.math.quaternion import Quat, from_rotation_vector
from attitude_control.math.vector import Vec3, Y
from attitude_control.ros.messages import Message, numbers, put_quaternion, put_stamp, put_vector
from attitude_control.ros.topics import INERTIAL_FRAME, absolute
from attitude_control.settings.units import DEG, RPM
from attitude_lab.view.diagnostics import Check
from attitude_lab.view.palette import rgb
from attitude_lab.view.scene import Shape
from attitude_lab.view.state import StateSnapshot
from attitude_stack.msg import Readout

TYPES = {"box": Marker.CUBE, "cylinder": Marker.CYLINDER, "arrow": Marker.ARROW}
X_TO_Z = from_rotation_vector(Y * (-90 * DEG))  # RViz's arrows lie along x
LEAST = 1e-4  # m; RViz warns of a scale of zero


def markers(shapes: Sequence[Shape], stamp: int) -> Message:
    """In the inertial frame, so that they need no transforms. Each group is a marker namespace."""
    made = [marker for i, shape in enumerate(shapes) for marker in _markers(shape, i)]
    for marker in made:
        _place(marker, stamp)
    return MarkerArray(markers=made)


def _markers(shape: Shape, number: int) -> Iterator[Message]:
    solid = Marker(ns=shape.name.partition("/")[0], id=number, type=TYPES[shape.kind])
    size, orientation = shape.size, shape.orientation
    if shape.kind == "arrow":
        width = size.x if size.z > 100 * LEAST else LEAST
        size, orientation = Vec3(max(size.z, LEAST), width, width), orientation @ X_TO_Z
    put_vector(solid.pose.position, shape.position)
    put_quaternion(solid.pose.orientation, orientation)
    put_vector(solid.scale, size)
    solid.color.r, solid.color.g, solid.color.b = (part / 255 for part in rgb(shape.colour))
    solid.color.a = 0.25 if shape.kind == "box" else 1.0
    yield solid
    if shape.label and shape.kind == "arrow":
        label = Marker(ns="labels", id=number, type=Marker.TEXT_VIEW_FACING, text=shape.label)
        put_vector(label.pose.position, shape.label_position())
        label.scale.z, label.color = 0.09, solid.color
        yield label


def pose(attitude: Quat, stamp: int) -> Message:
    """An attitude at the origin."""
    message = _place(PoseStamped(), stamp)
    put_quaternion(message.pose.orientation, attitude)
    return message


def readout(now: StateSnapshot) -> Message:
    """In the units of a plot."""
    message = Readout(time=now.time, error_deg=now.error / DEG, energy_wh=now.energy / 3600)
    put_vector(message.rate_deg_s, now.rate / DEG)
    message.wheel_speed_rpm = numbers(now.pose.joints.wheel_speed / RPM)
    message.gimbal_angle_deg = numbers(now.pose.joints.gimbal_angle / DEG)
    message.power_w, message.power_demand_w = now.power, now.power_demand
    return message


def diagnostics(checks: Iterable[Check], namespace: str, stamp: int) -> Message:
    """Each check under the name of its spacecraft."""
    statuses = [
        DiagnosticStatus(
            level=DiagnosticStatus.OK if check.is_well else DiagnosticStatus.WARN,
            name=absolute(check.name, namespace),
            message=check.text,
            hardware_id=namespace,
        )
        for check in checks
    ]
    return _place(DiagnosticArray(status=statuses), stamp)


def _place(message: Message, stamp: int) -> Message:
    message.header.frame_id = INERTIAL_FRAME
    put_stamp(message.header.stamp, stamp)
    return message
