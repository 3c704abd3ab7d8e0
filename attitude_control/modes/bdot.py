"""Detumbling on magnetic torquers, with no sensor but the magnetometer."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, kernel
from attitude_control.math.vector import Vec3, load, norm, scale_within, store
from attitude_control.modes.base import NEEDS_INERTIA, Mode
from attitude_control.orbit import ephemeris
from attitude_control.settings import POSITIVE, setting
from attitude_control.signals import Command, Observation, Reference
from attitude_control.units import DAMPING
from attitude_control.vehicle import Vehicle

LAST_TIME = 3  # in `memory`, after the last direction of the field


@kernel
class BdotLaw(NamedTuple):
    """dipole = -k (d b̂ / dt) / ‖b‖, whose torque is -k times the rate across the field."""

    gain: float
    limit: Vec3
    period: float
    memory: Array

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the dipole. The first sample after a spell in another mode gives none."""
        strength, elapsed = norm(now.magnetic_field), now.time - self.memory[LAST_TIME]
        if not strength > 0.0:
            return
        direction = now.magnetic_field / strength
        if 0.0 < elapsed < 2.5 * self.period:
            turning = (direction - load(self.memory, 0)) / elapsed
            store(command.dipole, 0, scale_within(turning * (-self.gain / strength), self.limit))
        store(self.memory, 0, direction)
        self.memory[LAST_TIME] = now.time


class Bdot(Mode):
    """Brakes a tumble against the Earth's field, while the wheels coast."""

    flies = "direct"
    reads = frozenset({"magnetic_field"})

    type: str = "bdot"
    gain: Annotated[float | None, DAMPING, POSITIVE] = setting(
        None, "k. Left out: the rough inertia times four times the orbit's mean motion."
    )

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> Mode:
        """A higher gain only lines the spin up with the field, which turns twice in an orbit."""
        if not vehicle.actuators.torquers:
            raise SettingError("type", "bdot needs torquers: add them under `actuators`")
        if self.gain:
            return self
        if inertia is None:
            raise SettingError("gain", NEEDS_INERTIA)
        return self._with_defaults(gain=4.0 * ephemeris(vehicle.orbit).mean_motion * inertia)

    def build(self, vehicle: Vehicle) -> BdotLaw:
        """The kernel."""
        assert self.gain and vehicle.actuators.torquers
        memory = np.array([0.0, 0.0, 0.0, math.nan])
        return BdotLaw(self.gain, vehicle.actuators.torquers.limit(), vehicle.period, memory)
