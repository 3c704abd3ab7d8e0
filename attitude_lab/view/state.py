"""The newest state of a running spacecraft, from messages of which any may have been lost."""

import math
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from attitude_control.math.quaternion import angle, conjugate
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.ros.messages import (
    Message,
    get_joints,
    get_quaternion,
    get_vector,
    nanoseconds,
)
from attitude_control.ros.topics import WALL_CLOCK
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.scene import Pose

KEPT = 8  # messages of each topic, among which those of one sample are looked for
TOPICS = ("reference", "joint_states", "actuation", "power/status")
MOTION = ("truth", "estimate", "imu/data", "attitude")


class StateSnapshot(NamedTuple):
    """One moment, in SI. Power and energy are those of the wheels' spin."""

    stamp: int
    time: float  # since the start of the run
    source: str  # of the attitude and the rate: truth, estimate or sensors
    pose: Pose
    rate: Vec3
    power: float
    power_demand: float
    energy: float

    @property
    def error(self) -> float:
        """The eigenangle from the target."""
        return angle(conjugate(self.pose.target) @ self.pose.attitude)


class LiveState:
    """Keeps the last few messages of each topic."""

    def __init__(self, scenario: Scenario) -> None:
        self._joints, cluster = scenario.actuators.joints(), scenario.actuators.cluster()
        self._inertias = np.array(
            [cluster.wheel(i).spin_inertia for i in range(len(cluster.wheels))]
        )
        self._recent: dict[str, deque[Message]] = defaultdict(lambda: deque(maxlen=KEPT))

    def take(self, topic: str, message: Message) -> None:
        """Keep a message of one of `TOPICS` or `MOTION`."""
        self._recent[topic].append(message)

    def _at(self, topic: str, stamp: int) -> Message | None:
        """The message that is nearest to a stamp."""
        recent = self._recent[topic]
        return min(recent, key=lambda m: abs(nanoseconds(m.header.stamp) - stamp), default=None)

    def joint_angles(self, stamp: int) -> dict[str, float]:
        """By the joints' names, from the message that is nearest to a stamp."""
        states = self._at("joint_states", stamp)
        pairs = zip(states.name, states.position, strict=False) if states else ()
        return {name: angle for name, angle in pairs if math.isfinite(angle)}

    def snapshot(self, origin: int) -> StateSnapshot | None:
        """The newest sample that has its reference: against another, a spin would show an error.

        `origin` is the stamp of t = 0. On hardware, time stands still until there is one.
        """
        if not self._recent["reference"]:
            return None
        reference = self._recent["reference"][-1]
        stamp = nanoseconds(reference.header.stamp)
        truth, estimate, gyro, tracker = (self._at(topic, stamp) for topic in MOTION)
        if state := truth or estimate:
            source, attitude, rate = "truth" if truth else "estimate", state.attitude, state.rate
        elif gyro and tracker:
            source, attitude, rate = "sensors", tracker.quaternion, gyro.angular_velocity
        else:
            return None
        joints, actuation, power = (self._at(topic, stamp) for topic in TOPICS[1:])
        pose = Pose(
            get_quaternion(attitude),
            get_quaternion(reference.attitude),
            get_joints(joints, self._joints) if joints else self._joints,
            get_vector(actuation.torque) if actuation else ZERO,
        )
        speed = pose.joints.wheel_speed
        drawn, demand = 0.0, power.demand if power else 0.0
        if power:
            drawn = power.power
        elif actuation and len(actuation.applied.wheel_torque):
            drawn = float(speed @ actuation.applied.wheel_torque)
        time = (stamp - origin) / 1e9 if origin or stamp < WALL_CLOCK else 0.0
        energy = float(self._inertias @ speed**2 / 2)
        now = StateSnapshot(stamp, time, source, pose, get_vector(rate), drawn, demand, energy)
        known = now.error + sum(now.rate) + sum(pose.torque) + sum(pose.joints.gimbal_angle)
        return now if math.isfinite(known + energy) else None
