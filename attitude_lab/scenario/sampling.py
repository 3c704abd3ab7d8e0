"""Whether the period is short enough for a law's gains, on the true body."""

import math
from copy import deepcopy
from typing import Any

import numpy as np

from attitude_control.controllers.base import TorqueLaw
from attitude_control.flight import Flight
from attitude_control.kernel import Array
from attitude_control.math.quaternion import IDENTITY, from_rotation_vector
from attitude_control.math.vector import ZERO, Vec3, X, Y, Z
from attitude_control.signals import Joints, Observation, Reference, idle_command
from plant_sim.spacecraft import World

NUDGE = 1e-9  # rad and rad/s: too little for any law to saturate
MARGIN = 0.75  # of the longest stable period; nearer to it the torque flips at every sample


def period_doubts(world: World, flight: Flight) -> list[str]:
    """A warning if the sampled loop is unstable at rest, or nearly so."""
    if flight.law is None or not flight.law.built_in or flight.law.is_direct(flight.vehicle):
        return []
    cluster, joints = world.actuators.cluster(), world.actuators.joints()
    inertia = np.array(world.spacecraft.body_inertia() + cluster.carried_inertia(joints))
    longest = longest_period(inertia, *linear_gains(flight))
    if world.period <= MARGIN * longest:
        return []
    cause = f"the controller's gains, which make this body unstable from {longest:.2g} s on"
    mend = f"use {0.25 * longest:.2g} s or less, or lower the gains"
    return [f"period: {world.period:g} s is too long for {cause}: {mend}"]


def longest_period(inertia: Array, spring: Array, damper: Array) -> float:
    """Under a held torque, J θ̈ = -k θ - d θ̇ is stable for T < 2 J / d and T < 2 d / k.

    A law without damping is not stable at any period, so the period is not to blame for it.
    """
    if np.linalg.eigvalsh(damper + damper.T)[0] <= 0.0:
        return math.inf
    ratios = np.linalg.solve(inertia, damper), np.linalg.solve(damper, spring)
    return 2.0 / float(np.linalg.eigvals(ratios).real.max())


def linear_gains(flight: Flight) -> tuple[Array, Array]:
    """The spring and the damper of any torque law at rest on its target, by nudging it."""
    joints = Joints(*map(np.zeros_like, flight.actuators.joints()))
    assert flight.law
    fresh: Any = flight.law.build(flight.vehicle)
    idle = idle_command(joints)

    def torque(angle: Vec3, rate: Vec3) -> Vec3:
        law: TorqueLaw = deepcopy(fresh)  # since a step moves the estimates
        now = Observation(0.0, from_rotation_vector(angle), rate, ZERO, joints, idle, 0.0)
        return law.step(now, Reference(IDENTITY, ZERO, ZERO))

    nudges = [axis * NUDGE for axis in (X, Y, Z)]
    spring = np.transpose([torque(nudge, ZERO) for nudge in nudges])
    damper = np.transpose([torque(ZERO, nudge) for nudge in nudges])
    return -spring / NUDGE, -damper / NUDGE
