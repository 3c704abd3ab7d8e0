"""The torque of each disturbance, from the plant's own models.

These columns follow from the others, so they are filled in after the loop has flown a block.
"""

from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, Role, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.quaternion import Quat, load_quat, unrotate
from attitude_control.math.vector import ZERO, Vec3, cross, load, norm, store
from attitude_control.models.actuators.cluster import Cluster, cluster_of
from attitude_control.models.geomagnetic import FieldTable
from attitude_control.signals import Joints
from attitude_lab.results.layout import ABSENT, ATTITUDE, DISTURBANCES, RATE, TIME, Layout
from plant_sim.dynamics import Plant
from plant_sim.environment.disturbances import Disturbances, gravity_gradient
from plant_sim.environment.surroundings import FACE_WIDTH, Exposure, Surroundings
from plant_sim.imperfect import ImperfectPlant
from plant_sim.structure import Deployments
from plant_sim.world import World


class Torques(NamedTuple):
    """In body axes, and in the order of `layout.DISTURBANCES`."""

    gravity_gradient: Vec3
    atmosphere: Vec3
    solar_pressure: Vec3
    magnetic: Vec3  # of the residual dipole
    total: Vec3  # with the constant and harmonic torques, and those of an air bearing


@kernel
class DisturbanceMeter(NamedTuple):
    """Evaluates the plant's disturbances one by one."""

    given: Disturbances
    surroundings: Surroundings
    field: FieldTable
    fixed_inertia: Mat3  # the whole spacecraft's, less that of `gimballed`
    gimballed: Cluster  # empty unless gimbals change the inertia
    deployments: Deployments
    joints: Annotated[Joints, Role.SCRATCH]  # where the gimbals stand
    gimbal_angle: int  # the first column of that channel
    columns: Constant  # the first of each of `Torques`, or `ABSENT`

    def inertia(self, time: float) -> Mat3:
        """That of the whole spacecraft."""
        turning = self.gimballed.inertia(self.joints)
        return self.fixed_inertia + self.deployments.change(time) + turning

    def at(self, time: float, attitude: Quat, rate: Vec3) -> Torques:
        """The torques on a spacecraft in this state."""
        around, gradient = self.surroundings, ZERO
        if self.given.gravity_gradient:
            vertical = unrotate(attitude, self.given.gravity_gradient_axis(time))
            gradient = gravity_gradient(vertical, self.inertia(time))
        magnetic = cross(around.dipole, unrotate(attitude, self.field.at(time)))
        # The surroundings give one sum, so they are asked with neither air nor light, then each.
        has_bearing = norm(around.pendulum) + norm(around.bearing_drag) > 0.0
        exposure, bearing, air, light = around.exposure(time), ZERO, ZERO, ZERO
        for source in range(0 if has_bearing else 1, 3 if len(around.faces) else 1):
            alone = Exposure(
                exposure.wind if source == 1 else ZERO, exposure.light if source == 2 else ZERO
            )
            torque = around.torque(alone, attitude, rate, ZERO)
            if source == 0:
                bearing = torque
            elif source == 1:
                air = torque - bearing
            else:
                light = torque - bearing
        total = self.given.torque(time) + bearing + gradient + air + light + magnetic
        return Torques(gradient, air, light, magnetic, total)


def fill_in(meter: DisturbanceMeter, rows: Array) -> None:
    """Write the disturbances' columns of these rows. It can be compiled."""
    for k in range(len(rows)):
        row = rows[k]
        for i in range(len(meter.joints.gimbal_angle)):
            meter.joints.gimbal_angle[i] = row[meter.gimbal_angle + i]
        torques = meter.at(row[TIME], load_quat(row, ATTITUDE), load(row, RATE))
        for i in range(len(torques)):
            if meter.columns[i] != ABSENT:
                store(row, int(meter.columns[i]), torques[i])


def disturbance_meter(
    world: World, plant: Plant | ImperfectPlant, layout: Layout
) -> DisturbanceMeter:
    """The meter of a world's plant."""
    ideal = plant.ideal if isinstance(plant, ImperfectPlant) else plant
    orbit, joints = ideal.disturbances.orbit, world.actuators.joints()
    around = Surroundings(np.zeros((0, FACE_WIDTH)), ZERO, 0.0, ZERO, ZERO, ZERO, orbit)
    inertia, gimballed = world.spacecraft.body_inertia(), ideal.cluster
    if not len(gimballed.gimbals):
        inertia, gimballed = inertia + gimballed.inertia(joints), cluster_of([], [])
    columns = [
        layout.select(channel.name)[0].start if channel.name in layout.channels else ABSENT
        for channel in DISTURBANCES.values()
    ]
    return DisturbanceMeter(
        ideal.disturbances,
        plant.surroundings if isinstance(plant, ImperfectPlant) else around,
        ideal.field,
        inertia,
        gimballed,
        world.spacecraft.inertia_changes(),
        joints,
        layout.writer.gimbal_angle,
        np.array(columns, dtype=float),
    )
