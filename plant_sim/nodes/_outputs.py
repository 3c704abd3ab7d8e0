"""What the plant publishes."""

import math
from collections.abc import Callable

import numpy as np
from rclpy.node import Node

from attitude_control.math.vector import Vec3
from attitude_control.ros.locks import take_lock
from attitude_control.ros.messages import (
    joint_names,
    numbers,
    put_command,
    put_stamp,
    put_state,
    put_vector,
)
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.topics import INERTIAL_FRAME
from plant_sim.deflections import deflection_channels, deflections
from plant_sim.dynamics import Plant, Truth
from plant_sim.imperfect import ImperfectPlant
from plant_sim.spacecraft import Spacecraft


class PlantOutputs:
    """The publishers of `/clock`, `truth`, `joint_states`, `plant/signals` and `actuation`."""

    def __init__(
        self,
        node: Node,
        plant: Plant | ImperfectPlant,
        body: Spacecraft,
        truth: Callable[[float], Truth],
    ) -> None:
        self.plant, self.truth_at = plant, truth
        self.clock: StampedPublisher | None = None
        self.truth = StampedPublisher(node, "truth", INERTIAL_FRAME)
        self.actuation = StampedPublisher(node, "actuation")
        self.joints = (
            StampedPublisher(node, "joint_states") if len(plant.joints.wheel_speed) else None
        )
        self.wheel_angle = np.zeros_like(plant.joints.wheel_speed)
        if self.joints:
            self.joints.message.name = joint_names(plant.joints)
        names = [name for channel in deflection_channels(body) for name in channel.columns]
        self.deflections, self.deflected = deflections(body, plant), np.zeros(len(names))
        self.signals = StampedPublisher(node, "plant/signals") if names else None
        if self.signals:
            self.signals.message.names = names

    def take_clock(self, node: Node) -> None:
        """There is one `/clock`, so a spacecraft leaves it to another that has it."""
        if not (self.clock or node.count_publishers("/clock") or take_lock("/clock")):
            self.clock = StampedPublisher(node, "/clock")

    def send_sample(self, stamp: int) -> None:
        """The state at the start of a period."""
        if self.clock:
            self.clock.send(stamp)
        truth = self.truth_at(stamp / 1e9)
        put_state(self.truth.message, truth)
        self.truth.send(stamp)
        if self.signals:
            self.deflections.write(self.deflected, 0, truth.rate)
            self.signals.message.values = numbers(self.deflected)
            self.signals.send(stamp)
        if self.joints:
            joints, message = self.plant.joints, self.joints.message
            message.position = numbers(self.wheel_angle.tolist() + joints.gimbal_angle.tolist())
            message.velocity = numbers(joints.wheel_speed.tolist() + joints.gimbal_rate.tolist())
            self.joints.send(stamp)

    def send_actuation(self, stamp: int, torque: Vec3) -> None:
        """What the actuators did in the period that has just been integrated."""
        plant, message = self.plant, self.actuation.message
        self.wheel_angle = (self.wheel_angle + plant.joints.wheel_speed * plant.period) % math.tau
        put_stamp(message.applied.header.stamp, stamp)
        put_command(message.applied, plant.applied)
        put_vector(message.torque, torque)
        self.actuation.send(stamp)
