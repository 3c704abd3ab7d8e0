"""Makes the plant that a world describes."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import switch
from attitude_control.math.matrix import inverse, mat
from attitude_control.math.quaternion import rotate
from attitude_control.math.vector import Vec3, load, norm, store, vec
from attitude_control.models.actuators.suite import Actuators
from attitude_control.models.geomagnetic import NO_FIELD, field_table
from attitude_control.models.orbit import EARTH_RADIUS, Orbit
from attitude_control.signals import Joints, idle_command
from plant_sim.actuators.errors import ActuatorErrors
from plant_sim.actuators.mounted import mounted
from plant_sim.delay import delay_line
from plant_sim.dynamics import MOMENTUM, Plant
from plant_sim.environment.disturbances import Environment
from plant_sim.environment.surroundings import FACE_WIDTH, SOLAR_PRESSURE, AirBearing, Surroundings
from plant_sim.faults import Fault, fault_table
from plant_sim.imperfect import ImperfectPlant
from plant_sim.sensors.suite import Sensors
from plant_sim.spacecraft import Spacecraft
from plant_sim.stepping import (
    FORCING_PHASE,
    StepRule,
    horizon,
    step_rule,
    vibration_steps_per_second,
)
from plant_sim.structure import DAMPING, FREQUENCY, couplings, modes_at_rest

STRONGEST_FIELD = 65e-6  # T, of the Earth


class PlantConfig(NamedTuple):
    """What the plant is made from. Each field is the attribute of `World` that has its name."""

    period: float
    duration: float
    substeps: int | None
    spacecraft: Spacecraft
    actuators: Actuators
    sensors: Sensors
    environment: Environment
    orbit: Orbit | None
    faults: Mapping[str, Fault]
    command_delay: float
    needs_field: bool


def assemble(world: PlantConfig) -> Plant | ImperfectPlant:
    """The plant in its initial state: the ideal one where that will do."""
    ideal, body, around = _ideal(world), world.spacecraft, world.environment
    errors = mounted(world.actuators).errors
    faults = fault_table(world.faults.values())
    if not any(
        [
            *(body.flexible_modes, body.slosh, body.deployments, body.residual_dipole),
            *(around.atmosphere, around.solar_pressure, around.air_bearing),
            *(world.command_delay, len(faults.rows), errors.any()),
        ]
    ):
        return ideal
    modes, eigenvalues = body.modes(), vibrations(body, around)
    swinging = mat(couplings(modes).T @ couplings(modes))
    late = idle_command(ideal.joints)
    plant = ImperfectPlant(
        ideal._replace(
            steps=_step_rule(world, [*eigenvalues, _compass_swing(body)]),
            rigid_inertia=ideal.rigid_inertia - swinging,
            free_inertia=ideal.free_inertia + swinging,
        ),
        world.period,
        ideal.joints,
        idle_command(ideal.joints),
        delay_line(world.command_delay, world.period, sum(map(len, late)), primed=False),
        late,
        ActuatorErrors(errors, faults, ideal.cluster, np.zeros(len(errors))),
        modes_at_rest(modes, vec(body.rate)),
        max(map(abs, eigenvalues)),
        body.inertia_changes(),
        _surroundings(world, ideal),
    )
    wobble = rotate(body.attitude.quat(), plant.wobble(0.0))
    store(ideal.motion, MOMENTUM, load(ideal.motion, MOMENTUM) + wobble)
    return plant


def _ideal(world: PlantConfig) -> Plant:
    parts, body = mounted(world.actuators), world.spacecraft.body_inertia()
    attitude, rate = world.spacecraft.attitude.quat(), vec(world.spacecraft.rate)
    rigid, joints = body + parts.fixed_inertia, Joints(*(each.copy() for each in parts.joints))
    momentum = (body + parts.inertia) @ rate + parts.momentum
    return Plant(
        period=world.period,
        has_gimbals=switch(len(joints.gimbal_angle)),
        in_orbit=switch(world.orbit),
        steps=_step_rule(world, []),
        rigid_inertia=rigid,
        inverse_rigid_inertia=inverse(rigid),
        frames_inertia=parts.frames_inertia,
        free_inertia=parts.free_inertia,
        cluster=parts.cluster,
        thrusters=parts.thrusters,
        coils=parts.coils,
        disturbances=world.environment.build(world.orbit),
        field=field_table(world.orbit) if world.orbit and world.needs_field else NO_FIELD,
        sunlit=world.sensors.sun_sensor is not None,
        motion=np.array([attitude.w, *attitude.v, *rotate(attitude, momentum), *rate, 0.0]),
        wheel_momentum=parts.spin_inertias * (joints.wheel_speed + parts.free_axes.dot(rate)),
        joints=joints,
        applied=idle_command(joints),
    )


def _step_rule(world: PlantConfig, eigenvalues: list[complex]) -> StepRule:
    seconds, harmonics = horizon(world.duration), world.environment.harmonic_torques.values()
    needs = [vibration_steps_per_second(each, seconds) for each in eigenvalues]
    needs += [each.frequency / FORCING_PHASE for each in harmonics]
    return step_rule(world.substeps, world.period, world.duration, max(needs, default=0.0))


def _compass_swing(body: Spacecraft) -> complex:
    """The eigenvalue of the fastest swing of the residual dipole about the Earth's field."""
    if not body.residual_dipole:
        return 0j
    least = min(np.linalg.eigvalsh(inertia)[0] for inertia in body.inertias())
    return 1j * math.sqrt(math.hypot(*body.residual_dipole) * STRONGEST_FIELD / least)


def vibrations(body: Spacecraft, around: Environment) -> list[complex]:
    """The eigenvalues of the modes on a free body, and of the swing on a bearing, in 1/s."""
    modes, bearing = body.modes(), around.air_bearing or AirBearing()
    coupling, count = couplings(modes), len(modes)
    frequency, damping = modes[:, FREQUENCY], modes[:, DAMPING]
    found = []
    for inertia in body.inertias():
        mass = np.eye(count) - coupling @ np.linalg.solve(inertia, coupling.T)
        forces = np.hstack([np.diag(frequency**2), np.diag(2 * damping * frequency)])
        system = np.vstack([np.eye(count, 2 * count, count), -np.linalg.solve(mass, forces)])
        least = np.linalg.eigvalsh(inertia - coupling.T @ coupling)[0]
        swing = math.sqrt(norm(bearing.pendulum()) / least)
        found += [*np.linalg.eigvals(system), 1j * swing, -max(vec(bearing.drag)) / least]
    return [complex(each) for each in found]


def _surroundings(world: PlantConfig, ideal: Plant) -> Surroundings:
    body, around, orbit = world.spacecraft, world.environment, ideal.disturbances.orbit
    density, bearing = Vec3(0.0, 0.0, math.inf), around.air_bearing or AirBearing()
    if air := around.atmosphere:
        height = orbit.semi_major_axis * (1 - orbit.eccentricity) - EARTH_RADIUS
        density = Vec3(0.5 * air.density * air.drag_coefficient, height, air.scale_height)
    return Surroundings(
        body.outside() if air or around.solar_pressure else np.zeros((0, FACE_WIDTH)),
        density,
        SOLAR_PRESSURE if around.solar_pressure else 0.0,
        vec(body.residual_dipole or 0.0),
        bearing.pendulum(),
        vec(bearing.drag),
        orbit,
    )
