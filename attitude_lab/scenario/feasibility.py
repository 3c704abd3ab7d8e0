"""Whether the actuators can keep the true body on a moving reference, once it is there."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.trajectory import Hold
from attitude_control.gnc.plan import FlightPlan
from attitude_control.kernel import Array
from attitude_control.math.quaternion import rotate, unrotate
from attitude_control.math.vector import ZERO, Vec3, cross, norm, vec
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.envelope import (
    MomentumEnvelope,
    gimbal_torque,
    spin_axes,
    wheel_shares,
)
from attitude_control.settings.units import MOMENTUM, TORQUE, Quantity
from plant_sim.world import World

SAMPLES = 64  # of the reference, over the run
STRONGEST_FIELD = 6e-5  # T, over the poles in a low orbit


class Need(NamedTuple):
    """What following the reference takes at one time, in body axes, by Euler's equation."""

    time: float
    outside_torque: Vec3  # if thrusters or coils do it
    motor_torque: Vec3  # if wheels do it, and so keep the total momentum
    stored: Vec3  # the wheels' momentum then


class Shortfall(NamedTuple):
    """One need beside one limit."""

    what: str
    quantity: Quantity
    needed: float
    available: float


def check_feasibility(world: World, flight: FlightPlan) -> list[str]:
    """A warning each for too little torque and too little momentum, at their worst."""
    if isinstance(flight.guidance, Planned):  # which keeps the limits by design
        return []
    if flight.controller is None or (
        isinstance(flight.guidance, Hold) and flight.guidance.frame == "inertial"
    ):
        return []
    worst: dict[str, tuple[float, float, Shortfall]] = {}
    needs = list(_needs(world, flight))
    for time, lack in _shortfalls(world, needs) if needs else ():
        share = lack.needed / max(lack.available, 1e-300)
        if share > worst.get(lack.what, (1.0,))[0]:
            worst[lack.what] = share, time, lack
    return [
        f"guidance: at t = {time:.4g} s the commanded spin needs {lack.quantity.show(lack.needed)} "
        f"of {what}, but the {world.actuator_type} have {lack.quantity.show(lack.available)}: "
        "slow the spin, or raise their limits"
        for what, (_, time, lack) in worst.items()
    ]


def _needs(world: World, flight: FlightPlan) -> Iterator[Need]:
    cluster, joints, body = world.actuators.cluster(), world.actuators.joints(), world.spacecraft
    inertia, stored = body.body_inertia() + cluster.inertia(joints), cluster.momentum(joints)
    total = rotate(body.attitude.quat(), inertia @ vec(body.rate) + stored)
    if flight.dumping or any(mode.type == "bdot" for mode in flight.modes.values()):
        total = ZERO  # what it starts with is shed
    guide = flight.guidance.build(flight.vehicle.orbit)
    for time in np.linspace(0.0, world.duration, SAMPLES).tolist():
        attitude, rate, acceleration = guide.step(time)
        if rate != ZERO:
            momentum, speeding = unrotate(attitude, total), inertia @ acceleration
            outside = speeding + cross(rate, inertia @ rate + stored)
            outside -= vec(world.environment.constant_torque)
            yield Need(time, outside, speeding + cross(rate, momentum), momentum - inertia @ rate)


def _shortfalls(world: World, needs: list[Need]) -> Iterator[tuple[float, Shortfall]]:
    actuators, cluster = world.actuators, world.driven_cluster()
    if world.actuator_type == "thrusters" and actuators.thrusters:
        for need in needs:
            for torque, limit in zip(need.outside_torque, actuators.thrusters.limit(), strict=True):
                yield need.time, Shortfall("torque", TORQUE, abs(torque), limit)
    elif world.actuator_type == "torquers" and actuators.torquers:
        most = norm(actuators.torquers.limit()) * STRONGEST_FIELD
        for need in needs:
            yield need.time, Shortfall("torque", TORQUE, norm(need.outside_torque), most)
    elif world.actuator_type == "wheels":
        yield from _wheel_shortfalls(cluster, actuators.joints().wheel_speed, needs)
    else:
        yield from _gimbal_shortfalls(world, cluster, needs)


def _wheel_shortfalls(
    cluster: Cluster, speeds: Array, needs: list[Need]
) -> Iterator[tuple[float, Shortfall]]:
    """Each wheel's share under the pseudo-inverse, on top of its first speed."""
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    axes, inverse = spin_axes(cluster), wheel_shares(cluster)
    first = np.array([wheel.spin_inertia for wheel in wheels]) * speeds[: len(wheels)]
    for need in needs:
        momenta = first + inverse @ (np.array(need.stored) - axes @ first)
        torques = inverse @ np.array(need.motor_torque)
        for wheel, torque, held in zip(wheels, torques, momenta, strict=True):
            most = wheel.spin_inertia * wheel.max_speed
            yield need.time, Shortfall("torque", TORQUE, abs(torque), wheel.max_torque)
            yield need.time, Shortfall("momentum", MOMENTUM, abs(held), most)


def _gimbal_shortfalls(
    world: World, cluster: Cluster, needs: list[Need]
) -> Iterator[tuple[float, Shortfall]]:
    """The envelope: a wheel can be turned to any direction that is across its gimbal axis."""
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    speeds = world.actuators.joints().wheel_speed[: len(wheels)]
    varies = world.actuator_type == "vscmgs"
    fastest = np.array([wheel.max_speed for wheel in wheels]) if varies else np.abs(speeds)
    envelope = MomentumEnvelope(cluster, speeds)
    momenta = envelope.spin_inertia * fastest
    for need in needs:
        if (size := norm(need.stored)) and np.isfinite(momenta).all():
            fill = envelope.fill(np.array([need.stored]), momenta[None])[0]
            yield need.time, Shortfall("momentum", MOMENTUM, size, size / fill if fill else 0.0)
        if not varies:
            most = gimbal_torque(cluster, momenta)
            yield need.time, Shortfall("torque", TORQUE, norm(need.motor_torque), most)
