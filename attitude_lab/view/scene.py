"""The spacecraft as boxes, cylinders and arrows. Sizes are for the eye: the body is 1.2 long."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from attitude_control.math.matrix import mat
from attitude_control.math.quaternion import IDENTITY, Quat, from_matrix, normalized, rotate
from attitude_control.math.vector import ZERO, Vec3, X, Y, Z, cross, dot, norm, unit, vec
from attitude_control.models.actuators.cluster import FIXED
from attitude_control.signals import Joints
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.palette import AXES, BODY, COLOURS, GIMBAL, MOMENTUM, TARGET, TORQUE

LENGTH = 1.2  # of the body's longest edge
WHEEL = 0.26  # diameter
ALIKE = 0.95  # the cosine of the angle within which wheels share a direction
THINNEST = 0.1  # edge, as a share of the longest: an inertia need not be that of a real body
FLOOR = 0.25  # of an actuator's limit: the least that an arrow of full length stands for


class Pose(NamedTuple):
    """All that a picture shows of one moment."""

    attitude: Quat
    target: Quat
    joints: Joints
    torque: Vec3


class Shape(NamedTuple):
    """A solid, in the inertial frame. Cylinders and arrows lie along their own z.

    An arrow starts at its position; the others are centred on it.
    """

    name: str  # a group and a member, such as wheels/2
    kind: Literal["box", "cylinder", "arrow"]
    position: Vec3
    orientation: Quat
    size: Vec3
    colour: str
    label: str = ""

    def label_position(self) -> Vec3:
        """Beyond an arrow's tip, or in the centre."""
        beyond = self.size.z + 0.08 if self.kind == "arrow" else 0.0
        return self.position + rotate(self.orientation, Z * beyond)


class Scene:
    """Gives the same shapes in the same order for every pose."""

    def __init__(self, scenario: Scenario) -> None:
        self.edges, self.principal = uniform_box(np.array(scenario.spacecraft.body_inertia()))
        cluster = scenario.actuators.cluster()
        self.wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        self.seats = _seats(
            [
                wheel.spin_axis if wheel.gimbal == FIXED else wheel.gimbal_axis
                for wheel in self.wheels
            ]
        )
        capacity = max((wheel.spin_inertia * wheel.max_speed for wheel in self.wheels), default=0.0)
        torque = scenario.driven.authority().torque if scenario.actuator_type else 0.0
        self.full_momentum, self.full_torque = (
            FLOOR * limit if 0 < limit < math.inf else 1e-12 for limit in (capacity, torque)
        )

    def widen(self, pose: Pose) -> None:
        """Scale the arrows so that this pose's fit."""
        self.full_torque = max(self.full_torque, norm(pose.torque))
        for wheel, speed in zip(self.wheels, pose.joints.wheel_speed, strict=True):
            self.full_momentum = max(self.full_momentum, wheel.spin_inertia * abs(speed))

    def shapes(self, pose: Pose) -> list[Shape]:
        """The picture of a pose."""
        self.widen(pose)
        turn = pose.attitude
        on_body = [
            shape._replace(
                position=rotate(turn, shape.position), orientation=turn @ shape.orientation
            )
            for shape in (*self._body(pose), *self._actuators(pose.joints))
        ]
        return on_body + [
            _arrow(
                f"target/{name}", ZERO, rotate(pose.target, axis) * 1.2, 0.012, colour, f"{name}*"
            )
            for name, axis, colour in zip("xyz", (X, Y, Z), TARGET, strict=True)
        ]

    def _body(self, pose: Pose) -> Iterator[Shape]:
        yield Shape("body/box", "box", ZERO, self.principal, self.edges, BODY)
        for name, axis, colour in zip("xyz", (X, Y, Z), AXES, strict=True):
            yield _arrow(f"body/{name}", axis * 0.62, axis * 0.38, 0.03, colour, name)
        yield _arrow("torque/total", ZERO, pose.torque * (0.9 / self.full_torque), 0.03, TORQUE)

    def _actuators(self, joints: Joints) -> Iterator[Shape]:
        for i, (wheel, seat) in enumerate(zip(self.wheels, self.seats, strict=True)):
            number, spin, colour = str(i + 1), wheel.axes_at(joints).spin, COLOURS[i % len(COLOURS)]
            disc = Vec3(WHEEL, WHEEL, 0.05)
            yield Shape(f"wheels/{number}", "cylinder", seat, along(spin), disc, colour, number)
            share = wheel.spin_inertia * float(joints.wheel_speed[i]) / self.full_momentum
            yield _arrow(f"momentum/{number}", seat, spin * (0.42 * share), 0.022, MOMENTUM)
            if wheel.gimbal != FIXED:
                axle, centre = Vec3(0.02, 0.02, norm(seat) + 0.2), (seat + unit(seat) * 0.2) / 2
                turn = along(wheel.gimbal_axis)
                yield Shape(f"gimbals/{number}", "cylinder", centre, turn, axle, GIMBAL)


def _seats(ways: Sequence[Vec3]) -> list[Vec3]:
    """Each wheel sits along its direction: further out if those are close, in a row if alike."""
    gaps = (norm(a - b) for a, b in itertools.combinations(ways, 2) if dot(a, b) <= ALIKE)
    radius = min(max(1.5 * WHEEL / min(gaps, default=2.0), 0.4), 0.65)
    return [
        way * (radius + 0.15 * sum(dot(way, earlier) > ALIKE for earlier in ways[:i]))
        for i, way in enumerate(ways)
    ]


def viewpoint(attitude: Quat, seats: Sequence[Vec3] = ()) -> Vec3:
    """A direction that shows three faces of the body and hides no wheel, best from just above."""

    def fault(way: Vec3) -> float:
        gaps = (norm(cross(a - b, way)) for a, b in itertools.combinations(seats, 2))
        return abs(rotate(attitude, way).z - 0.4) - 5 * min([*gaps, 1.7 * WHEEL])

    sizes, signs = itertools.permutations((1, 0.6, 0.45)), itertools.product((1, -1), repeat=3)
    ways = (unit(vec(np.multiply(*pair))) for pair in itertools.product(sizes, signs))
    return rotate(attitude, min(ways, key=fault))


def uniform_box(inertia: np.ndarray) -> tuple[Vec3, Quat]:
    """The edges and the axes of the uniform box whose inertia is in proportion to this one."""
    moments, axes = np.linalg.eigh(inertia)
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    squares = moments.sum() - 2 * moments  # a² ∝ J_b + J_c - J_a
    edges = np.sqrt(np.maximum(squares / squares.max(), THINNEST**2))
    return vec(LENGTH * edges), from_matrix(mat(axes))


def along(direction: Vec3) -> Quat:
    """A rotation that takes z to a direction."""
    if (length := norm(direction)) == 0:
        return IDENTITY
    if direction.z < -(1 - 1e-9) * length:
        return Quat(0.0, X)
    return normalized(Quat(1.0 + direction.z / length, cross(Z, direction / length)))


def _arrow(
    name: str, foot: Vec3, vector: Vec3, width: float, colour: str, label: str = ""
) -> Shape:
    size = Vec3(width, width, norm(vector))
    return Shape(name, "arrow", foot, along(vector), size, colour, label)
