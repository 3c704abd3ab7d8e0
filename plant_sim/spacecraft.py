"""The settings of the simulated spacecraft, and the plant that they make."""

import math
from typing import Annotated

import numpy as np
from pydantic import model_validator

from attitude_control.actuators.cluster import FIXED
from attitude_control.errors import SettingError
from attitude_control.math.attitude import Attitude
from attitude_control.math.matrix import Mat3, inverse, mat
from attitude_control.math.quaternion import rotate, to_matrix
from attitude_control.math.vector import dot, vec
from attitude_control.orbit import NEEDS_ORBIT
from attitude_control.settings import (
    POSITIVE,
    REQUIRED,
    Inertia,
    Range,
    Settings,
    Vector,
    Whole,
    section,
    setting,
)
from attitude_control.signals import Command, idle_command
from attitude_control.units import INERTIA, RATE, TIME
from attitude_control.vehicle import Vehicle
from plant_sim.actuators.external import coils, thruster_bank
from plant_sim.dynamics import Plant
from plant_sim.environment.disturbances import Environment
from plant_sim.environment.magnetic import IGRF_DATES, NO_FIELD, field_table
from plant_sim.sensors.suite import Sensors

MOST_STEPS = 10**9


class Spacecraft(Settings):
    """The true body and its state at t = 0."""

    inertia: Annotated[Inertia, INERTIA] = setting(
        REQUIRED, "Principal moments, or 3 rows of 3, without the actuators' rotating parts."
    )
    principal_axes: Attitude | None = setting(
        None, "Rotation from the axes in which `inertia` is given to body axes."
    )
    attitude: Attitude = section(Attitude, "At t = 0.")
    rate: Annotated[Vector, RATE] = setting((0.0, 0.0, 0.0), "At t = 0, in body axes.")

    def body_inertia(self) -> Mat3:
        """The inertia in body axes."""
        turn = np.array(to_matrix((self.principal_axes or Attitude()).quat()))
        return mat(turn @ np.array(self.inertia) @ turn.T)


class World(Vehicle):
    """All that the simulation knows."""

    duration: Annotated[float, TIME, POSITIVE, Range(0, 2e9)] = setting(
        REQUIRED, "Length of the run."
    )
    substeps: Annotated[Whole, Range(1, MOST_STEPS)] = setting(1, "Runge-Kutta steps in a period.")
    spacecraft: Spacecraft = setting(REQUIRED, "The true body.")
    sensors: Sensors = section(Sensors, "A sensor left out is perfect.")
    environment: Environment = section(Environment, "Disturbances.")

    @model_validator(mode="after")
    def _can_be_flown(self) -> "World":
        if self.steps < 1:
            raise SettingError("duration", f"shorter than one period, {self.period:g} s: raise it")
        if (count := self.steps * self.substeps) > MOST_STEPS:
            cause = f"{count:.3g} steps are more than the limit of 10^9"
            raise SettingError("duration", f"{cause}: shorten the run or lengthen the period")
        for key, needs_orbit in (
            ("environment.gravity_gradient", self.environment.gravity_gradient),
            ("actuators.torquers", self.actuators.torquers),
            ("sensors.magnetometer", self.sensors.magnetometer),
        ):
            if needs_orbit and self.orbit is None:
                raise SettingError(key, NEEDS_ORBIT)
        if self.magnetic and self.orbit and not IGRF_DATES[0] <= self.orbit.utc() <= IGRF_DATES[1]:
            raise SettingError("orbit.epoch", "the IGRF covers 1900 to 2030: pick a date in there")
        return self

    @property
    def steps(self) -> int:
        """The number of whole periods in the run."""
        return math.floor(self.duration / self.period + 1e-6)

    @property
    def magnetic(self) -> bool:
        """Whether anything needs the Earth's field."""
        return bool(self.actuators.torquers or self.sensors.magnetometer)

    def plant(self) -> Plant:
        """The plant in its initial state."""
        cluster, joints = self.actuators.cluster(), self.actuators.joints()
        wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
        attitude, rate = self.spacecraft.attitude.quat(), vec(self.spacecraft.rate)
        body = self.spacecraft.body_inertia()
        rigid = sum(
            (w.inertia(w.axes_at(joints), w.speed_driven) for w in wheels if w.gimbal == FIXED),
            start=body,
        )
        momentum = (body + cluster.inertia(joints)) @ rate + cluster.momentum(joints)
        carried = [0.0 if wheel.speed_driven else dot(wheel.spin_axis, rate) for wheel in wheels]
        return Plant(
            period=self.period,
            substeps=self.substeps,
            rigid_inertia=rigid,
            inverse_rigid_inertia=inverse(rigid),
            free_inertia=cluster.inertia(joints) - cluster.carried_inertia(joints),
            cluster=cluster,
            thrusters=thruster_bank(self.actuators),
            coils=coils(self.actuators),
            disturbances=self.environment.build(self.orbit),
            field=field_table(self.orbit, self.duration) if self.magnetic else NO_FIELD,
            motion=np.array([attitude.w, *attitude.v, *rotate(attitude, momentum), *rate]),
            wheel_momentum=np.array([w.spin_inertia for w in wheels])
            * (joints.wheel_speed + carried),
            joints=joints,
            applied=idle_command(joints),
        )


def divergence(time: float, command: Command) -> str:
    """Why a run most likely diverged after its last good sample, at this time."""
    if not all(np.isfinite(part).all() for part in command):
        return f"after t = {time:g} s the command is not finite: check the controller and its gains"
    return (
        f"after t = {time:g} s the body turns more than half a turn in one step; most likely the "
        "period is too long for the gains: shorten it, lower the gains or raise substeps"
    )
