"""All that the plant takes from its actuators, whatever the body that carries them."""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.matrix import EYE, NULL, Mat3, outer
from attitude_control.math.vector import ZERO, Vec3
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.models.actuators.suite import Actuators
from attitude_control.settings.memo import cache_by_identity
from attitude_control.signals import Joints
from plant_sim.actuators.errors import actuator_errors
from plant_sim.actuators.external import Coils, ThrusterBank, coils, thruster_bank


class Mounted(NamedTuple):
    """The actuators at t = 0. The runs of a study share one, so none may change its arrays."""

    cluster: Cluster
    joints: Joints
    thrusters: ThrusterBank
    coils: Coils
    errors: Array
    inertia: Mat3  # all that the cluster adds to the spacecraft's
    fixed_inertia: Mat3  # what wheels without a gimbal add to J
    frames_inertia: Mat3  # what gimballed units add at any angle: all but a term in their spin axes
    free_inertia: Mat3  # the spin inertia of torque-driven wheels
    momentum: Vec3  # of the wheels' spin on their mounts
    spin_inertias: Array
    free_axes: Array  # each wheel's spin axis if it is torque-driven, and otherwise zero


@cache_by_identity
def mounted(actuators: Actuators) -> Mounted:
    """Work it all out."""
    cluster, joints = actuators.cluster(), actuators.joints()
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    fixed = (w.inertia(w.axes_at(joints), w.speed_driven) for w in wheels if w.gimbal == FIXED)
    frames = (
        EYE * w.frame_inertia.y
        + outer(w.gimbal_axis, w.gimbal_axis * (w.frame_inertia.z - w.frame_inertia.y))
        for w in wheels
        if w.gimbal != FIXED
    )
    return Mounted(
        cluster,
        joints,
        thruster_bank(actuators),
        coils(actuators),
        actuator_errors(actuators),
        inertia=cluster.inertia(joints),
        fixed_inertia=sum(fixed, start=NULL),
        frames_inertia=sum(frames, start=NULL),
        free_inertia=cluster.inertia(joints) - cluster.carried_inertia(joints),
        momentum=cluster.momentum(joints),
        spin_inertias=np.array([w.spin_inertia for w in wheels]),
        free_axes=np.reshape([ZERO if w.speed_driven else w.spin_axis for w in wheels], (-1, 3)),
    )
