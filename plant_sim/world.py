"""The settings of all that is simulated, and whether they fit together."""

import math
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError, error_path
from attitude_control.models.geomagnetic import IGRF_DATES
from attitude_control.models.orbit import NEEDS_ORBIT
from attitude_control.models.orbit.settings import MARGIN
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Range,
    Whole,
    section,
    setting,
)
from attitude_control.settings.units import TIME
from attitude_control.signals import Command
from plant_sim.assembly import PlantConfig, assemble, vibrations
from plant_sim.delay import delay_line
from plant_sim.dynamics import Plant
from plant_sim.environment.disturbances import Environment
from plant_sim.faults import Fault
from plant_sim.imperfect import MOST_VIBRATION_STEPS, ImperfectPlant
from plant_sim.sensors.suite import Sensors
from plant_sim.spacecraft import Spacecraft
from plant_sim.stepping import VIBRATION_PHASE

MOST_STEPS = 10**9


class World(Vehicle):
    """The true spacecraft, its sensors and its surroundings."""

    duration: Annotated[float, TIME, POSITIVE, Range(0, 2e9)] = setting(
        REQUIRED, "Length of the run."
    )
    substeps: Annotated[Whole | None, Range(1, MOST_STEPS)] = setting(
        None, "Runge-Kutta steps in a period. Left out: as many as the motion needs at each moment."
    )
    spacecraft: Spacecraft = setting(
        REQUIRED, "The true spacecraft, which the flight software never sees."
    )
    sensors: Sensors = section(Sensors, "A sensor left out is perfect.")
    environment: Environment = section(Environment, "The disturbance torques.")
    faults: dict[str, Fault] = setting({}, "What goes wrong and when, under names of your choice.")
    command_delay: Annotated[float, TIME, NOT_NEGATIVE] = setting(
        0.0, "Time from a command to the actuators' answer."
    )

    @model_validator(mode="before")
    @classmethod
    def _orbit_spans_the_run(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("orbit"), dict):
            with suppress(ValueError, TypeError):  # each key says itself what is wrong with it
                if 0 < (duration := TIME.read(given.get("duration"))) <= 2e9:
                    # The last command is flown too, for a period that may outlast the margin.
                    span = duration + max(TIME.read(given.get("period")) - MARGIN / 2, 0.0)
                    return {**given, "orbit": {**given["orbit"], "span": span}}
        return given

    @model_validator(mode="after")
    def _can_be_flown(self) -> "World":
        if self.steps < 1:
            raise SettingError("duration", f"shorter than one period, {self.period:g} s: raise it")
        if (count := self.steps * (self.substeps or 1)) > MOST_STEPS:
            cause = f"{count:.3g} steps are more than the limit of 10^9"
            raise SettingError("duration", f"{cause}: shorten the run or lengthen the period")
        self._check_the_surroundings()
        self._check_the_faults()
        self._check_the_modes()
        for sensor in self.sensors.all():
            if sensor.period or sensor.delay:
                with error_path(f"sensors.{sensor.key}"):
                    sensor.instrument(self.period, ())
        if self.command_delay:
            with error_path("command_delay"):
                delay_line(self.command_delay, self.period, 0, primed=False)
        return self

    def _check_the_surroundings(self) -> None:
        body, around = self.spacecraft, self.environment
        pressing = {
            "environment.atmosphere": around.atmosphere,
            "environment.solar_pressure": around.solar_pressure,
        }
        for key, wanted in {
            "environment.gravity_gradient": around.gravity_gradient,
            "actuators.torquers": self.actuators.torquers,
            "sensors.magnetometer": self.sensors.magnetometer,
            "sensors.sun_sensor": self.sensors.sun_sensor,
            "spacecraft.residual_dipole": body.residual_dipole,
            **pressing,
        }.items():
            if wanted and self.orbit is None:
                raise SettingError(key, NEEDS_ORBIT)
            if wanted and key in pressing and not (body.box or body.faces):
                cause = "this needs the spacecraft's shape"
                raise SettingError(key, f"{cause}: add spacecraft.box or spacecraft.faces")
        if (
            self.needs_field
            and self.orbit
            and not IGRF_DATES[0] <= self.orbit.utc() <= IGRF_DATES[1]
        ):
            cause = "the IGRF covers 1900 to 2030: pick a date within those years"
            raise SettingError("orbit.epoch", cause)

    def _check_the_modes(self) -> None:
        for key, there in {
            "spacecraft.flexible_modes": self.spacecraft.flexible_modes,
            "spacecraft.slosh": self.spacecraft.slosh,
            "environment.air_bearing": self.environment.air_bearing,
        }.items():
            if not there:
                continue
            fastest = max(map(abs, vibrations(self.spacecraft, self.environment)))
            if fastest * self.period > VIBRATION_PHASE * MOST_VIBRATION_STEPS:
                steps = f"over {MOST_VIBRATION_STEPS:,} integration steps a period"
                cause = f"motion at {fastest:.3g} rad/s needs {steps}"
                raise SettingError(key, f"{cause}: check the units, or shorten the period")

    def _check_the_faults(self) -> None:
        for name, fault in self.faults.items():
            joints = self.actuators.joints()
            for key, count in (
                ("wheel", len(joints.wheel_speed)),
                ("gimbal", len(joints.gimbal_angle)),
            ):
                if (getattr(fault, key) or 0) > count:
                    cause = f"the spacecraft has {count} {key}s, numbered from 1"
                    raise SettingError(f"faults.{name}.{key}", cause)
            if fault.sensor and fault.sensor not in self.sensor_keys:
                cause = f"there is no {fault.sensor}: add it under `sensors`"
                raise SettingError(f"faults.{name}.sensor", cause)

    @property
    def steps(self) -> int:
        """The number of whole periods in the run."""
        return math.floor(self.duration / self.period + 1e-6)

    @property
    def magnetic(self) -> bool:
        """Whether the spacecraft has a magnetometer."""
        return bool(self.actuators.torquers or self.sensors.magnetometer)

    @property
    def needs_field(self) -> bool:
        """Whether anything feels the Earth's field."""
        return self.magnetic or bool(self.spacecraft.residual_dipole)

    @property
    def sensor_keys(self) -> list[str]:
        """The sensors that the spacecraft has."""
        optional = {"magnetometer": self.magnetic, "sun_sensor": self.sensors.sun_sensor}
        return ["gyro", "star_tracker", *(key for key, there in optional.items() if there)]

    @property
    def has_gaps(self) -> bool:
        """Whether some sensor has no sample in some period."""
        lost = any(fault.type == "sensor_lost" for fault in self.faults.values())
        return lost or any((each.period or 0.0) > 1.5 * self.period for each in self.sensors.all())

    def plant(self) -> Plant | ImperfectPlant:
        """The plant in its initial state."""
        return assemble(PlantConfig(*(getattr(self, key) for key in PlantConfig._fields)))


def divergence(time: float, command: Command, spoilt: str = "") -> str:
    """Why a run most likely diverged after its last good sample. `spoilt` names a NaN signal."""
    if not all(np.isfinite(part).all() for part in command):
        return f"after t = {time:g} s the command is not finite: check the controller and its gains"
    if spoilt:
        return f"after t = {time:g} s {spoilt} is not finite: check the gains and the sensors"
    return (
        f"after t = {time:g} s the body turns more than half a turn in one period; most likely the "
        "period is too long for the gains: shorten it or lower the gains. If the body is meant to "
        "spin this fast, shorten the period or leave out substeps"
    )
