"""Between messages and signals. Nothing here needs ROS, so bags are read with the same code."""

from array import array
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from attitude_control.errors import AttitudeError
from attitude_control.math.quaternion import IDENTITY, Quat, normalized, quat_dot
from attitude_control.math.vector import ZERO, Vec3, vec
from attitude_control.signals import Command, Joints, Observation, Readings, Reference, idle_command

Message = Any
NOT_MEASURED = -1.0  # as the first element of a covariance in sensor_msgs/Imu
AT_REST = Readings(IDENTITY, ZERO, ZERO, ZERO)
NO_SAMPLES = Readings(Quat(np.nan, vec(np.nan)), vec(np.nan), vec(np.nan), vec(np.nan))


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
    x, y, z = vector
    message.x, message.y, message.z = float(x), float(y), float(z)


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
    thrust, dipole = message.thruster_torque, message.dipole
    return Command(
        np.array([thrust.x, thrust.y, thrust.z]),
        np.array([dipole.x, dipole.y, dipole.z]),
        np.array(torques) if len(torques) else np.zeros(wheels),
        np.array(rates) if len(rates) else np.zeros(gimbals),
    )


def put_command(message: Message, command: Command) -> None:
    """Into an ActuatorCommand."""
    put_vector(message.thruster_torque, command.thruster_torque.tolist())
    put_vector(message.dipole, command.dipole.tolist())
    message.wheel_torque = numbers(command.wheel_torque.tolist())
    message.gimbal_rate = numbers(command.gimbal_rate.tolist())


def joint_names(joints: Joints) -> list[str]:
    """The names in joint_states: the wheels, then the gimbals."""
    return list(_joint_names(len(joints.wheel_speed), len(joints.gimbal_angle)))


@cache
def _joint_names(wheels: int, gimbals: int) -> tuple[str, ...]:
    return (
        *(f"wheel_{i + 1}" for i in range(wheels)),
        *(f"gimbal_{i + 1}" for i in range(gimbals)),
    )


def get_joints(message: Message, like: Joints) -> Joints:
    """From a JointState, by name, in whatever order it has them."""
    names, wheels = joint_names(like), len(like.wheel_speed)
    if message.name == names and len(message.velocity) == len(message.position) == len(names):
        velocity = np.array(message.velocity)
        return Joints(velocity[:wheels], np.array(message.position[wheels:]), velocity[wheels:])
    try:
        order = [message.name.index(name) for name in names]
        velocity = np.array([message.velocity[i] for i in order])
        angles = np.array([message.position[i] for i in order[wheels:]])
    except (ValueError, IndexError):
        raise AttitudeError(f"joint_states lacks the state of one of {', '.join(names)}") from None
    return Joints(velocity[:wheels], angles, velocity[wheels:])


def get_state(message: Message) -> Readings:
    """From an AttitudeState."""
    vectors = (message.rate, message.magnetic_field, message.sun)
    return Readings(get_quaternion(message.attitude), *map(get_vector, vectors))


def put_state(message: Message, state: Any) -> None:
    """Into an AttitudeState, from `Readings` or the plant's truth."""
    put_quaternion(message.attitude, state.attitude)
    put_vector(message.rate, state.rate)
    put_vector(message.magnetic_field, state.magnetic_field)
    put_vector(message.sun, state.sun)


def get_readings(latest: Mapping[str, Message], absent: Readings = NO_SAMPLES) -> Readings:
    """From the sensors' messages by topic."""
    attitude, rate, field, sun = map(latest.get, ("attitude", "imu/data", "imu/mag", "sun"))
    return Readings(
        absent.attitude if attitude is None else get_attitude(attitude.quaternion),
        absent.rate if rate is None else get_vector(rate.angular_velocity),
        absent.magnetic_field if field is None else get_vector(field.magnetic_field),
        absent.sun if sun is None else get_vector(sun.vector),
    )


def get_observation(time: float, latest: Mapping[str, Message], joints: Joints) -> Observation:
    """From the messages by topic. What has not been subscribed to is at rest."""
    if "joint_states" in latest:
        joints = get_joints(latest["joint_states"], joints)
    seen = get_state(latest["estimate"]) if "estimate" in latest else get_readings(latest, AT_REST)
    return Observation(
        time,
        seen.attitude,
        seen.rate,
        seen.magnetic_field,
        joints,
        get_command(latest["actuation"].applied, joints)
        if "actuation" in latest
        else idle_command(joints),
        latest["power/demand"].power if "power/demand" in latest else 0.0,
        seen.sun,
    )


def get_attitude(message: Message) -> Quat:
    """From a Quaternion, of unit length; NaN if it is far from that."""
    attitude = get_quaternion(message)
    square = quat_dot(attitude, attitude)
    if not 0.5 < square < 2.0:
        return NO_SAMPLES.attitude
    # Left alone when it is of unit length, so that the graph repeats the loop to the last bit.
    return attitude if abs(square - 1.0) < 1e-12 else normalized(attitude)
