"""The quickest eigenaxis slew within the same limits: the yardstick of a plan, and its fallback.

It brakes to rest if it starts moving, turns with a halt at any waypoint round a cone, and runs up
to the rate at its end. Wheels and thrusters may use their whole envelope. Gimbals get the torque
that a steering law can count on in every direction, and a given multiple of that momentum.
"""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.optimal.problem import Craft, Motion
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.gnc.guidance.slew.planner import eigenaxis, profile
from attitude_control.gnc.guidance.trajectory import Segment
from attitude_control.kernel import Array
from attitude_control.math.quaternion import Quat, from_rotation_vector, unrotate
from attitude_control.math.vector import ZERO, Vec3, norm, unit
from attitude_control.signals import Reference

LOOKS = 9  # at the stored momentum, along a turn
LATTICE = np.array([v for v in itertools.product(range(-2, 3), repeat=3) if any(v)], dtype=float)
BALL = LATTICE / np.linalg.norm(LATTICE, axis=1)[:, None]  # the faces of nearly a unit ball


class Capability(NamedTuple):
    """The torques and the stored momenta v that are within reach have faces @ v ≤ 1."""

    inertia: Array
    torque_faces: Array
    momentum_faces: Array
    total: Vec3  # the momentum, in inertial axes
    bias: Array  # the stored momentum, in body axes, about which `momentum_faces` lie
    has_thrusters: bool
    max_rate: float
    max_acceleration: float = math.inf

    def along(self, start: Quat, axis: Vec3, turn: float, rate: float = 0.0) -> tuple[float, float]:
        """The rate and acceleration of the quickest trapezoid; or the acceleration at one rate.

        Raises `ValueError` if the stored momentum or the gyroscopic torque is out of reach.
        """
        swung, attitudes = np.dot(self.inertia, axis), np.linspace(0.0, turn, LOOKS).tolist()
        totals = np.array(
            [unrotate(start @ from_rotation_vector(axis * each), self.total) for each in attitudes]
        )
        fastest = min(self.max_rate, _reach(self.momentum_faces, totals - self.bias, -swung))

        def most(rate: float) -> float:
            momenta = np.array([swung * rate + self.bias]) if self.has_thrusters else totals
            gyroscopic = np.cross(axis, momenta) * rate
            both = (_reach(self.torque_faces, gyroscopic, each) for each in (swung, -swung))
            return min(*both, self.max_acceleration)

        top = min(fastest, math.sqrt(turn * most(0.0)))
        rates = [rate] if rate else (top * np.linspace(1.0, 0.05, 20)).tolist()
        able = [(each, push) for each in rates if 0 < each <= fastest and (push := most(each)) > 0]
        if not able:
            raise ValueError("the eigenaxis slew needs more momentum than can be stored")
        return min(able, key=lambda pair: turn / pair[0] + pair[0] / pair[1])


def _reach(faces: Array, starts: Array, direction: Array) -> float:
    """How far all these points can move along a direction, and stay within the faces."""
    room, speed = 1.0 - (starts @ faces.T).max(axis=0), faces @ direction
    if (room < 0.0).any():
        return 0.0
    return float(np.min(room[speed > 0.0] / speed[speed > 0.0], initial=math.inf))


def wheel_faces(axes: Array, most: Array) -> Array:
    """The faces of the sums Σ cᵢ axisᵢ with every |cᵢ| within its limit."""
    axes, most = axes[most > 0.0], most[most > 0.0]
    normals = np.array([np.cross(a, b) for a, b in itertools.combinations(axes, 2)]).reshape(-1, 3)
    normals = normals[np.linalg.norm(normals, axis=1) > 1e-9]
    faces = normals / (np.abs(normals @ axes.T) @ np.minimum(most, 1e100))[:, None]
    return np.concatenate([faces, -faces])


def capability_of(craft: Craft, total: Vec3, reach: float = 1.0) -> Capability:
    """For this momentum in inertial axes. `reach` multiplies the momentum that gimbals store."""
    limits, bias = craft.limits, np.zeros(3)
    if limits.kind in ("thrusters", "scissored_pairs"):
        parked = limits.joints._replace(gimbal_angle=0.0 * limits.joints.gimbal_angle)
        bias = np.array(limits.cluster.momentum(parked))
    if limits.kind == "thrusters":
        torque = limits.jets if len(limits.jets) else wheel_faces(np.eye(3), limits.effort)
        momentum = np.zeros((0, 3))
    elif limits.kind == "wheels":
        wheels = [limits.cluster.wheel(i) for i in range(limits.wheels)]
        axes, inertias = (np.array([w.spin_axis for w in wheels]), [w.spin_inertia for w in wheels])
        torque = wheel_faces(axes, limits.effort)
        momentum = wheel_faces(axes, limits.speed * inertias)
    else:
        shape = BALL if limits.kind != "scissored_pairs" else np.vstack([np.eye(3), -np.eye(3)])
        most = min(craft.authority.torque, _torque_of_slow_gimbals(craft))
        stored = reach * craft.authority.momentum
        torque, momentum = shape / (limits.share * most), shape / (limits.share * stored)
    inertia, has_thrusters = craft.whole_inertia(), limits.kind == "thrusters"
    return Capability(inertia, torque, momentum, total, bias, has_thrusters, craft.max_rate)


def _torque_of_slow_gimbals(craft: Craft) -> float:
    """That at the rate which a gimbal gains within a tenth of a radian."""
    limits = craft.limits
    return craft.authority.momentum * math.sqrt(0.2 * limits.slope.min())


def braking(able: Capability, time: float, start: Reference) -> list[Segment]:
    """To rest from a time on. The last segment is the rest."""
    if (rate := norm(start.rate)) == 0.0:
        return [Segment(time, start.attitude)]
    axis = unit(start.rate)
    push = able.along(start.attitude, axis, 0.0, rate)[1]
    stopped = start.attitude @ from_rotation_vector(start.rate * (0.5 * rate / push))
    moving = Segment(time, start.attitude, start.rate, axis * -push)
    return [moving, Segment(time + rate / push, stopped)]


def eigenaxis_slew(
    able: Capability, time: float, start: Reference, arrival: Motion, cones: Mapping[str, Cone]
) -> list[Segment]:
    """From a time on. The last segment is the arrival. Raises `ValueError` if there is none."""
    stop = braking(able, time, start)
    ends = stop[-1].time
    for _ in range(50):  # a moving target is somewhere else by the time that the slew gets there
        end = arrival(ends)
        rate = norm(end.rate)
        push = able.along(end.attitude, unit(end.rate), 0.0, rate)[1] if rate else 1.0
        run_up = rate / push
        waiting = end.attitude @ from_rotation_vector(end.rate * (-0.5 * run_up))
        made = stop + _turns(able, stop[-1], waiting, cones)
        early = ends - made[-1].time - run_up
        if 0.0 <= early <= 1e-3 * (ends - time):
            rising = Segment(ends - run_up, waiting, ZERO, unit(end.rate) * push)
            return [*made, rising, Segment(ends, end.attitude, end.rate)]
        ends += 1e-5 * (ends - time) - early
    raise ValueError("the eigenaxis slew cannot catch up with its target")


def _turns(able: Capability, rest: Segment, end: Quat, cones: Mapping[str, Cone]) -> list[Segment]:
    """The shortest way round any one cone that is clear of them all."""
    routes = [cone.route(rest.attitude, end) for cone in cones.values()] or [[rest.attitude, end]]
    clear = [
        route
        for route in routes
        if all(
            cone.least_clearance(*leg) >= cone.edge - 1e-6
            for cone in cones.values()
            for leg in itertools.pairwise(route)
        )
    ]
    if not clear:
        raise ValueError("no eigenaxis slew is clear of the cones")
    made = [rest]
    for waypoint in min(clear, key=len)[1:]:
        axis, turn = eigenaxis(made[-1].attitude, waypoint)
        if turn > 1e-12:
            limits = able.along(made[-1].attitude, axis, turn)
            made += profile(made[-1].time, made[-1].attitude, waypoint, *limits)
    return made
