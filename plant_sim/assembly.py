"""Makes the plant that a world describes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from attitude_control.geomagnetic import NO_FIELD, field_table
from attitude_control.math.matrix import inverse, mat
from attitude_control.math.quaternion import rotate
from attitude_control.math.vector import Vec3, load, norm, store, vec
from attitude_control.orbit import EARTH_RADIUS
from attitude_control.signals import Joints, idle_command
from plant_sim.actuators.flaws import Flaws
from plant_sim.actuators.mounted import mounted
from plant_sim.delay import delay_line
from plant_sim.dynamics import MOMENTUM, Plant
from plant_sim.environment.surroundings import SOLAR_PRESSURE, AirBearing, Surroundings
from plant_sim.faults import timetable
from plant_sim.imperfect import ImperfectPlant
from plant_sim.structure import Modes

if TYPE_CHECKING:
    from plant_sim.spacecraft import World


def assemble(world: World) -> Plant | ImperfectPlant:
    """The plant in its initial state: the ideal one where that will do."""
    ideal, body, around = _ideal(world), world.spacecraft, world.environment
    flaws = mounted(world.actuators).flaws
    faults = timetable(world.faults.values())
    if not any(
        [
            *(body.flexible_modes, body.slosh, body.deployments, body.residual_dipole),
            *(around.atmosphere, around.solar_pressure, around.air_bearing),
            *(world.command_delay, len(faults.rows), flaws.any()),
        ]
    ):
        return ideal
    modes = body.modes()
    swinging, state = mat(modes[:, :3].T @ modes[:, :3]), np.zeros((len(modes), 6))
    state[:, 1::2] = (modes[:, :3] @ body.rate)[:, None]  # at rest on the body
    late = idle_command(ideal.joints)
    plant = ImperfectPlant(
        ideal._replace(
            rigid_inertia=ideal.rigid_inertia - swinging, free_inertia=ideal.free_inertia + swinging
        ),
        world.period,
        ideal.joints,
        idle_command(ideal.joints),
        delay_line(world.command_delay, world.period, sum(map(len, late)), primed=False),
        late,
        Flaws(flaws, faults, ideal.cluster, np.zeros(len(flaws))),
        Modes(modes, state),
        fastest_mode(world),
        body.inertia_changes(),
        _surroundings(world, ideal),
    )
    wobble = rotate(body.attitude.quat(), plant.wobble(0.0))
    store(ideal.motion, MOMENTUM, load(ideal.motion, MOMENTUM) + wobble)
    return plant


def _ideal(world: World) -> Plant:
    parts, body = mounted(world.actuators), world.spacecraft.body_inertia()
    attitude, rate = world.spacecraft.attitude.quat(), vec(world.spacecraft.rate)
    rigid, joints = body + parts.fixed_inertia, Joints(*(each.copy() for each in parts.joints))
    momentum = (body + parts.inertia) @ rate + parts.momentum
    return Plant(
        period=world.period,
        substeps=world.substeps,
        rigid_inertia=rigid,
        inverse_rigid_inertia=inverse(rigid),
        free_inertia=parts.free_inertia,
        cluster=parts.cluster,
        thrusters=parts.thrusters,
        coils=parts.coils,
        disturbances=world.environment.build(world.orbit),
        field=field_table(world.orbit) if world.orbit and world.needs_field else NO_FIELD,
        sunlit=world.sensors.sun_sensor is not None,
        motion=np.array([attitude.w, *attitude.v, *rotate(attitude, momentum), *rate]),
        wheel_momentum=parts.spin_inertias * (joints.wheel_speed + parts.free_axes.dot(rate)),
        joints=joints,
        applied=idle_command(joints),
    )


def fastest_mode(world: World) -> float:
    """The largest eigenvalue of the modes on a free body, or of the swing on a bearing, in 1/s."""
    modes, bearing = world.spacecraft.modes(), world.environment.air_bearing or AirBearing()
    coupling, frequency, damping, count = modes[:, :3], modes[:, 3], modes[:, 4], len(modes)
    found = []
    for inertia in world.spacecraft.inertias():
        mass = np.eye(count) - coupling @ np.linalg.solve(inertia, coupling.T)
        forces = np.hstack([np.diag(frequency**2), np.diag(2 * damping * frequency)])
        system = np.vstack([np.eye(count, 2 * count, count), -np.linalg.solve(mass, forces)])
        least = np.linalg.eigvalsh(inertia - coupling.T @ coupling)[0]
        swing = math.sqrt(norm(bearing.pendulum()) / least)
        found += [*np.abs(np.linalg.eigvals(system)), swing, max(vec(bearing.drag)) / least]
    return float(max(found))


def _surroundings(world: World, ideal: Plant) -> Surroundings:
    body, around, orbit = world.spacecraft, world.environment, ideal.disturbances.orbit
    density, bearing = Vec3(0.0, 0.0, math.inf), around.air_bearing or AirBearing()
    if air := around.atmosphere:
        height = orbit.semi_major_axis * (1 - orbit.eccentricity) - EARTH_RADIUS
        density = Vec3(0.5 * air.density * air.drag_coefficient, height, air.scale_height)
    return Surroundings(
        body.outside() if air or around.solar_pressure else np.zeros((0, 9)),
        density,
        SOLAR_PRESSURE if around.solar_pressure else 0.0,
        vec(body.residual_dipole or 0.0),
        bearing.pendulum(),
        vec(bearing.drag),
        orbit,
    )
