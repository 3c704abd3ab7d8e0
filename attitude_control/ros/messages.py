"""Between messages and signals. Nothing here needs ROS, so bags are read with the same code."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

from attitude_control.errors import AttitudeError
from attitude_control.math.quaternion import IDENTITY, Quat, normalized, overlap
from attitude_control.math.vector import ZERO, Vec3, vec
from attitude_control.signals import Command, Joints, Observation, Reference, idle_command

Message = Any
NOT_MEASURED = -1.0  # as the first element of a covariance in sensor_msgs/Imu


def nanoseconds(stamp: Message) -> int:
    """A stamp as one number."""
    return int(stamp.sec * 1_000_000_000 + stamp.nanosec)


def put_stamp(stamp: Message, when: int) -> None:
    """Set a stamp from nanoseconds."""
    stamp.sec, stamp.nanosec = divmod(when, 1_000_000_000)


def get_vector(message: Message) -> Vec3:
    """From a Vector3."""
    return Vec3(message.x, message.y, message.z)


def put_vector(message: Message, vector: Any) -> None:
    """Into a Vector3."""
    message.x, message.y, message.z = map(float, vector)


def get_quaternion(message: Message) -> Quat:
    """From a Quaternion."""
    return Quat(message.w, get_vector(message))


def put_quaternion(message: Message, q: Quat) -> None:
    """Into a Quaternion."""
    message.w = float(q.w)
    put_vector(message, q.v)


def numbers(values: Any) -> "array[float]":
    """Values in the form that a float64[] field takes without checking each."""
    return array("d", values)


def get_reference(message: Message) -> Reference:
    """From an AttitudeReference."""
    return Reference(
        get_quaternion(message.attitude), get_vector(message.rate), get_vector(message.acceleration)
    )


def put_reference(message: Message, reference: Reference) -> None:
    """Into an AttitudeReference."""
    put_quaternion(message.attitude, reference.attitude)
    put_vector(message.rate, reference.rate)
    put_vector(message.acceleration, reference.acceleration)


def get_command(message: Message, joints: Joints) -> Command:
    """From an ActuatorCommand for these joints. An empty array stands for zeros."""
    wheels, gimbals = len(joints.wheel_speed), len(joints.gimbal_angle)
    torques, rates = message.wheel_torque, message.gimbal_rate
    if len(torques) not in (0, wheels) or len(rates) not in (0, gimbals):
        raise AttitudeError(
            f"actuator_command has {len(torques)} wheel torques and {len(rates)} gimbal rates, "
            f"but there are {wheels} wheels and {gimbals} gimbals"
        )
    return Command(
        np.array(get_vector(message.thruster_torque)),
        np.array(get_vector(message.dipole)),
        np.array(torques) if len(torques) else np.zeros(wheels),
        np.array(rates) if len(rates) else np.zeros(gimbals),
    )


def put_command(message: Message, command: Command) -> None:
    """Into an ActuatorCommand."""
    put_vector(message.thruster_torque, command.thruster_torque)
    put_vector(message.dipole, command.dipole)
    message.wheel_torque = numbers(command.wheel_torque)
    message.gimbal_rate = numbers(command.gimbal_rate)


def joint_names(joints: Joints) -> list[str]:
    """The names in joint_states: the wheels, then the gimbals."""
    return [
        *(f"wheel_{i + 1}" for i in range(len(joints.wheel_speed))),
        *(f"gimbal_{i + 1}" for i in range(len(joints.gimbal_angle))),
    ]


def get_joints(message: Message, like: Joints) -> Joints:
    """From a JointState, by name, in whatever order it has them."""
    names, wheels = joint_names(like), len(like.wheel_speed)
    try:
        order = [message.name.index(name) for name in names]
        velocity = np.array([message.velocity[i] for i in order])
        angles = np.array([message.position[i] for i in order[wheels:]])
    except (ValueError, IndexError):
        raise AttitudeError(f"joint_states lacks the state of one of {', '.join(names)}") from None
    return Joints(velocity[:wheels], angles, velocity[wheels:])


def get_observation(time: float, latest: Mapping[str, Message], joints: Joints) -> Observation:
    """From the messages by topic. What has not been subscribed to is at rest."""
    if "joint_states" in latest:
        joints = get_joints(latest["joint_states"], joints)
    return Observation(
        time,
        _unit_attitude(latest["attitude"].quaternion) if "attitude" in latest else IDENTITY,
        get_vector(latest["imu/data"].angular_velocity) if "imu/data" in latest else ZERO,
        get_vector(latest["imu/mag"].magnetic_field) if "imu/mag" in latest else ZERO,
        joints,
        get_command(latest["actuation"].applied, joints)
        if "actuation" in latest
        else idle_command(joints),
        latest["power/demand"].power if "power/demand" in latest else 0.0,
    )


def _unit_attitude(message: Message) -> Quat:
    attitude = get_quaternion(message)
    square = overlap(attitude, attitude)
    if not 0.5 < square < 2.0:
        return Quat(np.nan, vec(np.nan))
    # Left alone when it is of unit length, so that the graph repeats the loop to the last bit.
    return attitude if abs(square - 1.0) < 1e-12 else normalized(attitude)
